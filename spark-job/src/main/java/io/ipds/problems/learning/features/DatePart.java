package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.output.Json;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A coefficient for each month, weekday or hour of one of the {@link Inputs#dates}. An empty cell
 * has none.
 */
public record DatePart(String name, String source, int column, Part part)
    implements Term.Coded, Term.Declared {
  private static final String KEY = "dateParts";
  public static final int SECONDS_OF_A_DAY = 86_400;

  /** Months and weekdays are numbered from 1, with January and Monday; hours from 0. */
  public enum Part {
    MONTH(ChronoField.MONTH_OF_YEAR),
    WEEKDAY(ChronoField.DAY_OF_WEEK),
    HOUR(ChronoField.HOUR_OF_DAY);

    private final ChronoField field;

    Part(ChronoField field) {
      this.field = field;
    }

    private int of(double days) {
      return LocalDateTime.ofEpochSecond(
              (long) Math.floor(days * SECONDS_OF_A_DAY + 0.5), 0, ZoneOffset.UTC)
          .get(field);
    }

    /** The numbers from 0 to its largest, so that each stands at its own place. */
    public List<String> levels() {
      return IntStream.rangeClosed(0, (int) field.range().getMaximum())
          .mapToObj(Integer::toString)
          .toList();
    }

    private String label() {
      return Names.folded(name());
    }
  }

  public static DatePart of(String source, Part part, Inputs inputs) {
    return new DatePart(
        inputs.unusedName(part.label() + " of " + source),
        source,
        inputs.numericColumn(source),
        part);
  }

  static Stream<Declared> read(JsonNode stored, Inputs inputs) {
    return Json.fields(stored.path(KEY)).entrySet().stream()
        .map(
            own -> {
              String source = own.getValue().path("feature").asText();
              String label = own.getValue().path("part").asText();
              return new DatePart(
                  own.getKey(),
                  source,
                  inputs.numericColumn(source),
                  Arrays.stream(Part.values())
                      .filter(part -> part.label().equals(label))
                      .findFirst()
                      .orElseThrow(() -> Inputs.lacking(label)));
            });
  }

  @Override
  public List<String> sources() {
    return List.of(source);
  }

  @Override
  public void store(ObjectNode inputs) {
    inputs.withObject("/" + KEY).putObject(name).put("feature", source).put("part", part.label());
  }

  @Override
  public void expand(Expansion block) {
    double[] days = block.numbers(column);
    char[] codes = new char[days.length];
    for (int i = 0; i < codes.length; i++) {
      codes[i] = (char) (block.isEmpty(column, i) ? 0 : 1 + part.of(days[i]));
    }
    block.addCoded(codes, part.levels().toArray(String[]::new));
  }

  @Override
  public @Nullable String level(Row row) {
    return row.isEmpty(column) || Double.isNaN(row.number(column))
        ? null
        : Integer.toString(part.of(row.number(column)));
  }

  @Override
  public String factName() {
    return KEY;
  }

  @Override
  public String describe() {
    return name;
  }

  @Override
  public <R> R accept(CodedVisitor<R> visitor) {
    return visitor.datePart(this);
  }
}
