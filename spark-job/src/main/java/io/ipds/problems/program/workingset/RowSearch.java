package io.ipds.problems.program.workingset;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.problems.program.interior.Ray;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.SolveContext;

/**
 * The working set of one solve, and the passes over all rows that certify a point and extend the
 * set.
 */
public final class RowSearch {
  /** A pass brings at most about this many coefficients to the driver. */
  private static final long MAX_ENTRIES = 2_000_000;

  /** A pass costs far more than a row of the set, so it brings more rows than can be active. */
  private static final long ROWS_PER_VARIABLE = 20;

  /** It brings at least the first number of rows, or the second if they are very long. */
  private static final long USUAL_ROWS = 1000;

  private static final long MIN_ROWS = 100;

  /**
   * The set is pruned beyond this many passes' rows; later without strong convexity, where it needs
   * more to stay bounded.
   */
  private static final long MAX_SCANS_KEPT = 4;

  private static final long MAX_SCANS_KEPT_IF_FLAT = 8;

  private final Program program;
  private final SolveContext context;
  private final Certificate certificate;
  private final Shards<RowBlock> blocks;
  private final long rowCount;
  private final long entriesPerRow;
  private final int rowsPerScan;
  private WorkingSet set;

  public RowSearch(Program program, SolveContext context, Certificate certificate) {
    this.program = program;
    this.context = context;
    this.certificate = certificate;
    blocks = program.constraints().blocks().forSolve(context.budget());
    rowCount = program.constraints().size().rows();
    entriesPerRow = 1 + program.constraints().size().entries() / Math.max(1, rowCount);
    long wanted = Math.max(USUAL_ROWS, ROWS_PER_VARIABLE * program.variables().count());
    rowsPerScan = (int) Math.max(MIN_ROWS, Math.min(wanted, MAX_ENTRIES / entriesPerRow));
    set = new WorkingSet(program.variables().boundRows().stream(), false);
  }

  public WorkingSet set() {
    return set;
  }

  /** What a pass found at a point, and whether the working set gained a row. */
  record Scanned(Candidate point, boolean gained) {}

  /**
   * Offers x to the certificate. A set that has grown large keeps only the sides that are in {@code
   * latest}, or that prove the bound.
   */
  public Scanned scan(double[] x, SideMultipliers latest) {

    ViolationScan.Found found =
        run(
            "evaluate every constraint",
            new ViolationScan(
                x,
                rowsPerScan,
                context.settings(),
                entriesPerRow,
                !program.convexity().isStrong() && set.constraintRows() == 0));
    Candidate point = program.variables().candidate(x, found.violations);
    certificate.offer(point);
    SideMultipliers proving = SideMultipliers.ofPairs(certificate.multipliers());
    if (set.constraintRows()
        > (program.convexity().isStrong() ? MAX_SCANS_KEPT : MAX_SCANS_KEPT_IF_FLAT)
            * rowsPerScan) {
      set = set.keeping(side -> latest.of(side) != 0 || proving.of(side) != 0);
    }
    return new Scanned(point, extend(found));
  }

  /** Whether the ray keeps every row. If not, the set gains some that it leaves. */
  public boolean keepsAllRows(Ray ray) {
    if (set.isComplete()) {
      return true;
    }
    ViolationScan.Found found =
        run("follow the ray in every constraint", new RayScan(ray, rowsPerScan, entriesPerRow));
    extend(found);
    return found.rows.isEmpty();
  }

  private ViolationScan.Found run(String what, Task<RowBlock, ViolationScan.Found> pass) {
    context.budget().chargeRead(rowCount, Math.max(1, rowCount), false, true);
    return blocks.reduce(what, pass);
  }

  private boolean extend(ViolationScan.Found found) {
    long before = set.constraintRows();
    set = set.plus(found);
    return set.constraintRows() > before;
  }
}
