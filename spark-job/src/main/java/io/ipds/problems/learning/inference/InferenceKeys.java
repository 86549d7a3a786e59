package io.ipds.problems.learning.inference;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigValueFactory;
import io.ipds.data.Names;
import io.ipds.job.JobSection;
import io.ipds.output.Folder;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;

/**
 * What a job asks to be told of its coefficients.
 *
 * @param kind empty if it asks for no standard errors
 * @param base the base levels that it names, by feature
 */
public record InferenceKeys(Optional<Kind> kind, Map<String, String> base) {
  public static final String STANDARD_ERRORS = "standard-errors";
  public static final String BASE = "base";
  public static final InferenceKeys NONE = new InferenceKeys(Optional.empty(), Map.of());

  /** The values of the {@code standard-errors} key. */
  public enum Kind {
    /** From the expected information, with the variance that the loss implies. */
    MODEL,
    /** The sandwich, HC0, around the observed information. */
    ROBUST;

    String label() {
      return Names.folded(name());
    }
  }

  /** The keys are recorded only if given, so that a job without them keeps its fingerprint. */
  public static InferenceKeys read(JobSection root) {
    return new InferenceKeys(
        root.has(STANDARD_ERRORS)
            ? Optional.of(root.choice(STANDARD_ERRORS, Kind.MODEL))
            : Optional.empty(),
        root.allEntries(BASE));
  }

  /** From the kind's name and the HOCON text of the base levels. Either may be empty. */
  public static InferenceKeys parse(String kind, String base) {
    try {
      Config config = ConfigFactory.parseString(base).atKey(BASE);
      return read(
          new JobSection(
              kind.isEmpty()
                  ? config
                  : config.withValue(STANDARD_ERRORS, ConfigValueFactory.fromAnyRef(kind)),
              "",
              new Folder(new Configuration(false), "file:/")));
    } catch (ConfigException e) {
      throw new Refusal(
          "base must be such as { zone = north }, but cannot be parsed: " + e.getMessage());
    }
  }

  /** Says so if the job alone shows that it will get no standard errors. */
  public void announce(LearningSpec spec, Listener listener) {
    kind.flatMap(asked -> Obstacles.ofJob(spec))
        .ifPresent(reason -> listener.note("there will be no standard errors, since " + reason));
  }

  /** Refuses a base level that the rows lack. Call it before the fit, which is then not wasted. */
  public void requireBaseIn(LearningData training, LearningSpec spec) {
    if (!base.isEmpty()) {
      BaseLevels.requireKnown(base, training.scaling(spec).features());
    }
  }
}
