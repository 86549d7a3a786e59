package io.ipds.output.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.output.ResultSummary;
import io.ipds.testing.People;
import io.ipds.testing.PlainTable;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an actuary, a credit reviewer and a planner look for in a report. */
class ReviewTest {
  private Workspace work;

  @BeforeEach
  void prepare(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private String text(Workspace.Outcome solved) {
    return ReportTest.text(work, solved);
  }

  private static void assertHas(String text, String phrase) {
    assertTrue(text.contains(phrase), phrase + " is not in " + text);
  }

  @Test
  void giniAndKsAreThoseOfTheRowsOneByOne() {
    People people = People.draw(300, 5).savedIn(work);
    Workspace.Outcome solved = work.solve(People.CLASSIFY).optimal();
    Map<String, Double> model = solved.model();
    People hired = people.where(p -> p.hired());
    People others = people.where(p -> !p.hired());
    double ks =
        people.rows().stream()
            .mapToDouble(p -> People.score(model, p))
            .map(
                cut ->
                    Math.abs(
                        hired.mean(p -> People.score(model, p) <= cut ? 1 : 0)
                            - others.mean(p -> People.score(model, p) <= cut ? 1 : 0)))
            .max()
            .orElseThrow();
    double gini =
        hired.mean(
            a -> others.mean(b -> Math.signum(People.score(model, a) - People.score(model, b))));
    assertEquals(ks, solved.result().at("/groups/0/ks").asDouble(), 1e-9);
    assertEquals(gini, solved.result().at("/groups/0/gini").asDouble(), 1e-9);
    assertHas(text(solved), "|100.0%|100.0%|");
  }

  /**
   * Short policies cost more for each year, so that a fit which gives them more say is too dear.
   */
  private void policies() {
    work.write(
        "t.csv",
        new PlainTable(400)
            .with("zone", i -> i % 5 == 0 ? "" : i % 4 < 2 ? "<a>" : "b")
            .with("age", i -> i % 7 == 0 ? "" : 20 + i % 50)
            .with("years", i -> i % 2 == 0 ? 0.1 : 1)
            .with("label", i -> i % 3 == 0 ? 30 : 0)
            .csv());
  }

  @Test
  void actualAndExpectedAreSummedWithTheExposure() {
    policies();
    Workspace.Outcome solved =
        work.solve(
                "problem = learning, data.path = t.csv, data.missing = term, loss = poisson, exposure = years, intercept = free, l2 = 1e-7")
            .optimal();
    assertEquals("[]", solved.result().get("warnings").toString());
    String text = text(solved);
    assertHas(text, "with years as the exposure");
    assertHas(text, "its deviance explained is");
    assertHas(text, "Training|4,020|4,020|1 (");
    assertHas(text, "exposure adds up to 220.");
    // A Poisson fit balances in each level, and in the rows with an empty cell.
    long events = IntStream.range(0, 400).filter(i -> i % 5 > 0 && i % 4 < 2 && i % 3 == 0).count();
    assertHas(text, "<a>|40.0%|" + Digits.count(30 * events) + "|1 (");
    assertHas(text, "(empty)|20.0%|810|1 (");
    assertHas(text, "Where it is empty, actual over expected is 1 (");
  }

  @Test
  void aTotalThatIsOffDrawsAWarning() {
    policies();
    Workspace.Outcome solved =
        work.solve(
                "problem = learning, data.path = t.csv, features = [zone], loss = tweedie, exposure = years, intercept = free")
            .optimal();
    double excess = 1 / solved.result().at("/groups/0/actualOverExpected").asDouble() - 1;
    assertHas(solved.err(), "add up to " + ResultSummary.number(100 * excess, 2) + "% more");
    assertHas(solved.err(), "make that column the weight");
  }

  @Test
  void bothRatiosAreShownAndEitherCanBeBounded() {
    Random random = new Random(1);
    double[] risk =
        IntStream.range(0, 2000).mapToDouble(i -> random.nextGaussian() + i % 2).toArray();
    work.write(
        "t.csv",
        new PlainTable(risk.length)
            .with("group", i -> i % 2)
            .with("risk", i -> risk[i])
            .with("noise", i -> i % 2 + random.nextGaussian())
            .with("label", i -> risk[i] + random.nextGaussian() > -0.5 ? "bad" : "good")
            .csv());
    String job =
        "problem = learning, data.path = t.csv, loss = logistic, positive = bad, exclude = [group]\n"
            + "constraints = [{type = rate-ratio, rate = selection, by = [group], at-least = 0.8}]";
    Workspace.Outcome refusals = work.solve(job).optimal();
    double approvals =
        refusals.result().at("/breakdowns/0/ratios/nonSelectionRate/value").asDouble();
    assertTrue(approvals < 0.6);
    assertHas(text(refusals), "predicted 'good' is " + Digits.of(approvals));
    assertHas(refusals.err(), "set rate = non-selection");

    Workspace.Outcome fair = work.solve(job, "constraints[0].rate=non-selection").optimal();
    JsonNode groups = fair.result().at("/breakdowns/0/groups");
    assertTrue(
        1 - groups.at("/1/selectionRate/value").asDouble()
            >= 0.8 * (1 - groups.at("/0/selectionRate/value").asDouble()) - 1e-12);
    assertEquals("[]", fair.result().get("warnings").toString());
    work.verify(fair).optimal();
    // It is the same problem as a bound on selection with the classes swapped.
    assertEquals(work.solve(job, "positive=good").optimal().objective(), fair.objective(), 0.01);
  }

  @Test
  void aMissOnValidationComesFirstAndAMonotoneCurveHasOneLine() {
    People.draw(400, 2).savedIn(work);
    String job =
        People.CLASSIFY
            + "validation.fraction = 0.25, splines = [{feature = age, pieces = 5, monotone = increasing}]\n";
    String alone = text(work.solve(job).optimal());
    assertHas(alone, "the curve of age|increasing|");
    assertFalse(
        alone.contains("coefficient (age") || alone.contains("missed on other rows"), alone);
    assertHas(
        text(
            work.solve(job, "constraints=[{type = score-gap, by = [sex], at-most = 0}]").optimal()),
        "Check these first\nOn the validation rows the model misses 2 bounds: score-gap (sex = f) is");
  }

  @Test
  void likeNoticesAreFolded() {
    assertEquals(
        List.of(
            "column 'a': 12 empty cell(s) take the column's mean. Likewise 'it's' (3), 'c 1' (4)",
            "constraints[0] is odd",
            "constraints[1] is odd"),
        Notices.folded(
            List.of(
                "column 'a': 12 empty cell(s) take the column's mean",
                "constraints[0] is odd",
                "column 'it's': 3 empty cell(s) take the column's mean",
                "constraints[1] is odd",
                "column 'c 1': 4 empty cell(s) take the column's mean")));
  }

  @Test
  void aBudgetComesBeforeManyLikeRowsWithHigherPrices() {
    StringBuilder lp = new StringBuilder("Maximize\n obj: y");
    IntStream.range(0, 50).forEach(k -> lp.append(" + 100 x" + k));
    lp.append("\nSubject To\n");
    IntStream.range(0, 50).forEach(k -> lp.append(" customer" + k + ": x" + k + " <= 1\n"));
    work.write("p.lp", lp + " budget: 3 y <= 1\nEnd\n");
    String text = text(work.solve("problem = program, data.path = p.lp").optimal());
    assertTrue(text.contains("budget") && text.indexOf("budget") < text.indexOf("customer"), text);
    assertHas(text, "the objective is 5000.33");
  }

  @Test
  void theStatedGapCoversTheRoundingOfThePrintedObjective() {
    ObjectNode result = Json.object().put("status", "optimal").put("objective", 1234.56789012345);
    assertHas(ResultSummary.of(result.put("gap", 0.5), 4), "1234.6, is proved to be within 0.54 ");
    assertHas(
        ResultSummary.of(result.put("gap", 1e-12), 4),
        "1234.56789, is proved to be within 1.3e-07");
  }
}
