package io.ipds.output.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.ipds.output.Json;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.io.File;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Opens a report of each kind in Chromium, as wide as a phone. Every name in the data is markup.
 */
class BrowserTest {
  private static final String MARKUP = "<img src=x onerror=alert(1)></svg><b>";

  /** Shows the pages in frames, and prints what the browser made of each. */
  private static final String HARNESS =
      """
      <!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre>FRAMES
      <script>onload = () => found.textContent = encodeURIComponent(JSON.stringify(Object.fromEntries(
        [...document.querySelectorAll('iframe')].map(frame => {
          const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
          return [frame.name, {
            text: page.body.textContent,
            headings: all('h2').map(heading => heading.textContent),
            plots: all('figure').filter(plot => plot.querySelector('polyline.series, .cells path').getTotalLength() > 0)
              .map(plot => plot.querySelector('figcaption').textContent),
            foreign: all('img, b, script, [src], [href]').length,
            overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth}];
        }))));</script>
      """;

  private static final Map<String, Path> FOLDERS = new HashMap<>();
  private static JsonNode pages;

  @BeforeAll
  static void solveAndOpen(@TempDir Path folder) throws Exception {
    Optional<Path> chromium =
        Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
            .map(place -> Path.of(place, "chromium"))
            .filter(Files::isExecutable)
            .findFirst();
    assumeTrue(chromium.isPresent(), "chromium is not on PATH");
    Workspace work = new Workspace(folder);
    solveModels(work);
    solveOthers(work);
    Path harness =
        work.write(
            "harness.html",
            HARNESS.replace(
                "FRAMES",
                FOLDERS.entrySet().stream()
                    .map(
                        kind ->
                            "<iframe width=360 name="
                                + kind.getKey()
                                + " src=\""
                                + kind.getValue().resolve(Report.NAME).toUri()
                                + "\"></iframe>")
                    .collect(Collectors.joining())));
    List<String> command =
        new ArrayList<>(
            List.of(
                chromium.get().toString(),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--allow-file-access-from-files",
                "--user-data-dir=" + folder.resolve("profile"),
                "--dump-dom",
                harness.toUri().toString()));
    if (System.getProperty("user.name").equals("root")) {
      command.add(1, "--no-sandbox");
    }
    Path dump = folder.resolve("dom.html");
    Process browser =
        new ProcessBuilder(command)
            .redirectOutput(dump.toFile())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    boolean ended = browser.waitFor(2, TimeUnit.MINUTES);
    browser.destroyForcibly();
    assertTrue(ended);
    pages =
        new ObjectMapper()
            .readTree(
                URLDecoder.decode(
                    StringUtils.substringBetween(work.read(dump), "<pre id=\"found\">", "</pre>"),
                    StandardCharsets.UTF_8));
  }

  private static void solveModels(Workspace work) {
    work.write(
        "people.csv",
        People.draw(300, 1)
            .csv()
            .replace("Leeds", MARKUP)
            .replace("age", "age" + MARKUP)
            .replace("yes", "yes" + MARKUP));
    String job =
        "problem = learning\ndata.path = people.csv\nexclude = [sex, weight]\nvalidation.fraction = 0.3\nl2 = 0.01\n";
    String classifier = job + "label = hired\nloss = logistic\npositive = \"yes" + MARKUP + "\"\n";
    String gap =
        classifier
            + "constraints = [{type = rate-gap, rate = selection, by = [town], at-most = 0.1}]";
    FOLDERS.put("classifier", work.solve(gap).optimal().folder());
    FOLDERS.put(
        "regression",
        work.solve(job + "label = visits\nloss = poisson\nsplines = auto\nl2 = auto")
            .optimal()
            .folder());
    FOLDERS.put(
        "pairs",
        work.solve(classifier + "terms = auto\ninteractions = [[town, \"age" + MARKUP + "\"]]")
            .optimal()
            .folder());
    FOLDERS.put("classes", work.solve(job + "label = town\nloss = softmax").optimal().folder());
    FOLDERS.put(
        "conflict",
        work.solve(classifier + "constraints = [{type = loss, by = [town], at-most = 0.01}]")
            .folder());
    FOLDERS.put(
        "limit",
        work.solve(
                classifier + "constraints = [{type = score-gap, by = [town], at-most = 0}]",
                "solver.max-passes=1")
            .folder());
    Path path = work.root().resolve("path");
    work.run(
            path,
            "path",
            work.write(
                "path.conf",
                classifier + "constraints = [{type = score-gap, by = [town], at-most = 1}]"),
            "--vary",
            "constraints[0].at-most=0.1,0.05,0.01",
            "--output",
            path)
        .optimal();
    FOLDERS.put("path", path);
  }

  private static void solveOthers(Workspace work) {
    work.write("variables.csv", "name,linear\n" + MARKUP + ",-1\ny,-2\n");
    work.write(
        "rows.csv",
        "name," + MARKUP + ",y,upper\nfirst " + MARKUP + ",1,1,4\nsecond,0,1,3\nidle,1,0,9\n");
    String program = "problem = program\nvariables.path = variables.csv\ndata.path = rows.csv\n";
    FOLDERS.put("program", work.solve(program).optimal().folder());
    work.write("open.csv", "name," + MARKUP + ",y,upper\nsecond,0,1,3\n");
    FOLDERS.put("unbounded", work.solve(program.replace("rows.csv", "open.csv")).folder());
    String file = "<img src=x><b>.csv";
    work.write(file, "a,b\n0,0\n0.1,0\n3,3\n3,3.1\n");
    FOLDERS.put(
        "clustering",
        work.solve(
                "problem = clustering\nbalance = 1\nkernel {type = gaussian, width = 1}\nsolver.tolerance = 1e-3\ndata.path = \""
                    + file
                    + "\"")
            .optimal()
            .folder());
    FOLDERS.put(
        "custom",
        work.solve(
                "problem = custom\nclass = io.ipds.testing.NearestInDiscs\nparameters.note = \""
                    + MARKUP
                    + "\"")
            .optimal()
            .folder());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      classifier | Constraints;What the constraints cost;Groups of town;How well it predicts;What drives the score | ROC curve;Calibration | Some groups are small
      regression | How well it predicts;Curves;The choice of l2 | Residuals by prediction, validation rows;income;The trials | RMSE
      pairs | What drives the score;Curves;Pairs;Levels | income | were chosen from the data
      classes | How well it predicts;What drives the score | ROC curve of each class, validation rows | Confusion matrix
      conflict | The constraints that conflict;Constraints | Progress | No answer exists
      limit | Constraints;Groups of town | | reached a limit
      path | The curves;Results | The trade-off;Accuracy | 3 of 3 values
      program | The rows that bind, and their prices;The answer | | second\u2264\u00a033 met1
      unbounded | The answer | | No best answer exists
      clustering | The clusters | Progress | The 4 objects
      custom | Constraints;The answer | Progress | constraint 1
      """)
  void showsItsPartsWithUsersMarkupAsTextAndFitsAPhone(
      String kind, String headings, String plots, String phrase) {
    JsonNode page = pages.get(kind);
    List<String> found = Json.strings(page.get("headings"));
    List<String> wanted = List.of(headings.split(";", -1));
    assertEquals(wanted, found.stream().filter(wanted::contains).toList());
    assertEquals(
        kind.equals("path") ? "Results" : "How it was solved", found.get(found.size() - 1));
    assertTrue(
        plots == null || Json.strings(page.get("plots")).containsAll(List.of(plots.split(";", -1))),
        page.get("plots").toString());
    String text = page.get("text").asText();
    assertTrue(text.contains(phrase) && text.contains("<img src=x"), text);
    assertFalse(text.contains("NaN") || text.contains("Infinity") || text.contains("idle"), text);
    assertEquals(0, page.get("foreign").asInt());
    assertEquals(0, page.get("overflow").asInt());
  }
}
