package io.ipds.problems.learning.model;

import static org.apache.spark.sql.functions.udf;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.text.CellText;
import io.ipds.data.text.Encodings;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.JobText;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.SharedDisk;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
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

  /** {@code settings} are the data keys that say how to read the input. */
  public static void run(
      JobContext context,
      Folder modelFolder,
      List<String> settings,
      boolean refusesUnseen,
      Output output) {
    Folder target = output.target();
    String format = output.format();
    LinearModel model = ModelFile.read(modelFolder);
    if (target.has("")) {
      throw new Refusal("--output: " + target + " exists: remove it, or choose another path");
    }
    Source source =
        SourceKeys.read(
            new JobSection(JobText.overlay(inherited(modelFolder), settings), "", modelFolder)
                .allowing("data")
                .section("data"));
    boolean oneFile = target.name().toLowerCase(Locale.ROOT).endsWith(".csv");
    boolean csv = oneFile || format.equalsIgnoreCase("csv");
    Predictions predictions = new Predictions(open(context, source), model, refusesUnseen, csv);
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
  public static Dataset<Row> frame(Folder modelFolder, Dataset<Row> rows, boolean refusesUnseen) {
    return new Predictions(Table.of(rows), ModelFile.read(modelFolder), refusesUnseen, false)
        .frame();
  }

  /** How training read its cells holds for new data too. */
  private static Config inherited(Folder modelFolder) {
    JsonNode data =
        modelFolder.has(ResultFile.NAME)
            ? Json.read(modelFolder, ResultFile.NAME).at("/job/data")
            : Json.object();
    ObjectNode kept = Json.object();
    Stream.of("columns", "missing-values", "thousands", "decimal")
        .filter(data::has)
        .forEach(key -> kept.set(key, data.get(key)));
    return ConfigFactory.parseString(kept.toString()).atKey("data");
  }

  /** The names of a file with no header apply only if the new file has none either. */
  private static Table open(JobContext context, Source source) {
    List<String> names = source.csv().columns();
    if (names.isEmpty() || source.inCatalog()) {
      return context.open(source);
    }
    String head =
        Names.folded(
            Encodings.decode(
                    context.tables().listing(source).files().get(0).head(context.hadoop(), 1 << 16))
                .lines()
                .findFirst()
                .orElse(""));
    boolean hasHeader =
        names.stream().filter(name -> head.contains(Names.folded(name))).count() * 2 > names.size();
    return context.open(hasHeader ? source.withoutColumnNames() : source);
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
