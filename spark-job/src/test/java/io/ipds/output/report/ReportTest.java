package io.ipds.output.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.ResultSummary;
import io.ipds.problems.ConstraintValue;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.DoubleStream;
import org.apache.commons.text.StringEscapeUtils;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReportTest {
  private Workspace work;

  @BeforeEach
  void prepare(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  /** The page as text, with each table row on a line of its own. */
  static String text(Workspace work, Workspace.Outcome solved) {
    return StringEscapeUtils.unescapeXml(
        work.read(solved.folder().resolve(Report.NAME))
            .replaceFirst("(?s).*<body>", "")
            .replaceAll("</t[dh]>", "|")
            .replaceAll("<[^>]*>", "")
            .replace('\u00a0', ' '));
  }

  private String text(Workspace.Outcome solved) {
    return text(work, solved);
  }

  @Test
  void aGroupsRatesAreOverAllOfItsRowsWhateverTheConstraintSelects() {
    People people = People.draw(400, 1).savedIn(work);
    Workspace.Outcome solved =
        work.solve(
                People.CLASSIFY
                    + "constraints = [{type = score-gap, where = \"hired = 'yes'\", by = [sex], at-most = 0.05}]")
            .optimal();
    Map<String, Double> model = solved.model();
    People women = people.where(p -> p.sex().equals("f"));
    People negatives = women.where(p -> !p.hired());
    double rate = negatives.mean(p -> People.score(model, p) > 0 ? 1 : 0);
    JsonNode group = solved.result().at("/breakdowns/0/groups/0");
    assertEquals("sex = f", group.get("name").asText());
    assertEquals(women.rows().size(), group.get("rows").asInt());
    assertEquals(rate, group.at("/falsePositiveRate/value").asDouble(), 1e-12);
    // Each end of Wilson's interval is a rate from which the counted one is 1.96 deviations away.
    for (String end : List.of("low", "high")) {
      double p = group.at("/falsePositiveRate/" + end).asDouble();
      assertEquals(
          1.96, Math.abs(p - rate) / Math.sqrt(p * (1 - p) / negatives.rows().size()), 1e-3);
    }
    assertTrue(text(solved).contains(String.format(Locale.ROOT, "%.1f%% (", 100 * rate)));
    work.verify(solved).optimal();
  }

  @Test
  void theCostIsAgainstTheJobWithoutItsConstraints() {
    People.draw(400, 2).savedIn(work);
    String job = People.CLASSIFY + "validation.fraction = 0.25\n";
    String gap = "constraints=[{type = score-gap, by = [sex], at-most = 0}]";
    JsonNode plain = work.solve(job).optimal().result();
    Workspace.Outcome solved = work.solve(job, gap).optimal();
    for (String rows : List.of("", "/validation")) {
      assertEquals(
          plain.at(rows + "/groups/0/loss").asDouble(),
          solved.result().at("/plainModel" + rows + "/groups/0/loss").asDouble(),
          1e-3);
    }
    assertTrue(
        solved.result().at("/groups/0/loss").asDouble()
            > plain.at("/groups/0/loss").asDouble() + 0.01);
    String text = text(solved);
    assertTrue(text.contains("score-gap (sex = f)|\u2264 0|0 met|"), text);
    assertTrue(
        text.indexOf("Without the constraints, the accuracy")
            < text.indexOf("The mean score must"));
    Workspace.Outcome alone = work.solve(job, gap, "compare-plain=false").optimal();
    assertFalse(alone.result().has("plainModel"));
    assertEquals(solved.model(), alone.model());
  }

  @Test
  void chosenTermsAreSaidWithTheirL2AndLimitTheProof() {
    People.draw(400, 1).savedIn(work);
    String job = People.CLASSIFY + "terms = auto\n";
    Workspace.Outcome solved = work.solve(job.replace("l2 = 0.01", "")).optimal();
    String text = text(solved);
    String l2 = ResultSummary.number(solved.result().at("/terms/l2").asDouble(), 3);
    assertTrue(text.contains("with l2 = " + l2 + ", were chosen from the data"), text);
    assertTrue(text.contains("objective with the terms that were chosen"), text);
    assertTrue(solved.out().contains("with the terms that were chosen"), solved.out());
    assertFalse(text.toLowerCase(Locale.ROOT).contains("cross-validation"), text);
    assertTrue(
        text(work.solve(job).optimal()).contains("Its terms and their penalties were chosen"));
    assertFalse(text(work.solve(People.CLASSIFY).optimal()).contains("chosen"));
  }

  @Test
  void aModelThatSelectsEveryoneIsNotGreen() {
    work.write(
        "people.csv",
        People.draw(300, 3).csv().replaceAll("(?m)([1-9]),no$", "$1,yes")
            + "30,30,Leeds,f,1,0,no\n");
    Workspace.Outcome solved = work.solve(People.CLASSIFY, "intercept=free").optimal();
    assertTrue(solved.err().contains("the model selects everyone"), solved.err());
    assertTrue(
        work.read(solved.folder().resolve(Report.NAME)).contains("<header class=\"doubtful\">"));
  }

  @Test
  void aWorstGroupOfOneRowDoesNotMakeTheModelConstant() {
    work.write("t.csv", "x,g,label\n1,a,1\n2,b,2\n3,b,3.5\n4,b,4\n");
    Workspace.Outcome solved =
        work.solve(
                "problem = learning, data.path = t.csv, loss = squared, features = [x], objective {type = worst-group, by = [g]}")
            .optimal();
    assertFalse(solved.err().contains("predicts nothing"), solved.err());
  }

  @Test
  void aProofWithinARadiusIsNotCalledMoreThanThat() {
    People.draw(300, 4).savedIn(work);
    Workspace.Outcome free = work.solve(People.CLASSIFY, "l2=0", "loss=squared-hinge").optimal();
    assertTrue(free.result().get("radius").isNumber());
    assertTrue(text(free).contains("stated objective, among all points up to 100 times"));
    assertTrue(text(work.solve(People.CLASSIFY).optimal()).contains("stated objective."));
  }

  @ParameterizedTest
  @CsvSource({
    "1.9e-11, 0, true, 0",
    "0.10000004, 0.1, true, 0.1",
    "0.100004, 0.1, false, 0.100004",
    "0.0123456, 0.1, true, 0.01235",
    "123456.7, 2e5, true, '123,500'"
  })
  void aValueLooksBrokenJustIfItIs(double value, double bound, boolean met, String shown) {
    assertEquals(
        shown, new Standing(new ConstraintValue("", value, bound, true, 0), met).value().text());
  }

  @Test
  void anAxisHoldsItsValuesAndHasDistinctRoundLabels() {
    Random random = new Random(1);
    for (int draw = 0; draw < 500; draw++) {
      double low = random.nextGaussian() * Math.pow(10, random.nextInt(-9, 12));
      double high = low + Math.abs(low) * Math.pow(10, random.nextInt(-18, 4));
      Axis axis = Axis.around(DoubleStream.of(low, high).summaryStatistics(), false);
      assertTrue(axis.share(low) > -1e-6 && axis.share(high) < 1 + 1e-6, low + " " + high);
      List<String> labels = Arrays.stream(axis.ticks()).mapToObj(axis::label).toList();
      assertTrue(
          labels.size() >= 2 && Set.copyOf(labels).size() == labels.size(), labels.toString());
    }
  }
}
