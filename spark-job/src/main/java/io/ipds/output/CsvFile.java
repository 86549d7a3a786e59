package io.ipds.output;

import java.util.stream.Collectors;
import java.util.Iterator;
import java.util.List;
import java.io.OutputStreamWriter;
import io.ipds.solver.Progress;
import java.util.stream.Stream;
import static java.nio.charset.StandardCharsets.UTF_8;
import java.io.Writer;
/** Writes CSV as RFC 4180 has it. Names are written exactly, so that programs can match them. */
public final class CsvFile {
  private CsvFile() {}

  public static void write(Folder folder, String name, List<String> header, Stream<List<?>> rows) {
    folder.write(name, out -> {
      Writer writer = new OutputStreamWriter(out, UTF_8);
      for (Iterator<List<?>> each = Stream.concat(Stream.of(header), rows).iterator(); each.hasNext(); ) {
        writer.write(each.next().stream().map(CsvFile::cell).collect(Collectors.joining(",", "", "\n")));
      }
      writer.flush();
    });
  }

  private static String cell(Object value) {
    if (value instanceof Double number && !Double.isFinite(number)) { return ""; }
    String text = value.toString();
    return text.chars().anyMatch(c -> c == ',' || c == '"' || c == '\n' || c == '\r') ? '"' + text.replace("\"", "\"\"") + '"' : text;
  }

  public static void writeTrace(Folder folder, List<Progress> trace) {
    write(folder, "trace.csv", List.of("iteration", "objective", "lowerBound", "gap", "maxViolation", "rho", "passes", "rounds", "seconds"),
        trace.stream().map(p -> List.of(p.iteration(), p.objective(), p.lowerBound(), p.gap(), p.violation(), p.rho(), p.passes(), p.rounds(), p.seconds())));
  }
}
