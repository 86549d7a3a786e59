package io.ipds.problems.learning.inference;

import io.ipds.data.text.CellText;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.TrainingSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The coefficients of a model of one score against their base levels: coefficients.csv. */
public final class CoefficientTable {
  public static final String NAME = "coefficients.csv";

  private static final Feature INTERCEPT =
      new Feature("(intercept)", Optional.empty(), Optional.empty());
  private static final List<String> COLUMNS =
      List.of(
          "feature", "level", "from", "to", "value", "standard_error", "p_value", "low", "high");

  /** One line of the table. */
  public record Row(Feature feature, Coefficient coefficient) {
    /** The start of a curve's piece; NaN for any other line, like {@link #to}. */
    public double from() {
      return feature.piece().map(Feature.Piece::from).orElse(Double.NaN);
    }

    public double to() {
      return feature.piece().map(Feature.Piece::to).orElse(Double.NaN);
    }
  }

  /** What a line is made of. {@code position} is that of the coefficient which it stands for. */
  private record Combination(Map<Integer, Double> factors, int position) {}

  private record Line(Feature feature, Combination combination) {}

  private final LinearModel model;
  private final boolean hasIntercept;
  private final BaseLevels bases;
  private final Optional<Covariance> covariance;

  /**
   * Each takes a solve with the whole matrix, and the file, the warnings and the report ask alike.
   */
  private final Map<Combination, Covariance.Spread> spreads = new HashMap<>();

  CoefficientTable(
      LinearModel model,
      TrainingSet data,
      Map<String, String> base,
      Optional<Covariance> covariance) {
    this.model = model;
    this.covariance = covariance;
    hasIntercept = data.scaling().hasIntercept();
    bases = new BaseLevels(data, base);
  }

  /** Empty if there are no standard errors. */
  public Optional<Covariance> covariance() {
    return covariance;
  }

  /** Whether the score is a log mean or log odds. One that needs a calibration is neither. */
  public boolean hasRelativities() {
    return model.loss() instanceof LogLinkLoss
        || (model.loss().name().equals("logistic") && model.calibration() == null);
  }

  public boolean isBase(int position) {
    return bases.restated(position).isEmpty();
  }

  /** At a position of the feature map. */
  public Coefficient at(int position) {
    return coefficient(restated(position));
  }

  /** What an empty cell of a text column adds, against its base level; empty if it has none. */
  public Optional<Coefficient> ofEmptyCells(String column) {
    return Optional.of(forEmptyCells(column))
        .filter(combination -> !combination.factors().isEmpty())
        .map(this::coefficient);
  }

  private Combination restated(int position) {
    return new Combination(bases.restated(position), position);
  }

  private Combination forEmptyCells(String column) {
    // Like the intercept, it multiplies 1.
    return new Combination(bases.ofEmptyCells(column), 0);
  }

  private Coefficient coefficient(Combination combination) {
    return new Coefficient(
        combination.factors().entrySet().stream()
            .mapToDouble(factor -> factor.getValue() * model.coefficient(0, factor.getKey()))
            .sum(),
        spread(combination).map(Covariance.Spread::standardError).orElse(Double.NaN));
  }

  private Optional<Covariance.Spread> spread(Combination combination) {
    return covariance
        .filter(known -> !combination.factors().isEmpty())
        .map(
            known ->
                spreads.computeIfAbsent(
                    combination, own -> known.ofCoefficient(own.factors(), own.position())));
  }

  /** A model without an intercept has one here if base levels have given it a value. */
  private Stream<Line> lines() {
    List<Feature> features = model.features().list();
    return Stream.concat(
        IntStream.rangeClosed(hasIntercept || !bases.isEmpty() ? 0 : 1, features.size())
            .mapToObj(j -> new Line(j == 0 ? INTERCEPT : features.get(j - 1), restated(j))),
        bases.columnsLackingEmptyTerm().stream()
            .map(
                column ->
                    new Line(
                        EmptyCell.of(column, model.features().inputs()).feature(),
                        forEmptyCells(column))));
  }

  public Stream<Row> rows() {
    return lines().map(line -> new Row(line.feature(), coefficient(line.combination())));
  }

  /** The lines whose standard error has this verdict. */
  List<Feature> judged(Covariance.Verdict verdict) {
    return lines()
        .filter(
            line -> spread(line.combination()).filter(own -> own.verdict() == verdict).isPresent())
        .map(Line::feature)
        .toList();
  }

  List<String> header() {
    return Stream.concat(
            COLUMNS.stream(), Stream.of("relativity").filter(name -> hasRelativities()))
        .toList();
  }

  /** Two texts and then numbers, of which those that do not exist are NaN. */
  List<?> cells(Row row) {
    Feature feature = row.feature();
    Coefficient own = row.coefficient();
    return List.<Object>of(
            feature.name(),
            feature.level().orElse(""),
            row.from(),
            row.to(),
            own.value(),
            own.standardError(),
            own.pValue(),
            own.low(),
            own.high(),
            Math.exp(own.value()))
        .subList(0, COLUMNS.size() + (hasRelativities() ? 1 : 0));
  }

  void write(Folder folder, CellText text) {
    CsvFile.write(folder, NAME, text, header(), rows().map(this::cells));
  }
}
