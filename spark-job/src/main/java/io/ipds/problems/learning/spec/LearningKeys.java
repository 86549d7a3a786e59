package io.ipds.problems.learning.spec;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigValueFactory;
import io.ipds.job.JobSection;
import io.ipds.output.Folder;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.risk.Risk;
import io.ipds.problems.learning.spec.LearningSpec.Intercept;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;

/** Reads what a learning job is to fit. The Spark ML estimators state theirs in the same words. */
public final class LearningKeys {
  private static final List<String> GROUP_TYPES =
      Arrays.stream(ConstraintType.values()).map(ConstraintType::label).toList();

  private static final List<String> OBJECTIVE_TYPES =
      List.of("mean", "worst-group", "cvar", "chi-square", "kl", "rate", "cost");

  /** The keys that only some types of objective take. */
  private static final Map<String, List<String>> OBJECTIVE_KEYS =
      Map.of(
          "worst-group",
          List.of("by"),
          "cvar",
          List.of("tail"),
          "chi-square",
          List.of("penalty"),
          "kl",
          List.of("penalty"),
          "rate",
          AimKeys.OF_RATE,
          "cost",
          AimKeys.OF_COST);

  public static final double DEFAULT_L2 = 1e-4;
  public static final int DEFAULT_FOLDS = 5;

  private LearningKeys() {}

  /**
   * From plain keys, and from the HOCON text of the splines, the objective and of each constraint.
   */
  public static LearningSpec parse(
      Map<String, Object> keys, String splines, String objective, List<String> constraints) {
    try {
      Config config =
          ConfigFactory.parseMap(keys)
              .withFallback(ConfigFactory.parseString("splines = " + splines))
              .withValue("objective", ConfigFactory.parseString(objective).root())
              .withValue(
                  "constraints",
                  ConfigValueFactory.fromIterable(
                      constraints.stream()
                          .map(text -> ConfigFactory.parseString(text).root())
                          .toList()));
      return read(new JobSection(config, "", new Folder(new Configuration(false), "file:/")));
    } catch (ConfigException e) {
      throw new Refusal(
          "the splines, the objective or a constraint cannot be parsed: " + e.getMessage());
    }
  }

  public static LearningSpec read(JobSection root) {
    Loss loss = loss(root);
    OptionalInt folds = folds(root);
    Terms terms = Terms.read(root);
    double l2 = folds.isPresent() || terms.choosesL2() ? DEFAULT_L2 : root.number("l2", DEFAULT_L2);
    double l1 = root.number("l1", 0);
    boolean standardize = root.flag("standardize", true);
    Intercept intercept = intercept(root);
    Splines splines = terms.splines();
    if (terms.auto() && l2 == 0) {
      throw new Refusal(
          "terms = auto makes many overlapping terms that only their penalty holds, so l2 cannot be 0 with it: remove l2, which is then chosen too");
    }
    if (terms.auto() && !standardize) {
      throw new Refusal(
          "terms = auto gives each feature a scale of its own, so standardize = false has no meaning with it: remove one of them");
    }
    if (terms.auto() && intercept == Intercept.NONE) {
      throw new Refusal(
          "terms = auto chooses its curves and penalties for a model with an intercept, which intercept = none rules out: remove one of them");
    }
    JobSection objective = root.section("objective");
    String objectiveType = objectiveType(objective);
    Aim aim = AimKeys.read(objective, objectiveType, loss);
    Optional<Risk> risk = risk(objective, objectiveType);
    Selection rows = selection(objective);
    List<LearningSpec.GroupConstraint> constraints = new ArrayList<>();
    List<LearningSpec.CoefficientBound> bounds = new ArrayList<>();
    List<RateConstraint> rates = new ArrayList<>();
    for (JobSection constraint : root.sections("constraints")) {
      String type =
          constraint.choice(
              "type",
              Optional.empty(),
              Stream.of(RateConstraint.TYPES, GROUP_TYPES, List.of("coefficient"))
                  .flatMap(List::stream)
                  .toList());
      if (RateConstraint.TYPES.contains(type)) {
        rates.add(RateConstraint.read(constraint, type, selection(constraint)));
      } else if (GROUP_TYPES.contains(type)) {
        constraints.add(
            groupConstraint(
                constraint,
                Arrays.stream(ConstraintType.values())
                    .filter(known -> known.label().equals(type))
                    .findFirst()
                    .orElseThrow()));
      } else {
        bounds.add(bound(constraint));
      }
    }
    if (loss.hasClassScores()) {
      Stream.concat(
              constraints.stream()
                  .filter(c -> c.type().isGap())
                  .map(LearningSpec.GroupConstraint::key),
              splines.bounds().map(bound -> bound.key() + ".monotone"))
          .findFirst()
          .ifPresent(
              key -> {
                throw needsOneScore(key);
              });
    }
    splines.bounds().forEach(bounds::add);
    if (!rates.isEmpty()) {
      requireTwoClasses(rates.get(0).key(), loss);
    }
    if (!rates.isEmpty() && (risk.isPresent() || !rows.by().isEmpty())) {
      throw new Refusal(
          "objective.type must be mean, rate or cost under "
              + rates.get(0).key()
              + ", since with a rate constraint the aim is counted from the decisions. To protect the worst group, add { type = rate, rate = error, by = [...], at-most = ... }");
    }
    if (intercept == Intercept.NONE && (aim.isStated() || !rates.isEmpty())) {
      throw new Refusal(
          (rates.isEmpty() ? "objective" : rates.get(0).key())
              + " counts a classifier's decisions, and the search for those moves the threshold through the intercept, which intercept = none rules out: use intercept = free");
    }
    return new LearningSpec(
        loss,
        l2,
        folds,
        folds.isPresent() || terms.choosesL2(),
        l1,
        intercept,
        standardize,
        terms,
        rows,
        risk,
        constraints,
        bounds,
        rates,
        aim,
        confidence(root, rates),
        root.flag("weight-is-count").orElse(false));
  }

  /** Refuses what counts a classifier's decisions, unless the loss makes such decisions. */
  static void requireTwoClasses(String key, Loss loss) {
    if (loss.hasClassScores()) {
      throw needsOneScore(key);
    }
    if (!loss.classifies()) {
      throw new Refusal(
          key
              + " counts a classifier's decisions, but loss = "
              + loss.name()
              + " is for regression: use loss = logistic");
    }
  }

  /** The refusal of a key that loss = softmax cannot take. */
  static Refusal needsOneScore(String key) {
    return new Refusal(
        key
            + " needs one score for each row, but loss = softmax has one for each class: remove it, or use loss = logistic for one class against the rest");
  }

  /**
   * It is recorded only if given, so that the jobs of earlier results and checkpoints stay the
   * same.
   */
  private static Intercept intercept(JobSection root) {
    return root.has("intercept")
        ? Intercept.valueOf(
            root.choice("intercept", Optional.empty(), List.of("penalized", "free", "none"))
                .toUpperCase(Locale.ROOT))
        : Intercept.PENALIZED;
  }

  private static OptionalInt folds(JobSection root) {
    if (root.is("l2", "auto")) {
      return OptionalInt.of(root.whole("folds", 2, 100).map(Long::intValue).orElse(DEFAULT_FOLDS));
    }
    if (root.has("folds")) {
      throw new Refusal("folds applies only to l2 = auto: remove it");
    }
    return OptionalInt.empty();
  }

  private static Optional<Double> confidence(JobSection root, List<RateConstraint> rates) {
    Optional<Double> confidence = root.number("confidence");
    if (confidence.isPresent() && rates.isEmpty()) {
      throw new Refusal("confidence applies only to constraints on rates: add one, or remove it");
    }
    if (confidence.filter(level -> level < 0.5 || level >= 1).isPresent()) {
      throw root.refuse("confidence", "must be at least 0.5 and below 1, such as 0.95");
    }
    return confidence;
  }

  private static Loss loss(JobSection root) {
    LossType type = LossType.named(root.choice("loss", Optional.empty(), LossType.names()));
    for (LossType other : LossType.ALL) {
      for (String key : other.defaults().keySet()) {
        if (root.has(key) && !type.defaults().containsKey(key)) {
          throw new Refusal(key + " applies only to loss = " + other.name() + ": remove it");
        }
      }
    }
    Map<String, Double> parameters = new TreeMap<>(type.defaults());
    parameters.replaceAll(root::number);
    return type.with(parameters);
  }

  private static Selection selection(JobSection section) {
    return new Selection(section.text("where"), section.texts("by"));
  }

  /** It refuses the keys that belong to other types. */
  private static String objectiveType(JobSection objective) {
    List<String> ofSomeType =
        OBJECTIVE_KEYS.values().stream().flatMap(List::stream).distinct().sorted().toList();
    objective.allowing(Stream.concat(Stream.of("type", "where"), ofSomeType.stream()).toList());
    String type = objective.choice("type", Optional.of("mean"), OBJECTIVE_TYPES);
    for (String key : ofSomeType) {
      if (objective.has(key)
          && !takes(type, key)
          && !(key.equals("by") && objective.texts("by").isEmpty())) {
        throw new Refusal(
            objective.name(key)
                + " does not apply to type = "
                + type
                + ": remove it, or use type = "
                + OBJECTIVE_TYPES.stream()
                    .filter(other -> takes(other, key))
                    .collect(Collectors.joining(" or ")));
      }
    }
    return type;
  }

  private static boolean takes(String objectiveType, String key) {
    return OBJECTIVE_KEYS.getOrDefault(objectiveType, List.of()).contains(key);
  }

  private static Optional<Risk> risk(JobSection objective, String type) {
    if (type.equals("worst-group") && objective.texts("by").isEmpty()) {
      throw new Refusal(
          objective.name("by") + " is missing: list the columns that make the groups");
    }
    if (type.equals("cvar") && objective.positive("tail") > 1) {
      throw objective.refuse("tail", "is a fraction of the rows, so it must be at most 1");
    }
    return switch (type) {
      case "cvar" -> Optional.of(Risk.cvar(objective.positive("tail")));
      case "chi-square" -> Optional.of(Risk.chiSquare(objective.positive("penalty")));
      case "kl" -> Optional.of(Risk.kl(objective.positive("penalty")));
      default -> Optional.empty();
    };
  }

  private static LearningSpec.GroupConstraint groupConstraint(
      JobSection section, ConstraintType type) {
    section.allowing("type", "where", "by", "at-most");
    Selection rows = selection(section);
    if (type.isGap() && rows.by().isEmpty()) {
      throw new Refusal(
          section.name("by")
              + " is missing: a score gap compares groups, so list the columns that make them");
    }
    return new LearningSpec.GroupConstraint(
        section.prefix(), type, rows, section.required("at-most", section.number("at-most")));
  }

  private static LearningSpec.CoefficientBound bound(JobSection section) {
    section.allowing("type", "feature", "level", "at-least", "at-most");
    if (!section.has("at-least") && !section.has("at-most")) {
      throw new Refusal(section.prefix() + " bounds nothing: give at-least, at-most or both");
    }
    return new LearningSpec.CoefficientBound(
        section.prefix(),
        section.required("feature", section.text("feature")),
        section.text("level"),
        section.number("at-least").orElse(Double.NEGATIVE_INFINITY),
        section.number("at-most").orElse(Double.POSITIVE_INFINITY));
  }
}
