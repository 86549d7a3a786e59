package io.ipds.problems.program.workingset;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.program.interior.Ray;
import io.ipds.problems.program.model.RowBlock;
import java.util.Iterator;

/**
 * The full pass along a ray: finds the rows that are not proved to keep holding. Of many, it keeps
 * those whose violation grows fastest.
 */
record RayScan(Ray ray, int wanted, long entriesPerRow)
    implements Task<RowBlock, ViolationScan.Found> {
  @Override
  public ViolationScan.Found run(Iterator<RowBlock> blocks) {
    ViolationScan.Found found = new ViolationScan.Found();
    found.whole = false;
    double[] slopes = new double[RowBlock.MAX_ROWS];
    double length = Doubles.norm(ray.direction());
    double share = Doubles.maxAbs(ray.shares());
    while (blocks.hasNext()) {
      RowBlock block = blocks.next();
      block.evaluate(ray.direction(), slopes);
      double error = 2 * length * (share + Rounded.afterOperations(block.longestRow() + 8.0));
      for (int i = 0; i < block.rows(); i++) {
        double beyond =
            Math.max(
                Double.isFinite(block.upper[i]) ? slopes[i] : Double.NEGATIVE_INFINITY,
                Double.isFinite(block.lower[i]) ? -slopes[i] : Double.NEGATIVE_INFINITY);
        double distance = beyond / Math.max(block.norm[i], Double.MIN_NORMAL);
        boolean isClear =
            block.isLinear() && beyond < -error * Math.max(block.norm[i], block.largest[i]);
        if (!isClear && found.wants(distance) && !ray.keeps(block.row(i))) {
          found.keep(new ViolationScan.Ranked(distance, block.row(i)), wanted);
        }
      }
    }
    return found;
  }

  @Override
  public ViolationScan.Found merge(ViolationScan.Found earlier, ViolationScan.Found later) {
    later.rows.forEach(row -> earlier.keep(row, wanted));
    return earlier;
  }

  @Override
  public long carried() {
    return 2L * ray.direction().length;
  }

  @Override
  public long returned() {
    return wanted * ViolationScan.numbersPerRow(entriesPerRow);
  }
}
