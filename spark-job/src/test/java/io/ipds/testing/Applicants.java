package io.ipds.testing;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Synthetic applicants, with a score that depends on their group. */
public final class Applicants {
  /** One row. */
  public record Applicant(
      String group, double x, double z, String job, double weight, boolean label) {
    public double score(Map<String, Double> model) {
      return model.getOrDefault("", 0.0)
          + model.getOrDefault("x", 0.0) * x
          + model.getOrDefault("z", 0.0) * z
          + model.getOrDefault("group=" + group, 0.0)
          + model.getOrDefault("job=" + job, 0.0);
    }
  }

  public static final String JOB =
      "problem = learning\ndata.path = t.csv\nloss = logistic\nexclude = [weight]\n";

  private Applicants() {}

  /** Row i is in group {@code groupOf(i)}, and groups with an odd number have a higher x. */
  public static List<Applicant> draw(
      long seed, int rows, IntUnaryOperator groupOf, double intercept) {
    Random random = new Random(seed);
    return IntStream.range(0, rows)
        .mapToObj(
            i -> {
              int group = groupOf.applyAsInt(i);
              int job = Math.min(5, random.nextInt(5) + group % 2);
              double x = random.nextGaussian() + 0.8 * (group % 2);
              double z = random.nextGaussian();
              return new Applicant(
                  "g" + group,
                  x,
                  z,
                  "j" + job,
                  0.1 + random.nextDouble(),
                  random.nextDouble() < 1 / (1 + Math.exp(-(1.5 * x + z + 0.5 * job + intercept))));
            })
        .toList();
  }

  public static String csv(List<Applicant> rows) {
    return rows.stream()
        .map(
            row ->
                row.group()
                    + ","
                    + row.x()
                    + ","
                    + row.z()
                    + ","
                    + row.job()
                    + ","
                    + row.weight()
                    + ","
                    + (row.label() ? 1 : 0))
        .collect(Collectors.joining("\n", "group,x,z,job,weight,label\n", "\n"));
  }
}
