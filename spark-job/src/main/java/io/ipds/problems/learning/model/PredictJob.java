package io.ipds.problems.learning.model;

import static org.apache.spark.sql.functions.udf;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.text.CellText;
import io.ipds.job.JobContext;
import io.ipds.output.Folder;
import io.ipds.output.SharedDisk;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.expressions.UserDefinedFunction;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/** Applies the model in an output folder to a table. */
public final class PredictJob {
  private PredictJob() {}

  /** One CSV file if the target's name ends in .csv, and otherwise a folder in this format. */
  public record Output(Folder target, String format, CellText text) {}

  /** Whether to refuse a level that training did not see, and what to say of each row's score. */
  public record Options(boolean refusesUnseen, Explanation explanation) {}

  /** {@code settings} are the data keys that say how to read the input. */
  public static void run(
      JobContext context,
      Folder modelFolder,
      List<String> settings,
      Options options,
      Output output) {
    Folder target = output.target();
    String format = output.format();
    LinearModel model = ModelFile.read(modelFolder);

    Source source = ModelInput.source(modelFolder, settings);
    boolean oneFile = target.name().toLowerCase(Locale.ROOT).endsWith(".csv");
    boolean csv = oneFile || format.equalsIgnoreCase("csv");
    Predictions predictions =
        new Predictions(ModelInput.open(context, source), model, options, csv);
    Folder draft = target.parent().child("." + target.name() + "." + UUID.randomUUID());
    try {
      SharedDisk.require(context.spark(), draft);
      Dataset<Row> frame = csv ? asText(predictions.frame(), output.text()) : predictions.frame();
      (oneFile ? frame.coalesce(1) : frame)
          .write()
          .format(oneFile ? "csv" : format)
          .options(
              !oneFile && format.equalsIgnoreCase("parquet")
                  ? predictions.withoutDictionaries()
                  : Map.<String, String>of())
          .option("header", true)
          .option("escape", "\"")
          .option("ignoreLeadingWhiteSpace", false)
          .option("ignoreTrailingWhiteSpace", false)
          .save(draft.location());
      draft.move(
          oneFile
              ? draft.list().stream()
                  .filter(name -> name.startsWith("part-"))
                  .findFirst()
                  .orElseThrow()
              : "",
          target,
          "");
    } finally {
      draft.delete("");
    }
    predictions.warnings().forEach(context.listener()::warn);
  }

  /** The rows with the model's output beside them. */
  public static Dataset<Row> frame(Folder modelFolder, Dataset<Row> rows, Options options) {
    return new Predictions(Table.of(rows), ModelFile.read(modelFolder), options, false).frame();
  }

  private static Dataset<Row> asText(Dataset<Row> frame, CellText text) {
    UDF1<@Nullable String, @Nullable String> written =
        cell -> cell == null ? null : text.written(cell);
    UserDefinedFunction guard = udf(written, DataTypes.StringType);
    return frame.select(
        Arrays.stream(frame.schema().fields())
            .map(
                field ->
                    (field.dataType() instanceof NumericType
                            ? Cell.plain(field)
                            : guard.apply(Names.quoted(field.name()).cast("string")))
                        .as(text.written(field.name())))
            .toArray(Column[]::new));
  }
}
