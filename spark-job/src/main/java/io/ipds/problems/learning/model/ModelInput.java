package io.ipds.problems.learning.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.text.Encodings;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.JobText;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import java.util.List;
import java.util.stream.Stream;

/** Opens a new table for the model in an output folder. */
public final class ModelInput {
  private ModelInput() {}

  /** {@code settings} are the data keys that say where the table is, and how to read it. */
  public static Source source(Folder modelFolder, List<String> settings) {
    return SourceKeys.read(
        new JobSection(JobText.overlay(inherited(modelFolder), settings), "", modelFolder)
            .allowing("data")
            .section("data"));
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
  public static Table open(JobContext context, Source source) {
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
}
