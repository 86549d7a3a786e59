package io.ipds.problems.learning.pass;

import io.ipds.engine.Shared;
import io.ipds.problems.learning.loss.SmoothedKink;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.TrainingSet;
import java.util.Iterator;
import java.util.stream.IntStream;
import org.apache.spark.api.java.function.FlatMapFunction;
import scala.Tuple2;

/**
 * The multipliers that the rows of a kinked loss have in one pass. They are not stored, since they
 * follow from the pass's point and smoothing.
 */
public record KinkMultipliers(
    Shared<BlockLayout> layout, SmoothedKink kink, double[] coefficients, long[] partitionStarts)
    implements FlatMapFunction<Block, Tuple2<Long, Double>> {
  public static KinkMultipliers at(TrainingSet data, SmoothedKink kink, double[] x) {
    return new KinkMultipliers(
        data.layout(), kink, data.scaling().forScoring(x), data.statistics().partitionStarts());
  }

  /** Each row as (its number in the input, its multiplier). */
  @Override
  public Iterator<Tuple2<Long, Double>> call(Block block) {
    FeatureScaling scaling = layout.get().scaling();
    RowBuffers rows = new RowBuffers();
    block
        .matrix(layout.get())
        .score(coefficients, 0, block.rows, rows.score, new double[scaling.means.length]);
    rows.evaluate(kink, block, scaling.labelCentre(), 0, block.rows);
    return IntStream.range(0, block.rows)
        .mapToObj(
            i ->
                new Tuple2<>(
                    block.rowNumber(i, partitionStarts),
                    kink.multiplier(rows.slope[i], rows.label[i])))
        .iterator();
  }
}
