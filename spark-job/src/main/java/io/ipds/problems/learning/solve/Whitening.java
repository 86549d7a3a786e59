package io.ipds.problems.learning.solve;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.pass.DesignRows;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.ResidualColumn;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The coordinates of a fit without a ridge. It replaces each of the {@link WeakColumns} by its
 * residual, scaled to 1, until every direction either moves the scores visibly or not at all. A
 * radius in these coordinates hides no better model.
 */
final class Whitening {
  /** A polynomial takes a round for each power. */
  private static final int MAX_ROUNDS = 12;

  /**
   * A row no longer pulls on the model if its loss, or its group's multiplier, is below this share
   * of the objective's.
   */
  private static final double NEGLIGIBLE = 1e-3;

  private static final int MAX_NAMED = 5;

  private final Budget budget;
  private LearningProblem problem;

  /** The positions of the features that are redundant on all rows. */
  private final Set<Integer> redundant = new TreeSet<>();

  private final Set<Integer> irreplaceable = new TreeSet<>();

  /** Whether the last look ran to its end. */
  private boolean isFinished;

  /** Reads all rows at least once, if the budget allows. */
  Whitening(TrainingSet data, LearningSpec spec, Budget budget) {
    this.budget = budget;
    problem = LearningProblem.of(data, spec);
    if (!spec.standardize() && spec.l1() == 0) {
      rescale(List.of());
    }
    whiten(problem.coldStart().x(), problem.functions().plainMultipliers(), -1, redundant);
  }

  /** The problem in the present coordinates. */
  LearningProblem problem() {
    return problem;
  }

  /** Whether the last look ran to its end, and left no weak direction. */
  boolean isSound() {
    return isFinished && irreplaceable.isEmpty();
  }

  /**
   * Looks again without the rows that a model has let loose, since one huge cell among those can
   * hide what its column says of all other rows.
   */
  void lookAt(double[] x, double[] lambda, double objective) {
    if (!rowsCanComeLoose()) {
      return;
    }
    // Under row multipliers, only a loss above the objective is sure to have one.
    double negligibleLoss = (problem.spec().risk().isPresent() ? 1 : NEGLIGIBLE) * objective;
    double largest = Doubles.maxAbs(Arrays.copyOf(lambda, problem.functions().objectiveCount()));
    whiten(
        x,
        Doubles.of(lambda.length, j -> lambda[j] < NEGLIGIBLE * largest ? 0 : lambda[j]),
        negligibleLoss,
        new TreeSet<>(redundant));
  }

  boolean rowsCanComeLoose() {
    return problem.spec().loss().isOneSided(problem.data().statistics().label().min());
  }

  /** Adds to {@code idle} the positions that are redundant on these rows. */
  private void whiten(double[] x, double[] lambda, double negligibleLoss, Set<Integer> idle) {
    double[] model = problem.data().scaling().toOriginal(x);
    isFinished = false;
    for (int round = 0; round < MAX_ROUNDS && !isFinished && budget.affords(2); round++) {
      Optional<List<WeakColumns.Found>> found =
          new WeakColumns(problem, rows(model, lambda, negligibleLoss), budget).find(idle);
      if (found.isEmpty()) {
        return;
      }
      irreplaceable.clear();
      of(found.get(), WeakColumns.Kind.IRREPLACEABLE)
          .forEach(own -> irreplaceable.add(own.position()));
      of(found.get(), WeakColumns.Kind.REDUNDANT).forEach(own -> idle.add(own.position()));
      List<ResidualColumn> replacements = of(found.get(), WeakColumns.Kind.REPLACEABLE);
      isFinished = replacements.isEmpty();
      if (!isFinished) {
        rescale(replacements);
      }
    }
  }

  private static List<ResidualColumn> of(List<WeakColumns.Found> found, WeakColumns.Kind kind) {
    return found.stream()
        .filter(one -> one.kind() == kind)
        .map(WeakColumns.Found::residual)
        .toList();
  }

  private DesignRows rows(double[] model, double[] lambda, double negligibleLoss) {
    TrainingSet data = problem.data();
    GroupFunctions functions = problem.functions();
    // With each row's weight for its curvature, the mean leverage is the order of the matrix.
    double importance =
        data.statistics().label().weight() * data.scaling().hessianPattern().headSize();
    Pass pass =
        Pass.at(
                data.layout(),
                problem.spec().loss(),
                data.scaling().fromOriginal(model),
                new Pass.Plan(functions.factors(lambda), functions.rowFunctions(), new int[0]),
                Pass.Part.ALL)
            .withHessian(data.statistics().rows(), importance);
    return new DesignRows(pass, functions.usedGroups(), negligibleLoss);
  }

  /** Standardises the columns, and puts these in the place of some. */
  private void rescale(List<ResidualColumn> replacements) {
    TrainingSet data = problem.data();
    Map<Integer, ResidualColumn> all = new TreeMap<>(WeakColumns.order(problem));
    Stream.concat(data.scaling().residuals().stream(), replacements.stream())
        .forEach(residual -> all.put(residual.position(), residual));
    FeatureScaling scaling =
        new FeatureScaling(
            data.statistics(),
            true,
            problem.spec().hasIntercept(),
            problem.spec().loss(),
            List.copyOf(all.values()));
    problem =
        LearningProblem.of(
            new TrainingSet(
                data.blocks(),
                data.statistics(),
                data.blocks().share(new BlockLayout(scaling, data.groups()))),
            problem.spec());
  }

  /** Names the weak directions that are left, if any are. */
  Optional<String> obstacle() {
    return names(irreplaceable)
        .map(
            names ->
                "Under l2 = 0 a far better model may exist, since "
                    + names
                    + " can be told from the other features only by small differences, or has a few huge cells. That cannot be solved for among sparse features, or among those with bounds or l1: give such a difference a column of its own, mend the huge cells, or set l2 above 0.");
  }

  Optional<String> warning() {
    int numeric = problem.data().scaling().features().numericCount();
    return names(redundant.stream().filter(j -> j <= numeric).toList())
        .map(
            names ->
                "other features determine "
                    + names
                    + " to within rounding. Under l2 = 0 many models then fit equally well, so those features' coefficients mean nothing one by one. Leave out what is named here, with exclude");
  }

  private Optional<String> names(Collection<Integer> positions) {
    if (positions.isEmpty()) {
      return Optional.empty();
    }
    FeatureScaling scaling = problem.data().scaling();
    List<Feature> features = scaling.features().list();
    return Optional.of(
        positions.stream()
                .limit(MAX_NAMED)
                .map(j -> "'" + Names.brief(scaling.describe(j, features)) + "'")
                .collect(Collectors.joining(", "))
            + (positions.size() > MAX_NAMED
                ? " and " + (positions.size() - MAX_NAMED) + " more"
                : ""));
  }
}
