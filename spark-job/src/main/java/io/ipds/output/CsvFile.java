package io.ipds.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ipds.data.Names;
import io.ipds.data.text.CellText;
import io.ipds.data.text.CsvRecords;
import io.ipds.data.text.Numbers;
import io.ipds.linalg.Doubles;
import io.ipds.solver.Progress;
import io.ipds.solver.Refusal;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * Writes CSV as RFC 4180 has it. Users' text is written as a {@link CellText} says, and result.json
 * records which.
 */
public final class CsvFile {
  public static final String SOLUTION = "solution.csv";

  public static final String RAY = "ray.csv";
  public static final String TRACE = "trace.csv";

  /** The field of result.json that says whether the text is guarded. */
  public static final String GUARDED = "guardedText";

  private CsvFile() {}

  public static void write(
      Folder folder, String name, CellText text, List<String> header, Stream<List<?>> rows) {
    folder.write(
        name,
        out -> {
          Writer writer = new OutputStreamWriter(out, UTF_8);
          for (Iterator<List<?>> each = Stream.concat(Stream.of(header), rows).iterator();
              each.hasNext(); ) {
            writer.write(line(each.next(), text));
          }
          writer.flush();
        });
  }

  /** With its line break. */
  public static String line(List<?> cells, CellText text) {
    StringJoiner line = new StringJoiner(",", "", "\n");
    cells.forEach(value -> line.add(cell(value, text)));
    return line.toString();
  }

  /** The rows below the header. */
  public static List<List<String>> read(Folder folder, String name) {
    folder.require(name);
    CellText text =
        Json.read(folder, ResultFile.NAME).path(GUARDED).asBoolean()
            ? CellText.GUARDED
            : CellText.RAW;
    return CsvRecords.all(folder + "/" + name, folder.text(name)).stream()
        .skip(1)
        .map(row -> row.stream().map(text::read).toList())
        .toList();
  }

  private static String cell(Object value, CellText form) {
    if (value instanceof Double number && !Double.isFinite(number)) {
      return "";
    }
    String text = value instanceof String words ? form.written(words) : value.toString();
    return StringUtils.containsAny(text, ',', '"', '\n', '\r')
        ? '"' + text.replace("\"", "\"\"") + '"'
        : text;
  }

  public static void writeValues(
      Folder folder, String file, CellText text, IntFunction<String> names, double[] x) {
    write(
        folder,
        file,
        text,
        List.of("variable", "value"),
        IntStream.range(0, x.length).mapToObj(j -> List.of(names.apply(j), x[j] + 0.0)));
  }

  /** The values by variable; NaN where one is not a number. */
  public static Map<String, Double> readSolution(Folder folder) {
    return readValues(folder, SOLUTION);
  }

  private static Map<String, Double> readValues(Folder folder, String file) {
    Map<String, Double> values = new LinkedHashMap<>();
    for (List<String> row : read(folder, file)) {
      if (row.size() != 2 || values.put(row.get(0), Numbers.parse(row.get(1), '.')) != null) {
        throw new Refusal(
            folder
                + "/"
                + file
                + " is damaged: '"
                + Names.brief(row.get(0))
                + "' must have one row, with one value");
      }
    }
    return values;
  }

  /** The values of exactly these variables. Any other name, and any that is missing, is refused. */
  public static double[] readValues(Folder folder, String file, List<String> names) {
    Map<String, Double> values = readValues(folder, file);
    double[] x =
        names.stream().mapToDouble(name -> values.getOrDefault(name.strip(), Double.NaN)).toArray();
    if (values.size() != x.length || !Doubles.finite(x)) {
      throw new Refusal(
          folder
              + "/"
              + file
              + " must have a number for each of the "
              + x.length
              + " variables, and no other row");
    }
    return x;
  }

  public static void writeTrace(Folder folder, List<Progress> trace) {
    write(
        folder,
        TRACE,
        CellText.RAW,
        List.of(
            "iteration",
            "objective",
            "lowerBound",
            "gap",
            "maxViolation",
            "rho",
            "passes",
            "rounds",
            "seconds"),
        trace.stream()
            .map(
                p ->
                    List.of(
                        p.iteration(),
                        p.objective(),
                        p.lowerBound(),
                        p.gap(),
                        p.violation(),
                        p.rho(),
                        p.passes(),
                        p.rounds(),
                        p.seconds())));
  }
}
