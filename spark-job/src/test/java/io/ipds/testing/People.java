package io.ipds.testing;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** A synthetic table, and the contract's definitions written plainly, to judge models by. */
public record People(List<Person> rows) {
  public static final String JOB =
      "problem = learning\ndata.path = people.csv\nfeatures = [age, income, town]\nl2 = 0.01\n";
  public static final String CLASSIFY = JOB + "label = hired\nloss = logistic\n";
  public static final String REGRESS = JOB + "label = visits\nloss = squared\n";

  /** One row. */
  public record Person(
      double age,
      double income,
      String town,
      String sex,
      double weight,
      double visits,
      boolean hired) {}

  public static People draw(int count, long seed) {
    Random random = new Random(seed);
    List<Person> rows = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int town = (int) (3 * Math.pow(random.nextDouble(), 2));
      boolean male = random.nextInt(3) > 0;
      double age = 20 + random.nextInt(45);
      double income =
          Math.round(
                  100 * Math.exp(3 + (male ? 0.4 : 0) + 0.01 * age + 0.4 * random.nextGaussian()))
              / 100.0;
      double score = 0.06 * (income - 40) - 0.03 * (age - 40) + 0.5 * town;
      rows.add(
          new Person(
              age,
              income,
              List.of("Orléans", "Köln", "Leeds").get(town),
              male ? "m" : "f",
              1 + random.nextInt(3),
              (double) Math.round(Math.exp(0.8 + 0.1 * score + 0.4 * random.nextGaussian())),
              random.nextDouble() < 1 / (1 + Math.exp(-score))));
    }
    return new People(rows);
  }

  public String csv() {
    return rows.stream()
        .map(
            p ->
                (int) p.age()
                    + ","
                    + p.income()
                    + ","
                    + p.town()
                    + ","
                    + p.sex()
                    + ","
                    + (int) p.weight()
                    + ","
                    + (int) p.visits()
                    + ","
                    + (p.hired() ? "yes" : "no"))
        .collect(Collectors.joining("\n", "age,income,town,sex,weight,visits,hired\n", "\n"));
  }

  public People savedIn(Workspace work) {
    work.write("people.csv", csv());
    return this;
  }

  public static double score(Map<String, Double> model, Person p) {
    return model.get("")
        + model.get("age") * p.age()
        + model.get("income") * p.income()
        + model.getOrDefault("town=" + p.town(), 0.0);
  }

  /** The quantile is 0.8, and the power of tweedie 1.5. */
  public static double loss(String name, double score, Person p) {
    double margin = p.hired() ? score : -score;
    double error = Math.abs(score - p.visits());
    return switch (name) {
      case "logistic" -> Math.log1p(Math.exp(-margin));
      case "squared-hinge" -> Math.pow(Math.max(0, 1 - margin), 2);
      case "squared" -> error * error / 2;
      case "huber" -> error <= 1 ? error * error / 2 : error - 0.5;
      case "hinge" -> Math.max(0, 1 - margin);
      case "quantile" -> error * (p.visits() > score ? 0.8 : 0.2);
      case "negative-binomial" ->
          (p.visits() > 0 ? p.visits() * (Math.log(p.visits()) - score) : 0)
              - (p.visits() + 1) * Math.log((p.visits() + 1) / (Math.exp(score) + 1));
      case "gamma" -> p.visits() * Math.exp(-score) + score - 1 - Math.log(p.visits());
      case "tweedie" ->
          2 * Math.exp(score / 2)
              + 2 * p.visits() * Math.exp(-score / 2)
              - 4 * Math.sqrt(p.visits());
      default ->
          Math.exp(score)
              - p.visits() * score
              - p.visits()
              + (p.visits() > 0 ? p.visits() * Math.log(p.visits()) : 0);
    };
  }

  public double mean(ToDoubleFunction<Person> value) {
    return rows.stream().mapToDouble(value).average().orElseThrow();
  }

  public People where(Predicate<Person> keep) {
    return new People(rows.stream().filter(keep).toList());
  }

  private double deviation(ToDoubleFunction<Person> column) {
    double mean = mean(column);
    return Math.sqrt(mean(p -> Math.pow(column.applyAsDouble(p) - mean, 2)));
  }

  /** (0.01 / 2)(|w|^2 + (b - b0)^2), in standardised units. */
  public double penalty(String loss, Map<String, Double> model) {
    double centre =
        switch (loss) {
          case "squared", "huber" -> mean(Person::visits);
          case "poisson" -> Math.log(mean(Person::visits));
          default -> 0;
        };
    double squares =
        Math.pow(
                model.get("")
                    + model.get("age") * mean(Person::age)
                    + model.get("income") * mean(Person::income)
                    - centre,
                2)
            + Math.pow(model.get("age") * deviation(Person::age), 2)
            + Math.pow(model.get("income") * deviation(Person::income), 2);
    return 0.005
        * (squares
            + model.entrySet().stream()
                .filter(e -> e.getKey().startsWith("town="))
                .mapToDouble(e -> e.getValue() * e.getValue())
                .sum());
  }
}
