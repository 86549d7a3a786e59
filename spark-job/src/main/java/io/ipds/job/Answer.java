package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.text.CellText;
import io.ipds.output.Folder;
import io.ipds.output.report.Findings;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import java.util.List;

/** What a solve found, and how to write it. Closing frees what the executors hold of it. */
public interface Answer extends AutoCloseable {
  SolveResult result();

  List<ConstraintValue> constraints();

  /** Adds this kind's own fields to result.json. */
  void describe(ObjectNode json);

  /** Writes this kind's own files. {@code text} is for those in CSV. */
  void write(Folder folder, CellText text);

  /** What the report says of it. {@code result} is the whole of result.json. */
  Findings findings(JsonNode result, Settings settings);

  @Override
  default void close() {}
}
