package io.ipds.problems.learning.pass;

import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.loss.SmoothedKink;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.TangentSizes;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs a {@link Pass} over one partition. Its buffers are made once; no row allocates. */
public final class PassReader {
  /** In place of row multipliers, where there are none. */
  public static final double[] NONE = new double[0];

  private static final List<RowFunction> FUNCTIONS = List.of(RowFunction.values());

  private final Pass pass;
  private final boolean withObjective;
  private final Pass.Plan plan;
  private final BlockLayout layout;
  private final PassSums sums;
  private final @Nullable HessianDrawer drawer;
  private final Scorer scorer;
  private final RowBuffers rows;

  /** By {@link RowFunction}: its factors, summed over the groups of the current segment. */
  private final Map<RowFunction, Double> factors = new EnumMap<>(RowFunction.class);

  private final double[] rowWeight = new double[Block.MAX_ROWS];

  private double[][] targets = new double[1][];
  private int blocksSeen;

  /** The {@link Weights} of the current block. */
  private double[] q = NONE;

  private double[] stiffness = NONE;

  public PassReader(Pass pass) {
    this(pass, true);
  }

  /** For a caller that adds the objective's sums and curvature itself. */
  public static PassReader withoutObjective(Pass pass) {
    return new PassReader(pass, false);
  }

  private PassReader(Pass pass, boolean withObjective) {
    this.pass = pass;
    this.withObjective = withObjective;
    plan = pass.plan();
    layout = pass.layout().get();
    sums = new PassSums(layout.groups().count(), plan.gradients(), layout.scaling());
    scorer = Scorer.of(pass);
    rows = scorer.rows();
    if (pass.hessianChances().least() > 0) {
      sums.hessian = new HessianSample(layout.scaling());
      drawer = new HessianDrawer(sums.hessian, layout.scaling(), pass.hessianChances(), scorer);
    } else {
      drawer = null;
    }
  }

  /** Gives the rows of a block their multipliers, once their scores and losses are known. */
  public interface Weigher {
    /** Must not keep its argument. */
    Weights weigh(double[] losses);
  }

  /**
   * Row multipliers q, and how fast each moves with its loss, which adds to the Hessian. Either may
   * be {@link #NONE}.
   */
  public record Weights(double[] q, double[] stiffness) {}

  /**
   * Reads a block. Row multipliers q, if there are any, weigh the losses of group 0. Returns
   * whether the pass takes any of its rows.
   */
  public boolean read(Block block, double[] q) {
    return read(block, losses -> new Weights(q, NONE));
  }

  public boolean read(Block block, Weigher weigher) {
    Pass.Part part = pass.part();
    int number = blocksSeen++;
    if (number % part.stride() != part.stride() / 2) {
      return false;
    }
    // Slices rotate from block to block, because rows are sorted by group within a block.
    int slice = (part.stripe() + number) % part.stripes();
    int from = (int) ((long) block.rows * slice / part.stripes());
    int to = (int) ((long) block.rows * (slice + 1) / part.stripes());
    if (from == to) {
      return false;
    }
    BlockMatrix matrix = block.matrix(layout);
    scorer.read(matrix, from, to);
    if (drawer != null && scorer instanceof ClassScorer classes) {
      classes.sizeCurvatures(from, to);
    }
    if (drawer != null
        && pass.loss() instanceof SmoothedKink kink
        && layout.scaling().hessianPattern().isDense()) {
      matrix.trackedMultipliers().follow(kink, rows, pass.shortensStep());
    }
    sums.rows += to - from;
    Weights weights = weigher.weigh(rows.loss);
    q = weights.q();
    stiffness = weights.stiffness();
    for (int s = 0, start = 0; start < to; start = block.segments.end[s++]) {
      int end = Math.min(to, block.segments.end[s]);
      if (end > from && matrix.groups[s].length > 0) {
        readSegment(matrix, matrix.groups[s], Math.max(start, from), end);
      }
    }
    return true;
  }

  private void readSegment(BlockMatrix matrix, int[] groups, int from, int to) {
    double[] weight = matrix.block.weights();
    double mass = Kernels.sum(weight, from, to);
    for (int g : groups) {
      sums.weight[g] += mass;
    }
    // The objective's group comes first. Under row multipliers it is summed apart from the others.
    boolean reweighted = q.length > 0 && groups[0] == 0;
    int firstPlain = reweighted || (!withObjective && groups[0] == 0) ? 1 : 0;
    if (reweighted) {
      Kernels.multiply(weight, q, from, to, rowWeight);
      sums.total[0] += Kernels.dot(rowWeight, rows.loss, from, to);
      sums.tangents[0].add(scorer.tangents(weight, q, from, to));
      if (plan.slot().length > 0) {
        weighLoss(weight, rows.slope, 0, 1, from, to);
        gatherInto(plan.slot()[0], matrix, from, to);
      }
    }
    for (RowFunction function : FUNCTIONS) {
      addFunction(function, matrix, groups, firstPlain, from, to);
    }
    double factorOfQ = reweighted ? plan.factor()[0] : 0;
    if (plan.slot().length == 0) {
      addCombinedGradient(matrix, factorOfQ, from, to);
    }
    addCurvature(matrix, factorOfQ, from, to);
  }

  /**
   * Adds the segment to each of its groups that averages this function. They share the products.
   */
  private void addFunction(
      RowFunction function, BlockMatrix matrix, int[] groups, int first, int from, int to) {
    if (targets.length < groups.length) {
      targets = new double[groups.length][];
    }
    double[] weight = matrix.block.weights();
    double total = Kernels.dot(weight, function.values(rows), from, to);
    TangentSizes tangents =
        function.isLinear() ? null : scorer.tangents(weight, Block.ONES, from, to);
    double factor = 0;
    int count = 0;
    for (int k = first; k < groups.length; k++) {
      int g = groups[k];
      if (plan.function()[g] == function) {
        sums.total[g] += total;
        if (tangents != null) {
          sums.tangents[g].add(tangents);
        }
        factor += plan.factor()[g];
        if (plan.slot().length > 0 && plan.slot()[g] >= 0) {
          targets[count++] = sums.gradients[plan.slot()[g]];
        }
      }
    }
    factors.put(function, factor);
    if (count > 0) {
      Kernels.multiply(weight, function.slopes(rows), from, to, rowWeight);
      scorer.gather(matrix, rowWeight, from, to, targets, count);
    }
  }

  /** The Lagrangian's gradient in one product, where the groups' own are not kept. */
  private void addCombinedGradient(BlockMatrix matrix, double factorOfQ, int from, int to) {
    if (factorOfQ == 0 && factors.values().stream().allMatch(factor -> factor == 0)) {
      return;
    }
    double[] weight = matrix.block.weights();
    weighLoss(weight, rows.slope, factors.getOrDefault(RowFunction.LOSS, 0.0), factorOfQ, from, to);
    for (RowFunction function : FUNCTIONS) {
      double factor = factors.getOrDefault(function, 0.0);
      if (function != RowFunction.LOSS && factor != 0) {
        double[] slopes = function.slopes(rows);
        for (int i = from; i < to; i++) {
          rowWeight[i] += weight[i] * slopes[i] * factor;
        }
      }
    }
    gatherInto(0, matrix, from, to);
  }

  private void addCurvature(BlockMatrix matrix, double factorOfQ, int from, int to) {
    double plain = factors.getOrDefault(RowFunction.LOSS, 0.0);
    if (drawer == null || !(plain + factorOfQ > 0)) {
      return;
    }
    double[] weight = matrix.block.weights();
    weighLoss(weight, rows.curvature, plain, factorOfQ, from, to);
    if (stiffness.length > 0 && factorOfQ > 0) {
      drawer.drawWithThreshold(matrix, rowWeight, factorOfQ, stiffness, from, to);
    } else {
      drawer.draw(matrix, rowWeight, from, to);
    }
  }

  private void gatherInto(int slot, BlockMatrix matrix, int from, int to) {
    targets[0] = sums.gradients[slot];
    scorer.gather(matrix, rowWeight, from, to, targets, 1);
  }

  /** rowWeight = weight * derivative * (plain + factorOfQ * q). */
  private void weighLoss(
      double[] weight, double[] derivative, double plain, double factorOfQ, int from, int to) {
    double[] out = rowWeight;
    if (factorOfQ == 0) {
      for (int i = from; i < to; i++) {
        out[i] = weight[i] * (derivative[i] * plain);
      }
    } else {
      for (int i = from; i < to; i++) {
        out[i] = weight[i] * (derivative[i] * (plain + factorOfQ * q[i]));
      }
    }
  }

  /** The losses of the block that was just read whole. */
  public double[] losses(Block block) {
    return Arrays.copyOf(rows.loss, block.rows);
  }

  /** Its scores, for {@link ScoreLosses}. */
  public double[] storedScores(Block block) {
    return scorer.storedScores(block.rows);
  }

  /** Of the block that was just read; not to be changed. */
  public double[] scores() {
    return rows.score;
  }

  public PassSums sums() {
    return sums;
  }

  /** Adds each row of a block with its curvature, if the pass has a Hessian. */
  public void addToHessian(BlockMatrix matrix, double[] curvature) {
    if (drawer != null) {
      drawer.draw(matrix, curvature, 0, matrix.block.rows);
    }
  }

  public PassSums finish() {
    if (drawer != null) {
      drawer.finish();
    }
    return sums;
  }
}
