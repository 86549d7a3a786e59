package io.ipds.problems.learning.risk;

import io.ipds.engine.BlockStates;
import io.ipds.engine.SumTask;
import io.ipds.engine.Task;
import io.ipds.engine.Update;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassReader;
import io.ipds.problems.learning.pass.PassSums;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.TrainingSet;
import java.io.Serializable;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * Vectors with an entry for each row, and the rounds that work on them. Making one costs no round:
 * it stays an expression until the next pass stores it with the blocks.
 */
public final class RowVectorStore implements AutoCloseable {
  /** In a saved state, the id of the multipliers. */
  private static final int SAVED = 0;

  private final BlockStates<Block, RowState> states;
  private final Risk risk;

  /** How to get each vector that is still referred to. Storing one replaces its entry. */
  private final Map<RowVector, Supplier<RowVectorExpression>> expressions = new WeakHashMap<>();

  private final RowVector first;
  private List<RowVector> retained = List.of();
  private final Set<RowVector> stored = new HashSet<>();
  private int lastId = SAVED;

  /**
   * A pass under row multipliers q.
   *
   * @param meanWeight the mean of q: 1, but for rounding
   * @param penalty the mean of the risk's penalty on q
   */
  public record Weighted(
      PassSums sums, RowVector q, RowVector losses, double meanWeight, double penalty) {}

  public RowVectorStore(
      TrainingSet data, Risk risk, Optional<String> saved, Optional<String> scratch) {
    this.risk = risk;
    int selection = data.groups().loadedObjective();
    double totalWeight = data.groups().weight(0);
    states =
        data.blocks()
            .withStates(
                block ->
                    new RowState(block.shares(selection, totalWeight), new int[0], new double[0][]),
                saved,
                scratch);
    first =
        saved.isEmpty()
            ? ones()
            : define(
                states.reduce("resume the multipliers", new Largest()),
                () -> new RowVectorExpression.Stored(SAVED));
  }

  RowVector define(double max, Supplier<RowVectorExpression> expression) {
    RowVector vector = new RowVector(max);
    expressions.put(vector, expression);
    return vector;
  }

  RowVectorExpression expression(RowVector vector) {
    return Objects.requireNonNull(expressions.get(vector)).get();
  }

  /** The weights of the plain mean. */
  public RowVector ones() {
    return define(1, RowVectorExpression.Ones::new);
  }

  /** tau a + (1 - tau) b. */
  public RowVector mix(double tau, RowVector a, RowVector b) {
    return a.equals(b)
        ? a
        : define(
            tau * a.max() + (1 - tau) * b.max(),
            () -> new RowVectorExpression.Mix(tau, expression(a), expression(b)));
  }

  /** The saved multipliers, or else those of the plain mean. */
  public RowVector first() {
    return first;
  }

  /** From the next pass on, only these vectors stay, with that pass's multipliers and losses. */
  public void retain(List<RowVector> vectors) {
    retained = vectors;
  }

  /** Adds one vector to those that stay. */
  public void retainAlso(RowVector vector) {
    retained = Stream.concat(retained.stream(), Stream.of(vector)).toList();
  }

  <R> R reduce(String what, Task<RowState, R> task) {
    return states.reduce(what, task);
  }

  <R> R update(String what, Update<Block, RowState, R> update) {
    return states.update(what, update);
  }

  /** The smoothed dual response to these losses. */
  public RowVector respond(RowVector centre, RowVector losses, double rho) {
    double t = risk.threshold(this, centre, losses, rho);
    return define(
        risk.weight(centre.max(), losses.max(), rho, t),
        () ->
            new RowVectorExpression.Response(risk, expression(centre), expression(losses), rho, t));
  }

  /** Reads the rows, and in the same round stores the losses and every retained expression. */
  Weighted pass(Pass pass, RowVector q) {
    WeightedPass.Keep keep = keep(q);
    int lossesId = ++lastId;
    WeightedPass.Result result =
        states.update("pass with row multipliers", new WeightedPass(pass, risk, keep, lossesId));
    RowVector losses = stored(lossesId, result.max());
    stored.add(losses);
    return new Weighted(result.sums(), q, losses, result.means()[0], result.means()[1]);
  }

  <R> R read(String what, Update<Block, RowState, R> update) {
    return states.read(what, update);
  }

  /** An id under which an update may store a vector. */
  int newId() {
    return ++lastId;
  }

  /** The handle on a vector that the latest update stored. */
  RowVector stored(int id, double max) {
    return define(max, () -> new RowVectorExpression.Stored(id));
  }

  /** Reads some of the rows, and stores nothing. */
  PassSums read(Pass pass, RowVector q) {
    return states.read("sampled stripe", new Stripe(pass, expression(q)));
  }

  /** The expressions to store, q first. Handles refer to the stored vectors from now on. */
  WeightedPass.Keep keep(RowVector q) {
    List<RowVector> vectors = Stream.concat(Stream.of(q), retained.stream()).distinct().toList();
    List<RowVectorExpression> kept = vectors.stream().map(this::expression).toList();
    stored.clear();
    stored.addAll(vectors);
    int[] ids = new int[vectors.size()];
    for (int k = 0; k < ids.length; k++) {
      ids[k] = kept.get(k) instanceof RowVectorExpression.Stored already ? already.id() : ++lastId;
      RowVectorExpression held = new RowVectorExpression.Stored(ids[k]);
      expressions.put(vectors.get(k), () -> held);
    }

    return new WeightedPass.Keep(ids, kept);
  }

  /** Writes q so that a later run finds it as {@link #first}. */
  public void save(RowVector q, String folder) {
    states.save(folder, new Only(expression(q)));
  }

  /** The risk of these losses, and how the pair differs from an earlier one. */
  public Comparison compare(
      RowVector q, RowVector losses, RowVector earlierQ, RowVector earlierLosses) {
    double t = risk.threshold(this, ones(), losses, 0);
    double[] sums =
        states.reduce(
            "evaluate the risk",
            new Compare(
                risk,
                t,
                expression(q),
                expression(losses),
                expression(earlierQ),
                expression(earlierLosses)));
    return new Comparison(t + sums[0], sums[1], sums[2]);
  }

  /**
   * See {@link #compare}.
   *
   * @param bend the dual curvature along the step: minus the mean of the change in q times the
   *     change in the losses
   * @param distance the Bregman distance between the two q, there and back
   */
  public record Comparison(double risk, double bend, double distance) {}

  /** Whether the vector was stored by the latest pass. */
  public boolean holds(RowVector vector) {
    return stored.contains(vector);
  }

  /** Each of the objective's rows as (its number in the input, its entry of q). */
  public JavaRDD<Tuple2<Long, Double>> table(RowVector q, long[] partitionStarts) {
    RowVectorExpression expression = expression(q);
    return states
        .pairs()
        .flatMap(
            pair -> {
              double[] shares = pair._2().shares();
              double[] values = expression.values(pair._2());
              return IntStream.range(0, shares.length)
                  .filter(i -> shares[i] > 0)
                  .mapToObj(i -> new Tuple2<>(pair._1().rowNumber(i, partitionStarts), values[i]))
                  .iterator();
            });
  }

  @Override
  public void close() {
    states.close();
  }

  private record Stripe(Pass pass, RowVectorExpression q)
      implements Update<Block, RowState, PassSums> {
    @Override
    public PassSums run(
        Iterator<Block> blocks, Iterator<RowState> states, Consumer<RowState> next) {
      PassReader reader = new PassReader(pass);
      blocks.forEachRemaining(block -> reader.read(block, q.values(states.next())));
      return reader.finish();
    }

    @Override
    public PassSums merge(PassSums earlier, PassSums later) {
      return earlier.merge(later);
    }
  }

  private record Compare(
      Risk risk,
      double t,
      RowVectorExpression q,
      RowVectorExpression losses,
      RowVectorExpression earlierQ,
      RowVectorExpression earlierLosses)
      implements SumTask<RowState> {
    @Override
    public double[] run(Iterator<RowState> states) {
      double[] sums = new double[3];
      states.forEachRemaining(
          state ->
              add(
                  state.shares(),
                  q.values(state),
                  losses.values(state),
                  earlierQ.values(state),
                  earlierLosses.values(state),
                  sums));
      return sums;
    }

    private void add(
        double[] share,
        double[] weight,
        double[] loss,
        double[] oldWeight,
        double[] oldLoss,
        double[] sums) {
      double excess = 0;
      double bend = 0;
      double distance = 0;
      for (int i = 0; i < share.length; i++) {
        if (share[i] > 0) {
          excess += share[i] * risk.conjugate(loss[i] - t);
          bend -= share[i] * (weight[i] - oldWeight[i]) * (loss[i] - oldLoss[i]);
          distance +=
              share[i]
                  * (risk.distance(weight[i], oldWeight[i])
                      + risk.distance(oldWeight[i], weight[i]));
        }
      }
      Doubles.add(sums, 1, new double[] {excess, bend, distance});
    }
  }

  private record Only(RowVectorExpression q) implements UnaryOperator<RowState>, Serializable {
    @Override
    public RowState apply(RowState state) {
      return new RowState(state.shares(), new int[] {SAVED}, new double[][] {q.values(state)});
    }
  }

  private record Largest() implements Task<RowState, Double> {
    @Override
    public Double run(Iterator<RowState> states) {
      double max = 0;
      while (states.hasNext()) {
        max = Math.max(max, Doubles.maxAbs(states.next().vector(SAVED)));
      }
      return max;
    }

    @Override
    public Double merge(Double earlier, Double later) {
      return Math.max(earlier, later);
    }
  }
}
