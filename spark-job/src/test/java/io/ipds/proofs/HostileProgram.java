package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.testing.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;

/**
 * A small program with hostile numbers, around a feasible point that may lie far away; or with a
 * contradiction added.
 */
final class HostileProgram {
  /** linear.x + x' squares x, between the bounds, where squares is diagonal. */
  private record Line(String name, double[] linear, double[] squares, double lower, double upper) {
    Big at(Big[] x) {
      return Big.sum(x.length, j -> x[j].times(linear[j]).plus(x[j].squared().times(squares[j])));
    }

    double size(double bound) {
      return Math.max(Math.abs(bound), Math.max(Doubles.maxAbs(linear), Doubles.maxAbs(squares)));
    }
  }

  private final int size;
  private final double[][] q;
  private final double[] cost;
  private final List<Line> lines = new ArrayList<>();
  private final boolean infeasible;

  HostileProgram(Hostile draw, Workspace work) {
    size = draw.nextInt(1, 5);
    double[] units = Doubles.of(size, j -> Math.sqrt(draw.scale()));
    double coupling = draw.trouble() ? 1 - draw.power(-13, -1) : 0.3;
    double weight = draw.scale();
    q = new double[size][];
    Arrays.setAll(
        q, i -> Doubles.of(size, j -> weight * (i == j ? 1 : coupling) / (units[i] * units[j])));
    cost =
        Doubles.of(
            size,
            j -> weight * draw.nextGaussian() / units[j] * (draw.trouble() ? draw.power(0, 6) : 1));
    double far = draw.trouble() ? draw.power(1, 12) : 1;
    double[] planted = Doubles.of(size, j -> far * units[j] * draw.nextGaussian());
    for (int i = draw.nextInt(1, 8); i > 0; i--) {
      lines.add(line(draw, units, planted));
    }
    infeasible = draw.nextInt(5) == 0;
    if (infeasible) {
      // A row's terms in squares are not negative, so its linear part alone is below the bound too.
      Line first = lines.get(0);
      double beyond = first.upper() + draw.pick(1e-3, 1, 1e3) * first.size(first.upper());
      lines.add(
          new Line(
              "opposed",
              Doubles.times(4, first.linear()),
              new double[size],
              4 * beyond,
              Double.POSITIVE_INFINITY));
    }
    StringBuilder variables = new StringBuilder("name,linear,quadratic,lower\n");
    StringBuilder pairs = new StringBuilder("row,column,value\n");
    for (int j = 0; j < size; j++) {
      double lower =
          draw.nextInt(4) == 0 ? planted[j] - draw.pick(0, 1) * units[j] : Double.NEGATIVE_INFINITY;
      int variable = j;
      lines.add(
          new Line(
              "variable x" + j,
              Doubles.of(size, k -> k == variable ? 1 : 0),
              new double[size],
              lower,
              Double.POSITIVE_INFINITY));
      variables.append("x" + j + "," + cost[j] + "," + q[j][j] + "," + lower + "\n");
      IntStream.range(0, j)
          .forEach(k -> pairs.append("x" + variable + ",x" + k + "," + q[variable][k] + "\n"));
    }
    work.write("v.csv", variables.toString());
    work.write("q.csv", pairs.toString());
    List<Line> rows = lines.subList(0, lines.size() - size);
    String header =
        IntStream.range(0, size)
            .mapToObj(j -> ",x" + j)
            .collect(Collectors.joining("", "name,lower,upper", "\n"));
    // Only JSON can hold the arrays of a quadratic row, and CSV is much quicker to read.
    boolean linear = rows.stream().allMatch(row -> Doubles.maxAbs(row.squares()) == 0);
    work.write(
        "rows",
        (linear ? header : "")
            + rows.stream()
                .map(linear ? HostileProgram::csv : HostileProgram::json)
                .collect(Collectors.joining()));
  }

  private Line line(Hostile draw, double[] units, double[] planted) {
    double scale = Math.sqrt(draw.scale());
    double[] linear = Doubles.of(size, j -> scale * draw.nextGaussian() / units[j]);
    if (!lines.isEmpty() && draw.trouble()) {
      double[] before = lines.get(lines.size() - 1).linear();
      double apart = draw.pick(0, 1e-15, 1e-12, 1e-8);
      Arrays.setAll(linear, j -> -before[j] * (1 + apart * draw.nextGaussian()));
    }
    double curved = draw.nextInt(5) == 0 ? scale * (draw.trouble() ? draw.power(-12, 0) : 1) : 0;
    double[] squares = Doubles.of(size, j -> draw.nextBoolean() ? curved / units[j] / units[j] : 0);
    Big value = new Line("", linear, squares, 0, 0).at(Big.of(planted));
    double upper = value.plus(Big.of(scale * draw.pick(0, 0, 1e-6, 1))).roundedUp();
    return new Line(
        "r" + lines.size(),
        linear,
        squares,
        curved == 0 && draw.nextInt(5) == 0
            ? -value.times(-1).roundedUp()
            : Double.NEGATIVE_INFINITY,
        upper);
  }

  private static String csv(Line line) {
    return line.name()
        + ","
        + line.lower()
        + ","
        + line.upper()
        + Arrays.stream(line.linear()).mapToObj(a -> "," + a).collect(Collectors.joining())
        + "\n";
  }

  private static String json(Line line) {
    int[] all = IntStream.range(0, line.linear().length).toArray();
    ObjectNode row =
        Json.put(
            Json.put(
                Json.object().put("name", line.name()), "lower", Math.max(line.lower(), -1e20)),
            "upper",
            Math.min(line.upper(), 1e20));
    Map.of(
            "coefficients",
            line.linear(),
            "q_rows",
            all,
            "q_columns",
            all,
            "q_values",
            line.squares())
        .forEach((key, array) -> row.set(key, Json.tree(array)));
    return row + "\n";
  }

  String job() {
    return "problem = program\ndata.path = rows\nvariables.path = v.csv\n"
        + (size > 1 ? "quadratic.path = q.csv\n" : "");
  }

  private Big objective(Big[] x) {
    return Big.sum(
        size, i -> x[i].times(Big.of(cost[i]).plus(Big.dot(Big.of(q[i]), x).times(0.5))));
  }

  /**
   * What the multipliers prove: for all points, or for those within the radius unless that is NaN.
   * The ball is then one more constraint, and any multiplier of it gives a true bound.
   */
  private Big proved(Map<String, Double> multipliers, double radius) {
    Big best = dualValue(multipliers, 0);
    for (int power = -100; power <= 100 && !Double.isNaN(radius); power++) {
      double ofBall = Math.scalb(1.0, power);
      best = best.max(dualValue(multipliers, ofBall).minus(Big.of(radius).squared().times(ofBall)));
    }
    return best;
  }

  /** The least value of the Lagrangian plus {@code ofBall} times |x|^2. */
  private Big dualValue(Map<String, Double> multipliers, double ofBall) {
    double[] above =
        Doubles.of(lines.size(), k -> multipliers.getOrDefault(lines.get(k).name() + " <=", 0.0));
    double[] below =
        Doubles.of(lines.size(), k -> multipliers.getOrDefault(lines.get(k).name() + " >=", 0.0));
    Big[] net = Big.array(lines.size(), k -> Big.of(above[k]).minus(Big.of(below[k])));
    Big[][] hessian = new Big[size][];
    Arrays.setAll(
        hessian,
        i ->
            Big.array(
                size,
                j ->
                    Big.of(q[i][j])
                        .plus(Big.of(i == j ? 2 * ofBall : 0))
                        .plus(
                            Big.sum(
                                i == j ? net.length : 0,
                                k -> net[k].times(2 * lines.get(k).squares()[i])))));
    Big[] x =
        Big.solve(
                hessian,
                Big.array(
                    size,
                    i ->
                        Big.of(cost[i])
                            .plus(Big.sum(net.length, k -> net[k].times(lines.get(k).linear()[i])))
                            .times(-1)))
            .orElseThrow();
    return objective(x)
        .plus(Big.dot(x, x).times(ofBall))
        .plus(
            Big.sum(
                net.length,
                k ->
                    net[k]
                        .times(lines.get(k).at(x))
                        .minus(Big.of(above[k] == 0 ? 0 : lines.get(k).upper()).times(above[k]))
                        .plus(Big.of(below[k] == 0 ? 0 : lines.get(k).lower()).times(below[k]))));
  }

  void check(Workspace.Outcome outcome) {
    JsonNode result = outcome.result();
    String status = result.get("status").asText();
    if (status.equals("infeasible")) {
      assertTrue(
          infeasible && result.at("/conflict/constraints").toString().contains("opposed"),
          "infeasible, though the listed rows hold at the planted point");
      return;
    }
    double bound = Json.number(result.get("lowerBound"));
    Hostile.checkBound(
        bound,
        proved(
            Json.numbersByName(outcome.json("state.json").get("multipliers")),
            Json.number(result.get("radius"))));
    if (status.equals("optimal")) {
      Big[] x =
          Big.of(
              CsvFile.readSolution(
                      new Folder(new Configuration(false), outcome.folder().toString()))
                  .values()
                  .stream()
                  .mapToDouble(Double::doubleValue)
                  .toArray());
      Hostile.checkOptimal(outcome.objective(), objective(x), bound);
      for (Line line : lines) {
        // A bound of 1e20 or more is none.
        if (line.upper() < 1e20) {
          Hostile.checkMet(line.at(x).minus(Big.of(line.upper())), line.size(line.upper()));
        }
        if (line.lower() > -1e20) {
          Hostile.checkMet(Big.of(line.lower()).minus(line.at(x)), line.size(line.lower()));
        }
      }
    }
  }
}
