package io.ipds.problems.allocation.table;

import io.ipds.engine.Shared;
import io.ipds.engine.Sized;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Some rows of one input partition, on their way through the shuffle to one partition of units. It
 * is a class, as Kryo knows no records.
 */
final class Chunk implements Serializable, Sized {
  /**
   * A row has these cells, then the bits of each number that is read, the objective's first, and
   * then a hash of its group under each constraint. A unit is known by a hash of 128 bits.
   */
  static final int UNIT = 0;

  static final int PLACE = 2;
  static final int NUMBERS = 3;

  /** In place of a group's hash, for a row that a constraint leaves out. */
  static final long NO_GROUP = 0;

  private static final long serialVersionUID = 1;

  final int target;
  final int source;
  final long[] cells;

  /** Each source sends one chunk with this and no rows, to a target after the last. */
  final @Nullable Shared<Found> found;

  /**
   * What a scan has found besides the rows.
   *
   * @param groups by constraint: the values of each group, by its hash
   */
  record Found(List<RowNumbers.Piece> pieces, List<Map<Long, List<String>>> groups)
      implements Serializable {
    /** Reuses this one. */
    Found merge(Found other) {
      pieces.addAll(other.pieces);
      for (int c = 0; c < groups.size(); c++) {
        groups.get(c).putAll(other.groups.get(c));
        Tallies.requireFewGroups(c, groups.get(c).size());
      }
      return this;
    }
  }

  Chunk(int target, int source, long[] cells, @Nullable Shared<Found> found) {
    this.target = target;
    this.source = source;
    this.cells = cells;
    this.found = found;
  }

  @Override
  public long bytes() {
    return 64 + 8L * cells.length;
  }
}
