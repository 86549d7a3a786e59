package io.ipds.data.text;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * What the job says about a CSV file. Whatever is absent is guessed.
 *
 * @param columns the names, for a file with no header
 * @param missingValues spellings that count as an empty cell
 * @param separator a space stands for any run of spaces and tabs
 */
public record CsvOptions(
    List<String> columns,
    List<String> missingValues,
    Optional<Character> separator,
    Optional<Character> decimal,
    Optional<Character> thousands,
    Optional<Charset> encoding,
    Optional<Boolean> header,
    OptionalInt skipLines,
    boolean multiline,
    Escape escape) {
  public static final CsvOptions GUESS =
      new CsvOptions(
          List.of(),
          List.of(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          OptionalInt.empty(),
          false,
          Escape.AUTO);
}
