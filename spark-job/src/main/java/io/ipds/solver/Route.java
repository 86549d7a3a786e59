package io.ipds.solver;

import java.util.Locale;

/** The methods by which a solve goes. Each kind of problem chooses its route in one function. */
public enum Route {
  /** The paper's outer loop, on the whole problem. */
  OUTER_LOOP,
  /** The outer loop over a multiplier for each row. Its step 3 is a nested outer loop. */
  OUTER_LOOP_OVER_ROWS,
  /** Newton's method on the smoothed primal function of a kinked loss. */
  NEWTON_ON_KINK,
  /** Newton's method on the smoothed primal function of a risk. */
  NEWTON_ON_RISK,
  /** A convex fit, and then the search for a model that meets the rates. */
  RATE_SEARCH,
  /** The outer loop on each working set. The interior point method takes over if that fails. */
  WORKING_SETS,
  /** The interior point method on each working set. */
  INTERIOR_POINT,
  /** The interior point method while its answers are exact, and then {@link #WORKING_SETS}. */
  INTERIOR_POINT_FIRST,
  /** The outer loop on a sequence of problems, each with a proximal term. */
  PROXIMAL_STAGES,
  /**
   * Passes that price an allocation's units, each followed by the linear program of those in doubt.
   */
  SIFTING,
  /** Quasi-Newton steps on the smoothed dual function, and then {@link #SIFTING}. */
  SMOOTHING_THEN_SIFTING,
  /** Proximal stages of the outer loop for the prices, and then {@link #SIFTING} for the shares. */
  OUTER_LOOP_THEN_SIFTING,
  /** The outer loop on a stored sample. */
  SAMPLE_AVERAGE,
  /** The same for a start, and then Algorithm 2 on fresh samples. */
  STOCHASTIC_APPROXIMATION;

  /**
   * Whether the settings ask for the paper's schedule or for RPD, which only the outer loop has.
   */
  public static boolean needsOuterLoop(Settings settings) {
    return settings.isPaper() || settings.isRandomized();
  }

  /** The name in result.json. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
