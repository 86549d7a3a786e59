package io.ipds.problems.program.model;

import io.ipds.linalg.Triplets;
import java.io.Serializable;
import java.util.Arrays;

/**
 * A row's numbers, without its name and id. Two are equal only if every number is, so dropping a
 * copy never drops a constraint.
 */
public final class RowContent implements Comparable<RowContent>, Serializable {
  private static final long serialVersionUID = 1;

  private final long[] words;
  private final int hash;

  public RowContent(ProgramRow row) {

    Triplets curvature = row.curvature();
    words = new long[3 + 2 * row.index().length + 2 * curvature.count()];
    int at = 0;
    words[at++] = Double.doubleToLongBits(row.lower());
    words[at++] = Double.doubleToLongBits(row.upper());
    words[at++] = row.index().length;
    for (int k = 0; k < row.index().length; k++) {
      words[at++] = row.index()[k];
      words[at++] = Double.doubleToLongBits(row.value()[k]);
    }
    for (int k = 0; k < curvature.count(); k++) {
      words[at++] = (long) curvature.row(k) << 32 | curvature.column(k);
      words[at++] = Double.doubleToLongBits(curvature.value(k));
    }
    hash = Arrays.hashCode(words) * 0x9E3779B9;
  }

  /** The hash comes first, so that rows which tie in a scan are taken from all over the input. */
  @Override
  public int compareTo(RowContent other) {
    return hash != other.hash
        ? Integer.compare(hash, other.hash)
        : Arrays.compare(words, other.words);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof RowContent content && Arrays.equals(words, content.words);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
