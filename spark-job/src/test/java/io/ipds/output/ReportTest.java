package io.ipds.output;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  private static final String HOSTILE = "<script>document.title='run'</script>";
  private Workspace work;
  private Path page;

  @BeforeEach
  void solve(@TempDir Path folder) {
    work = new Workspace(folder);
    work.write("people.csv", People.draw(200, 1).csv().replace("Leeds", HOSTILE));
    page =
        work.solve(
                People.CLASSIFY + "constraints = [{type = score-gap, by = [town], at-most = 0.1}]")
            .optimal()
            .folder()
            .resolve("report.html");
  }

  @Test
  void opensWithTheVerdictEscapesUsersTextAndStandsAlone() {
    String html = work.read(page);
    assertEquals(
        List.of(
            "Progress",
            "Constraints",
            "Groups",
            "Metrics",
            "Confusion matrix",
            "Largest coefficients",
            "Where the time went",
            "The job"),
        Pattern.compile("<h2>(.*)</h2>")
            .matcher(html)
            .results()
            .map(match -> match.group(1))
            .toList());
    assertTrue(
        html.indexOf("The answer is optimal") < html.indexOf("<h2>")
            && html.contains("&lt;script&gt;"));
    assertFalse(Pattern.compile("<script|src=|href=|NaN").matcher(html).find());
  }

  @Test
  void aBrowserShowsUsersTextAsText() throws Exception {
    Optional<Path> chromium =
        Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
            .map(folder -> Path.of(folder, "chromium"))
            .filter(Files::isExecutable)
            .findFirst();
    assumeTrue(chromium.isPresent(), "chromium is not on PATH");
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
                "--user-data-dir=" + work.root().resolve("profile"),
                "--dump-dom",
                page.toUri().toString()));
    if (System.getProperty("user.name").equals("root")) {
      command.add(1, "--no-sandbox");
    }
    Path dump = work.root().resolve("dom.html");
    Process browser =
        new ProcessBuilder(command)
            .redirectOutput(dump.toFile())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    boolean ended = browser.waitFor(2, TimeUnit.MINUTES);
    browser.destroyForcibly();
    String dom = work.read(dump);
    assertTrue(
        ended
            && dom.contains("<title>IPDS report</title>")
            && dom.contains("<td>town = &lt;script&gt;")
            && dom.contains("<polyline class=\"gap\""),
        dom);
  }
}
