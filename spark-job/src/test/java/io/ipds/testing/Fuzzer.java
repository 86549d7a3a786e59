package io.ipds.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import io.ipds.data.DataFile;
import io.ipds.engine.Causes;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/** Gives a reader seeded mutations of a file that it accepts. */
public final class Fuzzer {
  private final Random random = new Random(6);
  private final Workspace work;

  public Fuzzer(Workspace work) {
    this.work = work;
  }

  private byte[] mutated(String original) {
    StringBuilder text = new StringBuilder(original);
    List<String> pieces =
        List.of(
            "\"",
            ",",
            ";",
            "\n",
            "\r",
            " ",
            "\t",
            ":",
            "-",
            "1e999",
            "\0",
            "é",
            "{",
            "]",
            "${",
            "ENDATA",
            "RHS\n",
            "9999999999",
            "#",
            "\\");
    for (int edit = random.nextInt(4); edit >= 0 && !text.isEmpty(); edit--) {
      int at = random.nextInt(text.length());
      text.replace(
          at,
          Math.min(text.length(), at + List.of(0, 0, 1, 3, 40).get(random.nextInt(5))),
          random.nextBoolean() ? pieces.get(random.nextInt(pieces.size())) : "");
    }
    byte[] bytes = text.toString().getBytes(UTF_8);
    if (bytes.length > 0 && random.nextInt(8) == 0) {
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
    }
    return bytes;
  }

  /** Any exception but a refusal fails the test. */
  public void fuzz(String original, int trials, Consumer<DataFile> reader) {
    int refused = 0;
    for (int trial = 0; trial < trials; trial++) {
      byte[] content = mutated(original);
      try {
        reader.accept(new DataFile(work.write("f", content).toString(), content.length, 0, false));
      } catch (Refusal refusal) {
        refused++;
      } catch (Exception e) {
        try {
          Causes.rethrowRefusal(e);
        } catch (Refusal refusal) {
          refused++;
          continue;
        }
        fail(new String(content, UTF_8), e);
      }
    }
    assertTrue(refused > 0 && refused < trials, refused + " of " + trials);
  }
}
