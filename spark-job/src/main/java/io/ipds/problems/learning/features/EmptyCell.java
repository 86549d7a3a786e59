package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A coefficient for the rows in which a column is empty.
 *
 * @param column its number among the text columns or among the numeric ones
 */
public record EmptyCell(String name, String source, int column, boolean isText)
    implements Term.Coded, Term.Declared {
  private static final String KEY = "empty";
  public static final String LEVEL = "yes";

  public static EmptyCell of(String source, Inputs inputs) {
    return named(inputs.unusedName(source + " is empty"), source, inputs);
  }

  private static EmptyCell named(String name, String source, Inputs inputs) {
    int text = inputs.text().indexOf(source);
    return new EmptyCell(name, source, text >= 0 ? text : inputs.numericColumn(source), text >= 0);
  }

  /** The name of its one coefficient. */
  public Feature feature() {
    return new Feature(name, Optional.of(LEVEL), Optional.empty());
  }

  static Stream<Declared> read(JsonNode stored, Inputs inputs) {
    return Json.fields(stored.path(KEY)).entrySet().stream()
        .map(own -> named(own.getKey(), own.getValue().asText(), inputs));
  }

  @Override
  public List<String> sources() {
    return List.of(source);
  }

  @Override
  public void store(ObjectNode inputs) {
    inputs.withObject("/" + KEY).put(name, source);
  }

  @Override
  public void expand(Expansion block) {
    char[] codes = new char[block.rows()];
    for (int i = 0; i < codes.length; i++) {
      codes[i] = (char) ((isText ? block.codes(column)[i] == 0 : block.isEmpty(column, i)) ? 1 : 0);
    }
    block.addCoded(codes, new String[] {LEVEL});
  }

  @Override
  public @Nullable String level(Row row) {
    return (isText ? row.level(column) == null : row.isEmpty(column)) ? LEVEL : null;
  }

  @Override
  public String factName() {
    return "emptyCellTerms";
  }

  @Override
  public String describe() {
    return source;
  }

  @Override
  public <R> R accept(CodedVisitor<R> visitor) {
    return visitor.emptyCell(this);
  }
}
