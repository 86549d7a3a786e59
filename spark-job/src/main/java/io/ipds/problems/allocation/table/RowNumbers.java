package io.ipds.problems.allocation.table;

import java.io.Serializable;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * Numbers the input's rows by file and then by place in the file. Spark deals the pieces of files
 * to partitions by their sizes, so the order of the partitions would differ between clusters.
 */
final class RowNumbers implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * Adjacent rows of a partition that come from one piece of a file.
   *
   * @param file empty where the reader names none, and the partitions are in order
   * @param first the place of its first row in the partition
   */
  record Piece(String file, long offset, int partition, long first, long rows)
      implements Serializable {}

  private final TreeMap<Long, Piece> byNumber = new TreeMap<>();

  /** By partition, and then by a piece's first place: the number of the row there. */
  private final Map<Integer, TreeMap<Long, Long>> byPlace = new HashMap<>();

  private long count;

  RowNumbers(List<Piece> pieces) {
    pieces.stream()
        .filter(piece -> piece.rows() > 0)
        .sorted(
            Comparator.comparing(Piece::file)
                .thenComparingLong(Piece::offset)
                .thenComparingInt(Piece::partition)
                .thenComparingLong(Piece::first))
        .forEachOrdered(
            piece -> {
              byNumber.put(count, piece);
              byPlace
                  .computeIfAbsent(piece.partition(), p -> new TreeMap<>())
                  .put(piece.first(), count);
              count += piece.rows();
            });
  }

  long count() {
    return count;
  }

  long number(int partition, long place) {
    Map.Entry<Long, Long> piece = Objects.requireNonNull(byPlace.get(partition)).floorEntry(place);
    return piece.getValue() + place - piece.getKey();
  }

  int partition(long number) {
    return byNumber.floorEntry(number).getValue().partition();
  }

  long place(long number) {
    Map.Entry<Long, Piece> piece = byNumber.floorEntry(number);
    return piece.getValue().first() + number - piece.getKey();
  }
}
