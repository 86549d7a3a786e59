package io.ipds.problems.learning.rows;

import io.ipds.problems.learning.features.FeatureMap;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Which coordinates have a dense block in the Hessian, its head. The others have only a diagonal.
 * Where each class has a score, the pattern is that of one class.
 */
public final class HessianPattern implements Serializable {
  private static final long serialVersionUID = 1;

  /** Up to this many coordinates are all in the head. */
  private static final int WHOLE_HEAD = 1024;

  /** And up to this many, where the passes that it saves take longer than its factor does. */
  private static final int WHOLE_HEAD_OF_TALL_DATA = 2048;

  /** Beyond that, the numeric columns and this many of the commonest others are. */
  private static final int PARTIAL_HEAD = 192;

  /** The most classes of a dense Hessian, which takes a sum for each pair of them. */
  private static final int MAX_DENSE_CLASSES = 64;

  /**
   * Chosen terms overlap, so that a diagonal is a poor guide, and their rows are sparse. Up to this
   * many of their coordinates are in the head.
   */
  private static final int HEAD_OF_CHOSEN_TERMS = 3072;

  private final int scores;

  /** The most coordinates of all classes in a dense Hessian. */
  private final int mostDense;

  public final int[] head;

  /** Each coordinate's place in the head, or -1. */
  public final int[] place;

  private final double entriesPerRow;

  /** {@code presence} is the share of the rows in which each coordinate's feature is stored. */
  HessianPattern(FeatureMap features, double[] presence, int scores, long rows) {
    this.scores = scores;
    int size = presence.length;
    boolean isChosen = !features.inputs().scales().isEmpty();
    mostDense = isChosen ? HEAD_OF_CHOSEN_TERMS : WHOLE_HEAD;
    boolean isWhole =
        size <= WHOLE_HEAD
            || (long) scores * size <= mostDense
            || (scores == 1 && size <= WHOLE_HEAD_OF_TALL_DATA && rows >= (long) size * size / 4);
    if (isWhole) {
      head = IntStream.range(0, size).toArray();
    } else if (isChosen && scores == 1) {
      head = chooseHead(features.numericCount(), presence, mostDense, mostDense);
    } else {
      head = chooseHead(features.numericCount(), presence, WHOLE_HEAD, PARTIAL_HEAD);
    }
    place = new int[presence.length + 1];
    Arrays.fill(place, -1);
    for (int a = 0; a < head.length; a++) {
      place[head[a]] = a;
    }
    entriesPerRow = Arrays.stream(head).mapToDouble(j -> presence[j]).sum();
  }

  private static int[] chooseHead(int numeric, double[] presence, int most, int mostOthers) {
    int size = presence.length;

    int dense = Math.min(most, 1 + numeric);
    double[] sorted = Arrays.copyOfRange(presence, 1 + numeric, size);
    Arrays.sort(sorted);
    int extra = Math.min(sorted.length, Math.min(mostOthers, most - dense));
    // Columns that share the threshold would be an arbitrary choice, so none of them is taken.
    double threshold = extra < sorted.length ? sorted[sorted.length - 1 - extra] : 0;
    return IntStream.range(0, size)
        .filter(j -> j < dense || (j > numeric && presence[j] > threshold))
        .toArray();
  }

  /** The coordinates of the head, rising. */
  public int[] head() {
    return head.clone();
  }

  /** The order of the head, which is also about the mean leverage of a row. */
  public int headSize() {
    return head.length;
  }

  public boolean isDense() {
    return head.length == place.length - 1
        && scores <= MAX_DENSE_CLASSES
        && (scores == 1 || scores * head.length <= mostDense);
  }

  /** The number of pairs of classes whose blocks are summed one by one. */
  public int classPairs() {
    return isDense() ? scores * (scores - 1) / 2 : 0;
  }

  /**
   * The rows that a Hessian is built from: enough for its size, and about a quarter of a pass or a
   * few milliseconds.
   */
  public double sampleRows(long rows) {
    return Math.max(
        Math.max(10_000, 30.0 * head.length),
        Math.max(2.0 * rows * scores / entriesPerRow, 2e7 / (entriesPerRow * entriesPerRow))
            / (1 + classPairs()));
  }
}
