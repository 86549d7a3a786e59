package io.ipds.data.text;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDateTime;
import org.junit.jupiter.api.Test;

class DatesTest {
  /** The Python package is tested on the same file. */
  @Test
  void eachFormGivesItsTimeInUtcOrIsNoDate() throws IOException {
    for (String line : Files.readAllLines(Path.of("src/test/resources/dates.tsv"))) {
      String[] cells = line.split("\t", -1);
      double expected = Double.NaN;
      if (!cells[1].equals("none")) {
        Duration since =
            Duration.between(LocalDateTime.of(1970, 1, 1, 0, 0), LocalDateTime.parse(cells[1]));
        expected = (since.getSeconds() + since.getNano() / 1e9) / 86_400;
      }
      assertEquals(expected, Dates.days(cells[0]), 1e-11, line);
    }
  }
}
