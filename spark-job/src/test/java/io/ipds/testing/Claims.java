package io.ipds.testing;

import io.ipds.linalg.Doubles;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A synthetic insurance table with a label for every loss. Its first feature acts along a curve.
 */
public final class Claims {
  public static final String JOB =
      "problem = learning\ndata.path = claims.csv\nfeatures = [age, size, zone]\n";

  private Claims() {}

  /** Writes claims.csv, and returns its rows. */
  public static Dataset<Row> savedIn(Workspace work, int count, long seed) {
    Random random = new Random(seed);
    Path file =
        work.write(
            "claims.csv",
            Stream.generate(() -> row(random))
                .limit(count)
                .collect(
                    Collectors.joining(
                        "\n", "age,size,zone,years,weight,claims,cost,paid,lapsed,plan\n", "\n")));
    return read(file);
  }

  public static Dataset<Row> read(Path csv) {
    return TestSpark.SESSION
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(csv.toString());
  }

  private static String row(Random random) {
    int age = random.nextInt(18, 80);
    double size = Math.exp(random.nextGaussian() / 2);
    int zone = (int) (4 * Math.pow(random.nextDouble(), 2));
    double years = 0.1 + 2 * random.nextDouble();
    double score = Math.abs(age - 45) / 20.0 + 0.4 * size - 0.3 * zone - 1;
    int claims = 0;
    for (double time = random.nextExponential();
        time < years * Math.exp(score);
        time += random.nextExponential()) {
      claims++;
    }
    double cost = 500 * Math.exp(score / 2) * (random.nextExponential() + random.nextExponential());
    return Stream.of(
            age,
            size,
            "z" + zone,
            years,
            1 + random.nextInt(3),
            claims,
            cost,
            claims * cost,
            score + random.nextGaussian() > 0 ? 1 : 0,
            (int) Doubles.clip(1.5 + score + age / 100.0 + random.nextGaussian(), 0, 3))
        .map(String::valueOf)
        .collect(Collectors.joining(","));
  }
}
