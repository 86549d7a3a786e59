package io.ipds.problems.learning.rows;

import io.ipds.linalg.Kernels;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs a {@link Pass} over one partition. Its buffers are made once; no row allocates. */
public final class PassReader {
  /** In place of row multipliers, where there are none. */
  public static final double[] NONE = new double[0];

  private final Pass pass;
  private final Pass.Plan plan;
  private final BlockLayout layout;
  private final PassSums sums;
  private final HessianSample.@Nullable Drawer drawer;
  private final double[] score = new double[Block.MAX_ROWS];
  private final double[] value = new double[Block.MAX_ROWS];
  private final double[] slope = new double[Block.MAX_ROWS];
  private final double[] curvature = new double[Block.MAX_ROWS];
  private final double[] rowWeight = new double[Block.MAX_ROWS];
  private final double[] scratch;
  private double[][] targets = new double[1][];
  private int blocksSeen;

  public PassReader(Pass pass) {
    this.pass = pass;
    plan = pass.plan();
    layout = pass.layout().get();
    sums = new PassSums(layout.groups().count(), plan.gradients(), layout.scaling().size);
    scratch = new double[layout.scaling().means.length];
    if (pass.hessianRate() > 0) {
      sums.hessian = new HessianSample(layout.scaling());
      drawer = new HessianSample.Drawer(sums.hessian, layout.scaling(), pass.hessianRate());
    } else {
      drawer = null;
    }
  }

  /**
   * Reads a block. Row multipliers q, if there are any, weigh the losses of group 0. Where they
   * move with the losses, {@code stiffness} is how fast, and it adds to the Hessian.
   */
  public void read(Block block, double[] q, double[] stiffness) {
    Pass.Part part = pass.part();
    int number = blocksSeen++;
    if (number % part.stride() != part.stride() / 2) {
      return;
    }
    // Slices rotate from block to block, because rows are sorted by group within a block.
    int slice = (part.stripe() + number) % part.stripes();
    int from = (int) ((long) block.rows * slice / part.stripes());
    int to = (int) ((long) block.rows * (slice + 1) / part.stripes());
    if (from == to) {
      return;
    }
    BlockMatrix matrix = block.matrix(layout);
    matrix.score(pass.coefficients(), from, to, score, scratch);
    evaluateLoss(block, from, to);
    sums.rows += to - from;
    for (int s = 0, start = 0; start < to; start = block.segments.end[s++]) {
      int end = Math.min(to, block.segments.end[s]);
      if (end > from && matrix.groups[s].length > 0) {
        readSegment(matrix, matrix.groups[s], Math.max(start, from), end, q, stiffness);
      }
    }
  }

  private void evaluateLoss(Block block, int from, int to) {
    if (from == 0) {
      pass.loss().evaluate(to, score, block.label, value, slope, curvature);
      return;
    }
    // Losses work from index 0, so a slice is moved there and back.
    int n = to - from;
    System.arraycopy(score, from, score, 0, n);
    System.arraycopy(block.label, from, rowWeight, 0, n);
    pass.loss().evaluate(n, score, rowWeight, value, slope, curvature);
    for (double[] buffer : List.of(score, value, slope, curvature)) {
      System.arraycopy(buffer, 0, buffer, from, n);
    }
  }

  private void readSegment(
      BlockMatrix matrix, int[] groups, int from, int to, double[] q, double[] stiffness) {
    double[] weight = matrix.block.weights();
    double mass = Kernels.sum(weight, from, to);
    double loss = Kernels.dot(weight, value, from, to);
    double scores = Kernels.dot(weight, score, from, to);
    boolean robust = q.length > 0 && groups[0] == 0;
    double ofLoss = 0;
    double ofScore = 0;
    for (int k = 0; k < groups.length; k++) {
      int g = groups[k];
      sums.weight[g] += mass;
      sums.score[g] += scores;
      if (robust && k == 0) {
        Kernels.multiply(weight, q, from, to, rowWeight);
        sums.loss[g] += Kernels.dot(rowWeight, value, from, to);
      } else {
        sums.loss[g] += loss;
        if (plan.ofScore()[g]) {
          ofScore += plan.factor()[g];
        } else {
          ofLoss += plan.factor()[g];
        }
      }
    }
    double ofRobust = robust ? plan.factor()[0] : 0;
    if (plan.slot().length > 0) {
      gatherByGroup(matrix, groups, from, to, robust ? q : NONE);
    } else if (ofLoss != 0 || ofScore != 0 || ofRobust != 0) {
      combine(weight, slope, ofLoss, ofRobust, q, ofScore, from, to);
      targets[0] = sums.gradients[0];
      matrix.gather(rowWeight, from, to, targets, 1, scratch);
    }
    if (drawer != null && ofLoss + ofRobust > 0) {
      combine(weight, curvature, ofLoss, ofRobust, q, 0, from, to);
      for (int i = from; i < to && stiffness.length > 0; i++) {
        rowWeight[i] += ofRobust * weight[i] * stiffness[i] * slope[i] * slope[i];
      }
      drawer.draw(matrix, rowWeight, from, to);
      if (stiffness.length > 0) {
        drawer.holdMean(matrix, rowWeight, ofRobust, stiffness, slope, from, to);
      }
    }
  }

  /** rowWeight = weight * (derivative * (plain + robust * q) + constant). */
  private void combine(
      double[] weight,
      double[] derivative,
      double plain,
      double robust,
      double[] q,
      double constant,
      int from,
      int to) {
    double[] out = rowWeight;
    if (robust == 0) {
      for (int i = from; i < to; i++) {
        out[i] = weight[i] * (derivative[i] * plain + constant);
      }
    } else {
      for (int i = from; i < to; i++) {
        out[i] = weight[i] * (derivative[i] * (plain + robust * q[i]) + constant);
      }
    }
  }

  /**
   * The segment's numeric columns are multiplied once for all the groups that need the same sum.
   */
  private void gatherByGroup(BlockMatrix matrix, int[] groups, int from, int to, double[] q) {
    double[] weight = matrix.block.weights();
    int first = q.length > 0 ? 1 : 0;
    if (first == 1) {
      combine(weight, slope, 0, 1, q, 0, from, to);
      targets[0] = sums.gradients[plan.slot()[0]];
      matrix.gather(rowWeight, from, to, targets, 1, scratch);
    }
    int count = aim(groups, first, false);
    if (count > 0) {
      Kernels.multiply(weight, slope, from, to, rowWeight);
      matrix.gather(rowWeight, from, to, targets, count, scratch);
    }
    count = aim(groups, first, true);
    if (count > 0) {
      matrix.gather(weight, from, to, targets, count, scratch);
    }
  }

  private int aim(int[] groups, int first, boolean ofScore) {
    if (targets.length < groups.length) {
      targets = new double[groups.length][];
    }
    int count = 0;
    for (int k = first; k < groups.length; k++) {
      if (plan.ofScore()[groups[k]] == ofScore && plan.slot()[groups[k]] >= 0) {
        targets[count++] = sums.gradients[plan.slot()[groups[k]]];
      }
    }
    return count;
  }

  /** The losses of the block that was just read whole. */
  public double[] losses(Block block) {
    return Arrays.copyOf(value, block.rows);
  }

  public PassSums finish() {
    if (drawer != null) {
      drawer.finish();
    }
    return sums;
  }
}
