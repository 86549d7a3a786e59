package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.output.Json;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.math.NumberUtils;
import org.jspecify.annotations.Nullable;

/**
 * The feature columns, in the order in which they are read, and the terms that are made of them.
 * The names of {@link VectorColumn}'s fields are keys of model.json and must stay.
 *
 * @param numeric plain columns, then the entries of the dense vector columns
 * @param offset null if there is none, since an Optional cannot be serialized
 * @param dates the numeric columns that hold dates or timestamps, which count as days since 1970,
 *     in UTC if they have a zone
 * @param declared in the order of their names, but with the pairs last, since those may read the
 *     others
 * @param scales by a term's name or {@link Term.Numeric#scaleKey}: a factor on what its
 *     coefficients multiply, as the penalty sees it. So a smaller one shrinks them more. It is 1
 *     for any other
 */
public record Inputs(
    List<String> numeric,
    List<String> text,
    List<VectorColumn> vectors,
    @Nullable Offset offset,
    List<String> dates,
    List<Term.Declared> declared,
    Map<String, Double> scales)
    implements Serializable {
  /** The most entries of a sparse vector, and the largest LIBSVM index. */
  public static final int MAX_FEATURES = 20_000_000;

  /**
   * For each kind of declared term: finds its terms in model.json's inputs, given the columns and
   * the terms of the kinds before it.
   */
  private static final List<BiFunction<JsonNode, Inputs, Stream<Term.Declared>>> KINDS =
      List.of(Spline::read, EmptyCell::read, DatePart::read, Pair::read);

  /**
   * A column of Spark ML vectors.
   *
   * @param dense whether its entries are stored as numeric columns
   * @param libsvm whether its entries are named by their index alone; its size is then only a guess
   */
  public record VectorColumn(String name, int size, boolean dense, boolean libsvm)
      implements Serializable {
    public String entry(int index) {
      return libsvm ? Integer.toString(index) : name + "[" + index + "]";
    }
  }

  /** The columns as they stand. */
  public Inputs(
      List<String> numeric,
      List<String> text,
      List<VectorColumn> vectors,
      @Nullable Offset offset,
      List<String> dates) {
    this(numeric, text, vectors, offset, dates, List.of(), Map.of());
  }

  /** With these in place of its declared terms. */
  public Inputs with(List<Term.Declared> terms) {
    return new Inputs(
        numeric,
        text,
        vectors,
        offset,
        dates,
        terms.stream()
            .sorted(
                Comparator.<Term, Boolean>comparing(term -> term instanceof Pair)
                    .thenComparing(Term::name))
            .toList(),
        scales);
  }

  public Inputs withMore(List<? extends Term.Declared> terms) {
    return with(Stream.concat(declared.stream(), terms.stream()).toList());
  }

  public Inputs withScales(Map<String, Double> byKey) {
    return new Inputs(numeric, text, vectors, offset, dates, declared, new TreeMap<>(byKey));
  }

  /** Whether {@code terms = auto} or {@code missing = term} has left its mark on these. */
  public boolean hasScalesOrEmptyCellTerms() {
    return !scales.isEmpty() || declared.stream().anyMatch(EmptyCell.class::isInstance);
  }

  /** This name, with a number added if a column or a term has it. */
  public String unusedName(String wanted) {
    Set<String> used =
        Stream.of(numeric.stream(), text.stream(), declared.stream().map(Term::name))
            .flatMap(names -> names)
            .map(Names::folded)
            .collect(Collectors.toSet());
    return IntStream.iterate(1, k -> k + 1)
        .mapToObj(k -> k == 1 ? wanted : wanted + " (" + k + ")")
        .filter(name -> !used.contains(Names.folded(name)))
        .findFirst()
        .orElseThrow();
  }

  int numericColumn(String name) {
    if (!numeric.contains(name)) {
      throw lacking(name);
    }
    return numeric.indexOf(name);
  }

  static Refusal lacking(String name) {
    return new Refusal(
        "model.json is damaged: a term names '"
            + Names.brief(name)
            + "', which is not among its inputs");
  }

  /** From model.json's inputs. */
  public static Inputs read(JsonNode stored) {
    List<VectorColumn> vectors = new ArrayList<>();
    for (JsonNode v : stored.path("vectors")) {
      vectors.add(
          new VectorColumn(
              v.path("name").asText(),
              v.path("size").asInt(),
              v.path("dense").asBoolean(),
              v.path("libsvm").asBoolean()));
    }
    Offset offset =
        stored.hasNonNull("offset")
            ? new Offset(
                stored.at("/offset/column").asText(), stored.at("/offset/exposure").asBoolean())
            : null;
    Inputs columns =
        new Inputs(
            Json.strings(stored.path("numeric")),
            Json.strings(stored.path("text")),
            vectors,
            offset,
            Json.strings(stored.path("dates")));
    for (String date : columns.dates) {
      if (!columns.plainNumeric().contains(date)) {
        throw lacking(date);
      }
    }
    for (BiFunction<JsonNode, Inputs, Stream<Term.Declared>> kind : KINDS) {
      columns = columns.withMore(kind.apply(stored, columns).toList());
    }
    return columns.withScales(Json.numbersByName(stored.path("scales")));
  }

  public ObjectNode stored() {
    ObjectNode stored = Json.object();
    stored.set("numeric", Json.tree(numeric));
    stored.set("text", Json.tree(text));
    stored.set("vectors", Json.tree(vectors));
    if (offset != null) {
      stored.set("offset", Json.tree(offset));
    }
    if (!dates.isEmpty()) {
      stored.set("dates", Json.tree(dates));
    }
    declared.forEach(term -> term.store(stored));
    if (!scales.isEmpty()) {
      stored.set("scales", Json.tree(scales));
    }
    return stored;
  }

  /** Term j is numeric column j, or what replaces it. The other declared ones follow. */
  public List<Term.Numeric> numericTerms() {
    Map<String, Term.Numeric> replacing =
        declared(Term.Numeric.class, true).collect(Collectors.toMap(Term::name, term -> term));
    return Stream.concat(
            IntStream.range(0, numeric.size())
                .mapToObj(
                    j ->
                        replacing.getOrDefault(numeric.get(j), new PlainNumber(numeric.get(j), j))),
            declared(Term.Numeric.class, false))
        .toList();
  }

  /** Term j is text column j. The declared ones follow. */
  public List<Term.Coded> codedTerms() {
    return Stream.concat(
            IntStream.range(0, text.size()).mapToObj(j -> new Levels(text.get(j), j)),
            declared(Term.Coded.class, false))
        .toList();
  }

  private <T extends Term> Stream<T> declared(Class<T> shape, boolean replacingColumn) {
    return declared.stream()
        .filter(term -> shape.isInstance(term) && term.replacesColumn() == replacingColumn)
        .map(shape::cast);
  }

  /** The names of the numeric terms' coefficients. */
  public List<Feature> numericFeatures() {
    return numericTerms().stream().flatMap(term -> term.features().stream()).toList();
  }

  /** The numeric columns that are no entries of a vector. */
  public List<String> plainNumeric() {
    int entries = vectors.stream().filter(VectorColumn::dense).mapToInt(VectorColumn::size).sum();
    return numeric.stream().limit(numeric.size() - entries).toList();
  }

  /** The table's columns that hold these features: numeric, then text, then vectors. */
  public List<String> columns() {
    return Stream.of(
            plainNumeric().stream(), text.stream(), vectors.stream().map(VectorColumn::name))
        .flatMap(s -> s)
        .toList();
  }

  /** The name of a sparse column. The sparse vectors' entries are numbered one after another. */
  public String sparseName(int index) {
    int left = index;
    for (VectorColumn vector : vectors) {
      if (!vector.dense() && (left < vector.size() || vector.libsvm())) {
        return vector.entry(left);
      }
      left -= vector.dense() ? 0 : vector.size();
    }
    throw new IndexOutOfBoundsException(index);
  }

  /** The inverse of {@link #sparseName}; empty if the name is no entry of a sparse vector. */
  public OptionalInt sparseIndex(String name) {
    String digits = name.substring(name.lastIndexOf('[') + 1).replace("]", "");
    int entry = NumberUtils.toInt(digits, -1);
    int before = 0;
    for (VectorColumn vector : vectors) {
      boolean inRange =
          entry >= 0 && (vector.libsvm() ? entry <= MAX_FEATURES : entry < vector.size());
      if (!vector.dense() && inRange && vector.entry(entry).equals(name)) {
        return OptionalInt.of(before + entry);
      }
      before += vector.dense() ? 0 : vector.size();
    }
    return OptionalInt.empty();
  }
}
