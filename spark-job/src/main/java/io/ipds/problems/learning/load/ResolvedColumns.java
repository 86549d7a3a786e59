package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.data.ColumnMarks;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.data.text.CsvTable;
import io.ipds.data.text.Dates;
import io.ipds.data.text.LibsvmTable;
import io.ipds.data.where.ConditionalScan;
import io.ipds.data.where.Where;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Matches a learning job's names to a table's columns, and sorts the features by type. */
final class ResolvedColumns {
  /**
   * A vector column is stored dense if it is at most this wide, and at least a quarter full or in a
   * job with splines.
   */
  private static final int MAX_DENSE = 4096;

  final Table table;
  final ColumnRoles roles;
  final LoadPlan plan;
  private final Optional<Inputs> known;
  private final StructType schema;
  private final boolean libsvm;

  /** Empty if new rows have none. */
  final String label;

  final Optional<String> weight;
  final CostColumns costs;
  private final Optional<Offset> offset;
  private final boolean hasSplines;
  final List<String> features;
  final List<Selection> selections;
  final List<String> keys;
  final Scan scan;

  /** Its conditions have the numbers of their selections. */
  final ConditionalScan conditional;

  private final Set<String> codes = new HashSet<>();

  /** The features that are read as {@link Dates}. */
  private final List<String> dates;

  /** With {@code known} inputs, as for validation data, the features are those of the model. */
  ResolvedColumns(Table table, ColumnRoles roles, LoadPlan plan, Optional<Inputs> known) {
    this(table, roles, plan, known, features -> known.map(Inputs::dates).orElse(List.of()));
  }

  /** {@code findDates} is given the features that are not categorical, and names the dates. */
  ResolvedColumns(
      Table table,
      ColumnRoles roles,
      LoadPlan plan,
      Optional<Inputs> known,
      UnaryOperator<List<String>> findDates) {
    this.table = table;
    this.roles = roles;
    this.plan = plan;
    this.known = known;
    schema = table.schema();
    libsvm = table instanceof LibsvmTable;
    label = plan.hasLabel() ? find("label", roles.label()) : "";
    weight = roles.weight().map(name -> find("weight", name));
    offset =
        roles
            .offset()
            .map(given -> new Offset(find(given.key(), given.column()), given.exposure()));
    costs = plan.costs().resolved(this::findCost);
    hasSplines = plan.hasSplines();
    roles.categorical().forEach(name -> codes.add(find("categorical", name)));
    known.ifPresent(inputs -> inputs.text().forEach(name -> codes.add(find("features", name))));
    List<String> excluded =
        known.isPresent()
            ? List.of()
            : roles.exclude().stream()
                .map(name -> Names.folded(Names.spelled("exclude", name, schema)))
                .toList();
    features =
        known
            .map(Inputs::columns)
            .orElseGet(() -> roles.features().isEmpty() ? defaults() : roles.features())
            .stream()
            .filter(name -> !excluded.contains(Names.folded(name)))
            .map(name -> find("features", name))
            .distinct()
            .toList();
    if (features.contains(label)) {
      throw new Refusal(
          "features: '" + label + "' is the label, and cannot be a feature too: remove it");
    }
    if (offset.isPresent()
        && (features.contains(offset.get().column()) || label.equals(offset.get().column()))) {
      throw new Refusal(
          offset.get().key()
              + ": column '"
              + offset.get().column()
              + "' cannot be the label or a feature too: remove it there");
    }
    keys = plan.keys();
    selections =
        IntStream.range(0, plan.selections().size())
            .mapToObj(
                k ->
                    plan.reads(plan.selections().get(k))
                        ? resolved(plan.selections().get(k), k)
                        : Selection.ALL)
            .toList();
    dates =
        findDates.apply(features.stream().filter(name -> !codes.contains(name)).toList()).stream()
            .map(name -> find("features", name))
            .toList();
    Set<String> used =
        features.stream().map(this::scannedName).collect(Collectors.toCollection(HashSet::new));
    if (plan.hasLabel()) {
      used.add(label);
    }
    weight.ifPresent(used::add);
    used.addAll(costs.names());
    offset.ifPresent(own -> used.add(own.column()));
    selections.forEach(selection -> used.addAll(selection.by()));
    selections.stream()
        .flatMap(selection -> selection.by().stream())
        .filter(this::losesSpelling)
        .forEach(name -> used.add(Table.spelledName(name)));
    conditional = scan(used);
    scan = conditional.scan();

    weight.ifPresent(name -> requireNumeric("weight", name, "weights must be numbers"));
    offset.ifPresent(own -> requireNumeric(own.key(), own.column(), "it must hold numbers"));
    if (plan.hasLabel() && !plan.loss().classifies()) {
      requireNumeric(
          "label",
          label,
          "loss = "
              + plan.loss().name()
              + " needs numbers; for classes use loss = logistic or softmax");
    }
    if (plan.hasLabel() && Cell.isVector(type(label))) {
      throw new Refusal(
          "label: column '" + label + "' holds vectors: name a column of numbers or classes");
    }
  }

  String find(String key, String name) {
    return libsvm && LibsvmTable.isIndex(name) ? name : Names.column(key, name, schema);
  }

  private String scannedName(String feature) {
    return dates.contains(feature) && Dates.isTemporal(schema.apply(feature).dataType())
        ? Table.uncastName(feature)
        : feature;
  }

  private String findCost(String key, String name) {
    String found = find(key, name);
    if (!LibsvmTable.isIndex(found) && Cell.isVector(schema.apply(found).dataType())) {
      throw new Refusal(key + ": column '" + found + "' holds vectors: name a column of numbers");
    }
    return found;
  }

  /** Whether the column is text that is read as numbers, so that different cells may become one. */
  boolean losesSpelling(String name) {
    return table instanceof CsvTable
        && !codes.contains(name)
        && schema.apply(name).dataType() instanceof NumericType;
  }

  private List<String> defaults() {
    return Stream.concat(
            Arrays.stream(schema.fields())
                .filter(field -> !ColumnMarks.isIndex(field))
                .map(ColumnMarks::storedName),
            codes.stream().sorted())
        .filter(name -> !name.equals(label) && !weight.equals(Optional.of(name)))
        .filter(name -> !offset.map(Offset::column).equals(Optional.of(name)))
        .toList();
  }

  private Selection resolved(Selection selection, int k) {
    List<String> by = selection.by().stream().map(name -> find(keys.get(k) + ".by", name)).toList();
    by.stream()
        .filter(name -> !LibsvmTable.isIndex(name) && Cell.isVector(schema.apply(name).dataType()))
        .findFirst()
        .ifPresent(
            name -> {
              throw new Refusal(
                  keys.get(k)
                      + ".by: column '"
                      + name
                      + "' holds vectors: group by a plain column");
            });
    return new Selection(selection.where(), by);
  }

  private ConditionalScan scan(Set<String> used) {
    Set<String> asText = new HashSet<>(codes);
    asText.addAll(dates);

    if (libsvm) {
      asText.add(label);
      weight.ifPresent(asText::add);
      asText.addAll(costs.names());
      offset.ifPresent(own -> asText.add(own.column()));
    }
    for (StructField field : schema.fields()) {
      if (used.contains(field.name())
          && (field.dataType() instanceof ArrayType
              || field.dataType() instanceof MapType
              || field.dataType() instanceof StructType)) {
        throw new Refusal(
            "features: column '"
                + field.name()
                + "' is of type "
                + field.dataType().simpleString()
                + ": leave it out, or make it a Spark ML vector with array_to_vector");
      }
    }
    Map<Integer, Where> stated = new TreeMap<>();
    for (int k = 0; k < selections.size(); k++) {
      Optional<String> where = selections.get(k).where();
      if (where.isPresent()) {
        stated.put(k, new Where(keys.get(k), where.get()));
      }
    }
    return new ConditionalScan(table, used, asText, stated);
  }

  private DataType type(String name) {
    return dates.contains(name) ? DataTypes.DoubleType : scan.schema().apply(name).dataType();
  }

  private void requireNumeric(String key, String name, String remedy) {
    if (!(type(name) instanceof NumericType)) {
      throw new Refusal(key + ": column '" + name + "' holds text, but " + remedy);
    }
  }

  /** Refuses a feature of new rows that is of another kind than in training. */
  private void requireKindsOf(Inputs model) {
    List<String> columns = model.columns();
    int numbers = model.plainNumeric().size();
    for (int j = 0; j < columns.size(); j++) {
      DataType type = type(features.get(j));
      if ((j < numbers && !(type instanceof NumericType))
          || Cell.isVector(type) != (j >= numbers + model.text().size())) {
        throw new Refusal(
            "column '"
                + Names.brief(features.get(j))
                + "' is of type "
                + type.simpleString()
                + ", unlike in training: convert it"
                + (table instanceof CsvTable
                    ? ", or list what stands for an empty cell in data.missing-values"
                    : ""));
      }
    }
  }

  Inputs inputs() {
    if (plan.newRows().isPresent()) {
      requireKindsOf(known.orElseThrow());
    }
    List<String> numeric = new ArrayList<>(features);
    numeric.removeIf(name -> !(type(name) instanceof NumericType) || codes.contains(name));
    List<String> text =
        features.stream()
            .filter(
                name ->
                    !Cell.isVector(type(name))
                        && (codes.contains(name) || !(type(name) instanceof NumericType)))
            .toList();
    List<Inputs.VectorColumn> vectors =
        known
            .map(Inputs::vectors)
            .orElseGet(
                () ->
                    features.stream()
                        .filter(name -> Cell.isVector(type(name)))
                        .map(this::vector)
                        .toList());
    vectors.stream()
        .filter(Inputs.VectorColumn::dense)
        .forEach(
            vector -> IntStream.range(0, vector.size()).forEach(j -> numeric.add(vector.entry(j))));
    if (known.isPresent() && text.size() != known.get().text().size()) {
      throw new Refusal(
          "validation: of the columns "
              + text
              + ", only "
              + known.get().text()
              + " were text in training: give them the same types");
    }
    return new Inputs(List.copyOf(numeric), text, vectors, offset.orElse(null), dates);
  }

  private Inputs.VectorColumn vector(String name) {
    if (libsvm) {
      return new Inputs.VectorColumn(name, 1 << 20, false, true);
    }
    Column column = Names.quoted(name);
    List<Vector> sample =
        table
            .read(Set.of(name), Set.of())
            .select(column)
            .where(column.isNotNull())
            .takeAsList(32)
            .stream()
            .map(row -> (Vector) row.get(0))
            .toList();
    int size = sample.isEmpty() ? 0 : sample.get(0).size();
    if (size > Inputs.MAX_FEATURES) {
      throw new Refusal(
          "column '"
              + name
              + "' has "
              + size
              + " entries, over the limit of "
              + Inputs.MAX_FEATURES
              + ": hash the features to fewer");
    }
    return new Inputs.VectorColumn(
        name,
        size,
        size <= MAX_DENSE
            && (hasSplines
                || sample.stream().mapToInt(Vector::numNonzeros).average().orElse(0) * 4 >= size),
        false);
  }
}
