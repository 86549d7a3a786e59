package io.ipds.command;

import io.ipds.linalg.Doubles;
import io.ipds.output.ResultSummary;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import java.io.PrintWriter;
import java.util.Locale;

/** Progress on standard error: a bar on a terminal, and plain lines in a log. */
final class Console implements Listener {
  private static final int BAR = 20;

  /** In a log, every one of the first iterations has a line, and later ones a line a second. */
  private static final int EVERY_LINE = 200;

  private final PrintWriter err;
  private final boolean terminal;
  private double tolerance = 1e-6;
  private double shownAt = -1;
  private boolean barIsOpen;
  private boolean maximum;

  Console(PrintWriter err, boolean terminal) {
    this.err = err;
    this.terminal = terminal;
  }

  /** The bar is full at this relative gap. */
  void aimAt(double relativeGap) {
    tolerance = Math.max(relativeGap, 1e-16);
  }

  @Override
  public void maximising() {
    maximum = true;
  }

  @Override
  public void progress(Progress p) {
    if (p.iteration() > EVERY_LINE && p.seconds() - shownAt < (terminal ? 0.1 : 1)) {
      return;
    }
    shownAt = p.seconds();
    String figures = figures(p, maximum);
    if (terminal) {
      int filled =
          hasGap(p)
              ? (int) Doubles.clip(BAR * Math.log(p.relativeGap()) / Math.log(tolerance), 0, BAR)
              : 0;
      err.print(
          "\r[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] " + figures + "\u001b[K");
      barIsOpen = true;
    } else {
      err.println(String.format(Locale.ROOT, "iteration %-4d %s", p.iteration(), figures));
    }
    err.flush();
  }

  /**
   * A gap means nothing for an infeasible point, or while the bound is farther from the objective
   * than 0 is.
   */
  private static boolean hasGap(Progress p) {
    return p.feasible() && p.relativeGap() < 1;
  }

  static String figures(Progress p, boolean maximum) {
    return String.format(
        Locale.ROOT,
        "gap %-7s  violation %.1e  objective %-10s  passes %-5s %.1f s",
        hasGap(p) ? String.format(Locale.ROOT, "%.1e", p.relativeGap()) : "-",
        p.violation(),
        ResultSummary.number(maximum ? 0 - p.objective() : p.objective(), 5),
        ResultSummary.number(p.passes(), 4),
        p.seconds());
  }

  @Override
  public void note(String message) {
    endBar();
    err.println(printable(message));
    err.flush();
  }

  @Override
  public void warn(String message) {
    note("warning: " + message);
  }

  void endBar() {
    if (barIsOpen) {
      err.println();
      err.flush();
    }
    barIsOpen = false;
  }

  /** Users' text must not drive the terminal. */
  static String printable(String text) {
    return text.replaceAll("[\\p{Cntrl}&&[^\n]]", " ");
  }
}
