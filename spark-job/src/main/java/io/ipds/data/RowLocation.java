package io.ipds.data;

import io.ipds.solver.Refusal;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.InputFileBlockHolder;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Where the row that a task is looking at came from, worked out only when a message needs it. */
public final class RowLocation {
  // Spark pulls rows one at a time, so a text reader's current line is its consumer's current row.
  private static final ThreadLocal<@Nullable Supplier<String>> LINE = new ThreadLocal<>();

  private String file = "";
  private long fileStart = -1;
  private long firstRow;

  /** Tells this task's messages how to name the current line. */
  public static void follow(Supplier<String> line) {
    LINE.set(line);
  }

  public static void forget() {
    LINE.remove();
  }

  /** Notes the file that the partition's row of this number is read from. */
  public void enter(long row) {
    UTF8String path = InputFileBlockHolder.getInputFilePath();
    if (path.numBytes() > 0
        && (InputFileBlockHolder.getStartOffset() != fileStart || !path.toString().equals(file))) {
      file = path.toString();
      fileStart = InputFileBlockHolder.getStartOffset();
      firstRow = row;
    }
  }

  /** A refusal of a cell in the partition's row of this number. */
  public Refusal refuse(long row, String column, String problem) {
    return new Refusal(describe(row) + ", column '" + Names.brief(column) + "': " + problem);
  }

  /** The same for a caller that does not count the rows, so that only a text file gives a line. */
  public static Refusal refuseCurrent(String column, String problem) {
    Supplier<String> line = LINE.get();
    String path = InputFileBlockHolder.getInputFilePath().toString();
    String place = line != null ? line.get() : path.isEmpty() ? "a row" : DataFile.shown(path);
    return new Refusal(place + ", column '" + Names.brief(column) + "': " + problem);
  }

  private String describe(long row) {
    Supplier<String> line = LINE.get();
    if (line != null) {
      return line.get();
    }
    if (file.isEmpty()) {
      return "row " + (row + 1) + " of partition " + TaskContext.getPartitionId();
    }
    return DataFile.shown(file)
        + ", row "
        + (row - firstRow + 1)
        + (fileStart > 0 ? " after byte " + fileStart : "");
  }
}
