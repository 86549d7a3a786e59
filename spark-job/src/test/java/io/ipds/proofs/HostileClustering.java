package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.testing.Workspace;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Two to four objects with hostile numbers. Each inner maximum is found by trying every face of its
 * box.
 */
final class HostileClustering {
  private final int size;
  private final Big[][] kernel;
  private final double l2;
  private final double alpha;
  private final double cap;
  private final double balance;
  private final String job;

  HostileClustering(Hostile draw, Workspace work) {
    size = draw.nextInt(2, 5);
    double scale = Math.sqrt(draw.scale());
    double offset = Math.sqrt(draw.offset());
    double[] objects = Doubles.of(size, i -> offset + scale * draw.nextGaussian());
    double width = draw.nextBoolean() ? scale * draw.pick(0.1, 1, 1e6) : 0;
    kernel = new Big[size][];
    Arrays.setAll(
        kernel,
        i ->
            Big.array(
                size,
                j ->
                    width == 0
                        ? Big.of(objects[i]).times(objects[j])
                        : Big.of(objects[i])
                            .minus(Big.of(objects[j]))
                            .over(Big.of(width))
                            .squared()
                            .times(-0.5)
                            .exp()));
    l2 = 0.01 * Math.sqrt(draw.scale());
    alpha = 0.1 * Math.sqrt(draw.scale());
    cap = 10 * Math.sqrt(draw.scale());
    balance = size < 4 ? draw.pick(0, 1, 4) : draw.pick(1, 4);
    work.write(
        "t.csv",
        Arrays.stream(objects)
            .mapToObj(value -> value + "\n")
            .collect(Collectors.joining("", "a\n", "")));
    job =
        "problem = clustering\ndata.path = t.csv\nkernel { %s }\nl2 = %s\nalpha = %s\nc = %s\nbalance = %s\n"
            .formatted(
                width == 0 ? "type = linear" : "type = gaussian, width = " + width,
                l2,
                alpha,
                cap,
                balance);
  }

  String job() {
    return job;
  }

  private Big objective(Big[] matrix) {
    Big[][] form = new Big[size][];
    Arrays.setAll(
        form,
        i ->
            Big.array(
                size,
                j -> kernel[i][j].times(matrix[i * size + j]).plus(Big.of(i == j ? alpha : 0))));
    Big best = Big.ZERO;
    for (int face = 0; face < Math.pow(3, size); face++) {
      // Each v is 0, or at the cap, or free.
      String states = Integer.toString(face + (int) Math.pow(3, size), 3).substring(1);
      Big[][] system = new Big[size][];
      Arrays.setAll(
          system,
          i -> states.charAt(i) == '2' ? form[i] : Big.array(size, j -> Big.of(i == j ? 1 : 0)));
      Optional<Big[]> solved =
          Big.solve(
              system,
              Big.array(
                  size,
                  i -> Big.of(states.charAt(i) == '0' ? 0 : states.charAt(i) == '1' ? cap : 1)));
      Big[] v =
          Big.array(
              size, i -> solved.map(all -> all[i]).orElse(Big.ZERO).max(Big.ZERO).min(Big.of(cap)));
      best = best.max(Big.sum(size, i -> v[i].times(Big.of(2).minus(Big.dot(form[i], v)))));
    }
    return best.plus(Big.dot(matrix, matrix).times(l2 / 2));
  }

  private boolean isMember(Big[] matrix) {
    Big[] rest = matrix.clone();
    for (int k = 0; k < size; k++) {
      int row = k;
      Big[] before = rest;
      if (!before[k * (size + 1)].isAbove(Big.ZERO)
          || Big.sum(size, j -> matrix[row * size + j]).abs().isAbove(Big.of(balance))) {
        return false;
      }
      rest =
          Big.array(
              matrix.length,
              at ->
                  before[at].minus(
                      before[at / size * size + row]
                          .times(before[row * size + at % size])
                          .over(before[row * (size + 1)])));
    }
    return true;
  }

  /**
   * The first exact member on the way from the written matrix to one well inside the set. With
   * balance 0 there is only one.
   */
  private Big[] memberNear(double[] written) {
    Big inside = Big.of(balance == 0 ? -1 : -0.9).over(Big.of(size - 1));
    for (double share = balance == 0 ? 1 : 1e-17; ; share *= 2) {
      Big moved = Big.of(share);
      Big[] matrix =
          Big.array(
              written.length,
              at ->
                  at % (size + 1) == 0
                      ? Big.ONE
                      : Big.of(written[Math.min(at, at % size * size + at / size)])
                          .times(Big.ONE.minus(moved))
                          .plus(inside.times(moved)));
      if (balance == 0 || isMember(matrix)) {
        return matrix;
      }
      assertTrue(share < 1e-7, "the written matrix is outside its set");
    }
  }

  void check(Workspace.Outcome outcome) {
    double[] written = Json.numbers(outcome.json("state.json").get("point"));
    Big[] member = memberNear(written);
    assertArrayEquals(Doubles.of(written.length, at -> member[at].toDouble()), written, 1e-6);
    double bound = Json.number(outcome.result().get("lowerBound"));
    Hostile.checkBound(bound, objective(member));
    if (outcome.code() == 0) {
      Hostile.checkOptimal(outcome.objective(), objective(Big.of(written)), bound);
    }
  }
}
