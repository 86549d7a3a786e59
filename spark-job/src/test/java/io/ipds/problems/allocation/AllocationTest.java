package io.ipds.problems.allocation;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.testing.PlainTable;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import io.ipds.testing.Workspace.Outcome;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.optim.linear.LinearConstraint;
import org.apache.commons.math3.optim.linear.LinearConstraintSet;
import org.apache.commons.math3.optim.linear.LinearObjectiveFunction;
import org.apache.commons.math3.optim.linear.NoFeasibleSolutionException;
import org.apache.commons.math3.optim.linear.NonNegativeConstraint;
import org.apache.commons.math3.optim.linear.Relationship;
import org.apache.commons.math3.optim.linear.SimplexSolver;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Allocations through the command, against the simplex method, enumeration and closed forms. */
class AllocationTest {
  private static final String JOB = "problem = allocation, data.path = t.csv, maximize = value\n";
  private static final String ONE_EACH = JOB + "each.by = [unit]\n";

  private Workspace work;

  @BeforeEach
  void prepare(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private static double bound(Outcome solved) {
    return solved.result().get("upperBound").asDouble();
  }

  private static String status(Outcome solved) {
    return solved.result().get("status").asText();
  }

  private double[] shares(Outcome solved, int rows) {
    double[] shares = new double[rows];
    work.read(solved.folder().resolve("allocation.csv"))
        .lines()
        .skip(1)
        .map(line -> line.split(","))
        .forEach(
            cells ->
                shares[Integer.parseInt(cells[cells.length - 2])] =
                    Double.parseDouble(cells[cells.length - 1]));
    return shares;
  }

  /** Four units of three rows, under every kind of limit, with its linear program written out. */
  private final class Small {
    static final int ROWS = 12;
    final double[] value;
    final List<LinearConstraint> rows = new ArrayList<>();
    final String job;

    Small(int seed) {
      Random random = new Random(seed);
      value = random.ints(ROWS, -2, seed % 2 == 0 ? 4 : 100).asDoubleStream().toArray();
      double[] cost = random.ints(ROWS, -1, 10).asDoubleStream().toArray();
      double[] size = random.ints(ROWS, 1, 5).asDoubleStream().toArray();
      int least = random.nextInt(2);
      int most = 1 + random.nextInt(2);
      int budget = 2 + random.nextInt(14);
      work.write(
          "t.csv",
          new PlainTable(ROWS)
              .with("unit", i -> i % 4)
              .with("kind", i -> "k" + i / 6)
              .with("value", i -> value[i])
              .with("cost", i -> cost[i])
              .with("size", i -> size[i])
              .csv());
      job =
          JOB
              + "each { by = [unit], at-least = "
              + least
              + ", at-most = "
              + most
              + " }\n"
              + "constraints = [{sum = cost, by = [kind], at-most = "
              + budget
              + "},"
              + " {where = \"size >= 1 and unit < 3\", at-least = 2, at-most = 4},"
              + " {sum = cost, per = size, at-least = 0.5, at-most = 2}]\n";
      IntStream.range(0, ROWS).forEach(k -> between(i -> i == k ? 1 : 0, 0, 1));
      IntStream.range(0, 4).forEach(unit -> between(i -> i % 4 == unit ? 1 : 0, least, most));
      IntStream.range(0, 2)
          .forEach(kind -> between(i -> i / 6 == kind ? cost[i] : 0, -100, budget));
      between(i -> i % 4 < 3 ? 1 : 0, 2, 4);
      between(i -> cost[i] - 0.5 * size[i], 0, 1000);
      between(i -> cost[i] - 2 * size[i], -1000, 0);
    }

    private void between(IntToDoubleFunction coefficient, double low, double high) {
      rows.add(new LinearConstraint(Doubles.of(ROWS, coefficient), Relationship.GEQ, low));
      rows.add(new LinearConstraint(Doubles.of(ROWS, coefficient), Relationship.LEQ, high));
    }

    boolean meets(double[] shares, double slack) {
      return rows.stream()
          .allMatch(
              row ->
                  (row.getRelationship() == Relationship.LEQ ? 1 : -1)
                          * (Doubles.dot(row.getCoefficients().toArray(), shares) - row.getValue())
                      <= slack);
    }

    OptionalDouble optimum() {
      try {
        return OptionalDouble.of(
            new SimplexSolver()
                .optimize(
                    new LinearObjectiveFunction(value, 0),
                    new LinearConstraintSet(rows),
                    GoalType.MAXIMIZE,
                    new NonNegativeConstraint(true))
                .getValue());
      } catch (NoFeasibleSolutionException e) {
        return OptionalDouble.empty();
      }
    }

    OptionalDouble wholeOptimum() {
      return IntStream.range(0, 1 << ROWS)
          .mapToObj(bits -> Doubles.of(ROWS, i -> (bits >> i) & 1))
          .filter(shares -> meets(shares, 0))
          .mapToDouble(shares -> Doubles.dot(value, shares))
          .max();
    }
  }

  @Test
  void fractionsReachTheSimplexOptimumAndWholeSharesMeetEveryLimit() {
    Set<String> seen = new HashSet<>();
    int best = 0;
    int solvable = 0;
    for (int seed = 0; seed < 40; seed++) {
      Small small = new Small(seed);
      Outcome fractional = work.solve(small.job + "shares = fractional");
      OptionalDouble optimum = small.optimum();
      seen.add(status(fractional));
      assertEquals(
          optimum.isPresent() ? "optimal" : "infeasible", status(fractional), "seed " + seed);
      work.verify(fractional).optimal();
      if (optimum.isEmpty()) {
        continue;
      }
      assertTrue(bound(fractional) >= optimum.getAsDouble() - 1e-10);
      assertEquals(
          optimum.getAsDouble(),
          Doubles.dot(small.value, shares(fractional, Small.ROWS)),
          2e-6 * (1 + Math.abs(bound(fractional))));
      assertTrue(small.meets(shares(fractional, Small.ROWS), 1e-4));

      Outcome whole = work.solve(small.job);
      OptionalDouble wholeOptimum = small.wholeOptimum();
      assertEquals(wholeOptimum.isPresent() ? 0 : 4, whole.code(), "seed " + seed + whole.out());
      assertEquals(wholeOptimum.isPresent(), small.meets(shares(whole, Small.ROWS), 0));
      work.verify(whole).optimal();
      solvable += wholeOptimum.isPresent() ? 1 : 0;
      best += wholeOptimum.equals(OptionalDouble.of(whole.objective())) ? 1 : 0;
    }
    assertEquals(Set.of("optimal", "infeasible"), seen);
    assertTrue(best >= 0.9 * solvable, best + " of " + solvable);
  }

  /**
   * Each unit has item i % items, and else one worth 1 that has no limit. The best take an item's
   * few places.
   */
  private double oneItemEach(int units, int items, int places, IntToDoubleFunction value) {
    work.write(
        "t.csv",
        new PlainTable(2 * units)
            .with("unit", i -> i % units)
            .with("item", i -> i < units ? "i" + i % items : "none")
            .with("value", i -> i < units ? value.applyAsDouble(i) : 1)
            .csv());
    return units
        + IntStream.range(0, items)
            .mapToDouble(
                item ->
                    -IntStream.iterate(item, i -> i < units, i -> i + items)
                        .mapToDouble(i -> Math.min(0, 1 - value.applyAsDouble(i)))
                        .sorted()
                        .limit(places)
                        .sum())
            .sum();
  }

  private static String supply(int places) {
    return ONE_EACH
        + "constraints = [{by = [item], where = \"item != 'none'\", at-most = "
        + places
        + "}]\n";
  }

  private static double distinct(int i) {
    return 7919L * i % 100_003 / 25_000.0;
  }

  @ParameterizedTest
  @CsvSource({
    "5, false, sifting, 25",
    "5, true, sifting, 40",
    "500, false, smoothing-then-sifting, 60",
    "500, true, smoothing-then-sifting, 120"
  })
  void aTableFarLargerThanItsSampleGetsItsOptimumWithTiesOrWithout(
      int items, boolean tied, String route, int passes) {
    int places = 30_000 / items;
    double optimum =
        oneItemEach(
            110_000, items, places, tied ? i -> (int) distinct(i) : AllocationTest::distinct);
    Outcome solved = work.solve(supply(places)).optimal();
    assertEquals("optimal", status(solved));
    assertEquals(optimum, solved.objective(), 1e-6 * optimum);
    assertTrue(bound(solved) >= optimum * (1 - 1e-12));
    assertEquals(route, solved.result().get("route").asText());
    assertTrue(solved.passes() <= passes, solved.out());
  }

  @Test
  void executorsGiveTheDriversRowsAndYesterdaysPricesSavePasses() {
    oneItemEach(30_000, 4, 2000, AllocationTest::distinct);
    Outcome driver = work.solve(supply(2000), "data.partitions=3").optimal();
    Outcome executors =
        work.solve(supply(2000), "data.partitions=3", "solver.placement=executors").optimal();
    assertTrue(executors.result().get("rounds").asInt() > 0);
    assertEquals(
        work.read(driver.folder().resolve("allocation.csv")),
        work.read(executors.folder().resolve("allocation.csv")));
    work.verify(executors).optimal();
    assertTrue(
        work.solve(supply(2010), "solver.warm-start=" + driver.folder()).optimal().passes()
            < driver.passes());
  }

  @ParameterizedTest
  @ValueSource(strings = {"solver.schedule=paper", "solver.method=randomized"})
  void theOuterLoopNearsTheOptimumByItself(String setting) {
    double optimum = oneItemEach(1000, 4, 60, AllocationTest::distinct);
    Outcome alone = work.solve(supply(60), setting, "solver.max-passes=390");
    assertEquals("limit", status(alone));
    assertTrue(alone.result().get("fullSteps").asInt() > 150);
    assertTrue(
        bound(alone) >= optimum && bound(alone) < 1.002 * optimum,
        bound(alone) + " against " + optimum);
    assertEquals(optimum, work.solve(supply(60), setting).optimal().objective(), 1e-6 * optimum);
  }

  @Test
  void aPathLoadsOnceAndPricesAreTheSlopesOfTheTotal() {
    oneItemEach(1000, 1, 0, AllocationTest::distinct);
    Path job = work.write("job.conf", supply(1));
    Path output = work.root().resolve("path");
    Outcome path =
        work.run(
                output,
                "path",
                job,
                "--vary",
                "constraints[0].at-most=100,101,99",
                "--output",
                output)
            .optimal();
    assertFalse(path.err().contains("loading the data again"));
    List<String[]> lines =
        work.read(output.resolve("path.csv")).lines().skip(1).map(line -> line.split(",")).toList();
    double[] totals = lines.stream().mapToDouble(cells -> Double.parseDouble(cells[3])).toArray();
    String prices = work.read(output.resolve(lines.get(0)[2]).resolve("prices.csv")).strip();
    double price = Double.parseDouble(prices.substring(prices.lastIndexOf(',') + 1));
    assertTrue(
        totals[1] - totals[0] - 1e-5 <= price && price <= totals[0] - totals[2] + 1e-5, prices);
  }

  @Test
  void decimalsThatAddUpToALimitMeetItAndCellsStayAsTheyAreSpelled() {
    work.write(
        "t.csv",
        "name,row,code,cost,value\n=a,9,007,0.10,5\n\"b,<i>\",8,010,0.20,6\nc,7,011,0.25,1\n");
    Outcome solved =
        work.solve(JOB + "constraints = [{sum = cost, at-most = 0.3}, {by = [name], at-most = 1}]")
            .optimal();
    assertEquals(
        "name,input_row,code,cost,value,row,share\n'=a,9,007,0.10,5,0,1\n\"b,<i>\",8,010,0.20,6,1,1\n",
        work.read(solved.folder().resolve("allocation.csv")));
    assertFalse(work.read(solved.folder().resolve("report.html")).contains("<i>"));
    work.verify(solved).optimal();
  }

  @Test
  void aLimitThatOnlyFractionsMeetStallsAndAConflictIsProved() {
    work.write("t.csv", "unit,kind,cost,value\na,x,2,1\nb,x,4,1\nc,y,6,1\n");
    Outcome odd = work.solve(JOB + "constraints = [{sum = cost, at-least = 5, at-most = 5}]");
    assertEquals("stalled", status(odd));
    assertTrue(odd.result().get("reason").asText().contains("constraints[0]: cost"), odd.out());
    Outcome conflict =
        work.solve(
            JOB + "constraints = [{by = [kind], at-least = 2}, {sum = cost, at-most = 100}]");
    assertEquals(3, conflict.code());
    assertEquals(
        "[\"constraints[0]: count (kind = y) >= 2\"]",
        conflict.result().at("/conflict/constraints").toString());
    assertFalse(Files.exists(conflict.folder().resolve("allocation.csv")));
  }

  @Test
  void nothingIsChosenWhereNothingPays() {
    work.write("t.csv", "cost,value\n1,0\n1,-1\n");
    Outcome solved = work.solve(JOB + "constraints = [{sum = cost, at-most = 5}]").optimal();
    assertEquals("cost,value,row,share\n", work.read(solved.folder().resolve("allocation.csv")));
    assertEquals("optimal", status(solved));
    work.verify(solved).optimal();
  }

  @Test
  void badInputIsRefusedWithItsPlace() {
    work.write("t.csv", "unit,kind,cost,value\na,x,2,1\na,y,-4,1\nb,y,6,\n");
    work.solve(JOB).refused("line 4", "'value'", "empty");
    work.write("t.csv", "unit,kind,cost,value\na,x,2,1\na,y,-4,1\nb,y,6,1\n");
    work.solve(JOB + "each {by = [unit], at-least = 2, at-most = 2}")
        .refused("line 4", "the unit 'b' has fewer rows");
    work.solve(JOB + "constraints = [{sum = value, per = cost, at-most = 1}]")
        .refused("line 3", "negative");
    work.solve(JOB + "constraints = [{where = \"kind = 'z'\", at-most = 1}]")
        .refused("selects no rows");
    work.solve(JOB + "constraints = [{sum = kind, at-most = 1}]")
        .refused("constraints[0].sum", "must hold numbers");
    work.solve(JOB + "constraints = [{sum = cost}]").refused("bounds nothing");
    work.solve(JOB + "minimize = cost").refused("either maximize or minimize");
    work.write("l.csv", "kind,upper\nx,1\n");
    String limited = JOB + "constraints = [{by = [kind], limits.path = l.csv}]";
    work.solve(limited).refused("has no row for count (kind = y)");
    assertEquals(2, work.solve(limited, "constraints[0].at-most=1").optimal().objective());
    work.write("t.csv", new PlainTable(100_001).with("unit", i -> 1).with("value", i -> i).csv());
    work.solve(ONE_EACH).refused("line 2", "over 100000 rows");
    work.solve(JOB + "constraints = [{by = [value], at-most = 1}]")
        .refused("constraints[0].by", "over 100000");
  }

  @Test
  void verifyNoticesChangedRowsAndPrices() {
    oneItemEach(200, 2, 20, AllocationTest::distinct);
    Outcome solved = work.solve(supply(20)).optimal();
    Map<String, UnaryOperator<String>> changes =
        Map.of(
            "allocation.csv", text -> text + "0,i0,0.0,0,1\n",
            "prices.csv", text -> text.replace(",20.0,20.0,", ",20.0,19.0,"),
            "state.json", text -> text.replaceAll("\" : \\d\\.", "\" : 9."));
    changes.forEach(
        (name, change) -> {
          Path file = solved.folder().resolve(name);
          String written = work.read(file);
          work.write(file.toString(), change.apply(written));
          assertEquals(1, work.verify(solved).code(), name);
          work.write(file.toString(), written);
        });
    work.verify(solved).optimal();
  }

  @Test
  void newUnitsTakeWhatIsWorthMostAfterThePrices() {
    work.write("t.csv", "unit,item,value\na,gold,10\nb,gold,6\nc,gold,5\nc,tin,1\n");
    Outcome solved = work.solve(ONE_EACH + "constraints = [{by = [item], at-most = 1}]").optimal();
    Path input =
        work.write("new.csv", "unit,item,value\nx,gold,5.9\nx,lead,0.5\ny,gold,11\nz,gold,12\n");
    Path output = work.root().resolve("chosen.csv");
    Outcome applied =
        work.run(output, "predict", solved.folder(), "--input", input, "--output", output)
            .optimal();
    assertEquals(
        "unit,item,value,row,share\nx,lead,0.5,1,1\ny,gold,11,2,1\nz,gold,12,3,1\n",
        work.read(output));
    assertTrue(applied.err().contains("item = lead"), applied.err());
  }

  @Test
  void aParquetFolderKeepsItsTypesAndIsNumberedByItsFiles() {
    SparkSession spark = TestSpark.SESSION;
    String folder = work.root().resolve("choices").toString();
    // The later file is the larger, which Spark reads first.
    spark
        .range(0, 1000, 1, 1)
        .selectExpr(
            "id",
            "id % 300 as unit",
            "cast(id as decimal(9, 2)) as value",
            "array(id) as tags",
            "date'2026-01-02' as day",
            "if(id < 100, 0, 1) as part")
        .write()
        .partitionBy("part")
        .parquet(folder);
    Outcome solved =
        work.solve(
                ONE_EACH
                    + "data.path = choices, constraints = [{where = \"day > date'2026-01-01'\", at-most = 10}]")
            .optimal();
    Dataset<Row> chosen = spark.read().parquet(solved.folder().resolve("allocation").toString());
    assertEquals(
        10,
        chosen
            .where("row = id and tags[0] = id and id >= 990 and share = 1 and year(day) = 2026")
            .count());
    assertEquals(10, chosen.count());
    work.verify(solved).optimal();
  }

  @Test
  void aBudgetForPartOfOneRowAmongThousandsIsSpentOnTheBest() {
    StringBuilder rows = new StringBuilder("cost,value\n");
    double bestRate = 0;
    for (int i = 0; i < 6000; i++) {
      double cost = 20_000 + 37 * (i % 1000);
      double value = cost * (1 + distinct(i % 1000) / 1000) / 50_000;
      rows.append(cost).append(',').append(value).append('\n');
      bestRate = Math.max(bestRate, value / cost);
    }
    work.write("t.csv", rows.toString());
    Outcome solved =
        work.solve(JOB + "shares = fractional, constraints = [{sum = cost, at-most = 500}]")
            .optimal();
    assertEquals(500 * bestRate, solved.objective(), 2e-6 * 500 * bestRate);
  }

  @Test
  void aBudgetForOneRowInAThousandIsFilledWithTheBestRates() {
    Random random = new Random(1);
    StringBuilder rows = new StringBuilder("region,cost,value\n");
    List<List<Double>> values = List.of(new ArrayList<>(), new ArrayList<>());
    for (int i = 0; i < 60_000; i++) {
      double value = Math.exp(random.nextGaussian());
      rows.append(i % 2).append(",2,").append(value).append('\n');
      values.get(i % 2).add(value);
    }
    work.write("t.csv", rows.toString());
    Outcome solved =
        work.solve(JOB + "constraints = [{sum = cost, by = [region], at-most = 60}]").optimal();
    double best =
        values.stream()
            .flatMap(own -> own.stream().sorted().skip(own.size() - 30))
            .mapToDouble(v -> v)
            .sum();
    assertEquals(best, solved.objective(), 1e-6 * best);
  }

  @Test
  void aProgramFromTablesCanMaximise() {
    work.write("v.csv", "name,linear,quadratic,lower\nx,4,-2,0\ny,1,0,0\n");
    work.write("c.csv", "x,y,upper\n1,1,5\n");
    Outcome solved =
        work.solve("problem = program, variables.path = v.csv, data.path = c.csv, maximize = true")
            .optimal();
    // x = 1.5, where its gain 4 - 2x falls to that of y.
    assertEquals(7.25, solved.objective(), 1e-5);
    assertTrue(solved.err().contains("objective 7.2"), solved.err());
    assertTrue(bound(solved) >= 7.25 - 1e-12);
    work.verify(solved).optimal();
  }
}
