package io.ipds.problems.learning.pass;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.RowFunction;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;

/**
 * One read of the rows: every group's mean of its function, and the gradients that are asked for.
 *
 * @param coefficients from {@code FeatureScaling.forScoring}
 * @param shortensStep see {@code TrackedMultipliers}
 */
public record Pass(
    Shared<BlockLayout> layout,
    Loss loss,
    double[] coefficients,
    Plan plan,
    Part part,
    HessianSample.Chances hessianChances,
    boolean shortensStep)
    implements Task<Block, PassSums> {

  /**
   * What to differentiate.
   *
   * @param factor by group: a row counts factor * weight times in the Lagrangian
   * @param function by group: what is averaged
   * @param slot by group: where its own gradient goes, without the factor, or -1 for nowhere. If
   *     this is empty, slot 0 gets the Lagrangian's gradient.
   */
  public record Plan(double[] factor, RowFunction[] function, int[] slot) implements Serializable {
    int gradients() {
      return slot.length == 0 ? 1 : Arrays.stream(slot).max().orElse(-1) + 1;
    }
  }

  /** Which rows to read: one of {@code stripes} slices, of one in every {@code stride} blocks. */
  public record Part(int stripe, int stripes, int stride) implements Serializable {
    public static final Part ALL = new Part(0, 1, 1);
  }

  public static Pass at(Shared<BlockLayout> layout, Loss loss, double[] x, Plan plan, Part part) {
    return new Pass(
        layout,
        loss,
        layout.get().scaling().forScoring(x),
        plan,
        part,
        HessianSample.Chances.NONE,
        false);
  }

  /** The same pass, at a point that lies on the way to the last one. */
  public Pass shorteningStep() {
    return new Pass(layout, loss, coefficients, plan, part, hessianChances, true);
  }

  /**
   * The same pass with a Hessian, given what {@link HessianSample#importance} is expected to be.
   */
  public Pass withHessian(long rows, double importance) {
    double wanted = layout.get().scaling().hessianPattern().sampleRows(rows);
    return new Pass(
        layout,
        loss,
        coefficients,
        plan,
        part,
        new HessianSample.Chances(
            wanted >= rows ? 1 : wanted / rows / 4, 0.75 * wanted / Math.max(importance, 1e-200)),
        shortensStep);
  }

  @Override
  public PassSums run(Iterator<Block> blocks) {
    PassReader reader = new PassReader(this);
    while (blocks.hasNext()) {
      reader.read(blocks.next(), PassReader.NONE);
    }
    return reader.finish();
  }

  @Override
  public PassSums merge(PassSums earlier, PassSums later) {
    return earlier.merge(later);
  }

  @Override
  public long carried() {
    return coefficients.length + 2L * plan.factor().length;
  }

  @Override
  public long returned() {
    long head = layout.get().scaling().hessianPattern().head.length;
    return (plan.gradients() + 1L) * coefficients.length
        + (hessianChances.least() > 0
            ? (1 + layout.get().scaling().hessianPattern().classPairs()) * head * head / 2
            : 0);
  }
}
