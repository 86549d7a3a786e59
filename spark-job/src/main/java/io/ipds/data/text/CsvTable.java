package io.ipds.data.text;

import io.ipds.data.ColumnMarks;
import io.ipds.data.DataFile;
import io.ipds.data.FolderColumns;
import io.ipds.data.InferredColumn;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.engine.LazySpark;
import io.ipds.solver.Refusal;
import java.nio.charset.Charset;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A CSV table. Its dialect and its columns' types are judged from the start of the first file. */
public final class CsvTable extends TextTable {
  static final int HEAD_BYTES = 4 << 20;

  /** The most columns of a CSV file. Wider data belongs in LIBSVM or a vector column. */
  private static final int MAX_COLUMNS = 20_000;

  private static final int SAMPLE_ROWS = 100;

  private final Source source;

  private final Charset charset;
  private final CsvParser layout;
  private final boolean multiline;
  private final StructType schema;

  /** The first few rows of the first file. */
  private final List<List<String>> sample;

  private final Set<String> bounds = new HashSet<>();

  public static CsvTable open(
      LazySpark spark, Source source, List<DataFile> files, FolderColumns folders) {
    DataFile first = DataFile.firstFilled(files);
    return new CsvTable(
        spark,
        source,
        files,
        folders,
        DataFile.shown(first.path()),
        first.head(spark.hadoop(), HEAD_BYTES));
  }

  private CsvTable(
      LazySpark spark,
      Source source,
      List<DataFile> files,
      FolderColumns folders,
      String name,
      byte[] head) {
    super(spark, files);
    this.source = source;
    CsvOptions options = source.csv();
    charset = options.encoding().orElseGet(() -> Encodings.detect(head));
    List<String> lines =
        Encodings.withoutMark(new String(head, charset))
            .lines()
            .skip(options.skipLines().orElse(0))
            .toList();
    // The head's last line may be cut short.
    CsvShape shape =
        CsvShape.of(
            head.length < HEAD_BYTES || lines.isEmpty()
                ? lines
                : lines.subList(0, lines.size() - 1),
            options);
    if (shape.rows().isEmpty()) {
      throw new Refusal(
          name
              + (head.length < HEAD_BYTES
                  ? " has no rows that can be read: check that it is not empty, and that its quotes are closed"
                  : ": the first line is over 4 MB long: check that this is a CSV file with line ends"));
    }
    boolean header = options.header().orElse(options.columns().isEmpty());
    List<List<String>> body = shape.rows().subList(header ? 1 : 0, shape.rows().size());
    if (body.isEmpty()
        && files.size() == 1
        && lines.stream().filter(line -> !line.isBlank()).count() == 1) {
      throw new Refusal(name + " has a header but no rows");
    }
    List<String> headerRow = new ArrayList<>(header ? shape.rows().get(0) : List.of());
    if (header && options.columns().isEmpty() && shape.hasRowNames(lines)) {
      headerRow.add(0, "");
    }
    // What predict wrote is known by the columns that it added.
    CellText text =
        headerRow.containsAll(List.of("score", "prediction")) ? CellText.GUARDED : CellText.RAW;
    List<String> names =
        options.columns().isEmpty()
            ? names(headerRow, shape.width(), body).stream().map(text::read).toList()
            : options.columns();
    if (names.size() > MAX_COLUMNS) {
      throw new Refusal(
          name
              + " has "
              + names.size()
              + " columns, over the limit of "
              + MAX_COLUMNS
              + ": use LIBSVM, or Parquet with a vector column");
    }

    sample = List.copyOf(body.subList(0, Math.min(SAMPLE_ROWS, body.size())));
    CsvCells cells = CsvCells.guess(source.key(), body, options);
    List<StructField> fields = new ArrayList<>();
    List<List<String>> longEnough = new ArrayList<>(body);
    for (String column : names) {
      int j = fields.size();
      longEnough.removeIf(row -> row.size() <= j);
      StructField field =
          field(column, cells.isNumeric(longEnough.stream().map(row -> row.get(j))));
      boolean namesRows =
          j == 0 && header && options.columns().isEmpty() && headerRow.get(0).isEmpty();
      fields.add(namesRows ? ColumnMarks.index(field) : field);
    }
    if (header && options.header().isEmpty()) {
      requireHeader(name, headerRow, fields, cells);
    }
    folders.fields().stream()
        .filter(field -> Names.find(field.name(), names).isEmpty())
        .forEach(fields::add);
    List<String> folderColumns = fields.stream().skip(names.size()).map(StructField::name).toList();
    schema = ColumnMarks.twins(name, new StructType(fields.toArray(StructField[]::new)));
    multiline = options.multiline() || shape.hasLineBreaks();
    layout =
        new CsvParser(
            shape.separator(),
            shape.escape(),
            options.skipLines().orElse(0),
            shape.titleRows(),
            headerRow,
            names,
            folderColumns,
            cells,
            text,
            new int[0],
            new CsvParser.Type[0]);
  }

  private static StructField field(String name, boolean numeric) {
    return DataTypes.createStructField(
        name, numeric ? DataTypes.DoubleType : DataTypes.StringType, true);
  }

  /** The header's names. Unnamed columns are numbered, or dropped if they are empty and last. */
  private static List<String> names(List<String> header, int width, List<List<String>> body) {
    int count = header.isEmpty() ? width : header.size();
    int filled = body.stream().mapToInt(row -> filledWidth(row, header.size())).max().orElse(0);
    while (!header.isEmpty() && header.get(count - 1).isEmpty() && count > filled) {
      count--;
    }
    return IntStream.range(0, count)
        .mapToObj(
            j ->
                header.isEmpty() || header.get(j).isEmpty()
                    ? "_c" + j
                    : Normalizer.normalize(header.get(j), Normalizer.Form.NFC))
        .toList();
  }

  /** The number of a row's first {@code max} cells, less the empty ones at their end. */
  private static int filledWidth(List<String> row, int max) {
    int width = Math.min(max, row.size());
    while (width > 0 && row.get(width - 1).isEmpty()) {
      width--;
    }
    return width;
  }

  private void requireHeader(
      String name, List<String> row, List<StructField> fields, CsvCells cells) {
    int[] numeric =
        IntStream.range(0, fields.size())
            .filter(j -> fields.get(j).dataType().equals(DataTypes.DoubleType))
            .toArray();
    if (numeric.length > 0
        && Arrays.stream(numeric).noneMatch(j -> Double.isNaN(cells.number(row.get(j))))) {
      throw new Refusal(
          name
              + ": the first row holds numbers, so there seems to be no header. Name the columns in "
              + source.key()
              + ".columns, or set "
              + source.key()
              + ".header = true. On the command line that is --set '"
              + source.key()
              + ".columns=[first, second, ...]'");
    }
  }

  @Override
  public Table withBounds(Set<String> columns) {
    bounds.addAll(columns);
    return this;
  }

  @Override
  public StructType schema() {
    return schema;
  }

  /** One column of the rows that are read, with the table's column that it comes from. */
  private record Kept(int column, String name, CsvParser.Type type) {}

  @Override
  public TextRows rows(Set<String> columns, Set<String> asText) {
    return rows(parsed(columns, asText).toList());
  }

  @Override
  public Optional<Dataset<Row>> readTyped(Set<String> columns, Set<String> asText) {
    return Optional.of(
        rows(Stream.concat(
                    IntStream.range(0, schema.size())
                        .mapToObj(
                            j -> new Kept(j, schema.fields()[j].name(), CsvParser.Type.TYPED)),
                    parsed(columns, asText)
                        .map(
                            kept ->
                                new Kept(
                                    kept.column(), Table.parsedName(kept.name()), kept.type())))
                .toList())
            .frame());
  }

  private Stream<Kept> parsed(Set<String> columns, Set<String> asText) {
    StructField[] fields = schema.fields();
    return IntStream.range(0, fields.length)
        .boxed()
        .flatMap(
            j ->
                Stream.of(
                    new Kept(j, fields[j].name(), type(fields[j], asText)),
                    new Kept(j, Table.spelledName(fields[j].name()), CsvParser.Type.TEXT)))
        .filter(kept -> columns.contains(kept.name()));
  }

  @Override
  public Map<String, InferredColumn> inferTypes(Set<String> columns, Set<String> asText) {
    TypeInference inference = new TypeInference(layout.cells());
    Set<String> undecided = new HashSet<>();
    for (String name : columns) {
      int j = schema.fieldIndex(name);
      boolean holdsCodes =
          asText.contains(name) && schema.apply(j).dataType().equals(DataTypes.DoubleType);
      if (holdsCodes
          || inference.mayBeNarrow(
              sample.stream().filter(row -> j < row.size()).map(row -> row.get(j)).toList())) {
        undecided.add(name);
      }
    }
    return undecided.isEmpty() ? Map.of() : inference.of(scan(undecided, undecided), asText);
  }

  private CsvParser.Type type(StructField field, Set<String> asText) {
    if (bounds.contains(field.name())) {
      return CsvParser.Type.BOUND;
    }
    return field.dataType().equals(DataTypes.DoubleType) && !asText.contains(field.name())
        ? CsvParser.Type.NUMBER
        : CsvParser.Type.TEXT;
  }

  private TextRows rows(List<Kept> columns) {
    return new TextRows(
        spark,
        files,
        source.csv().encoding(),
        !multiline,
        new StructType(
            columns.stream()
                .map(kept -> field(kept.name(), !kept.type().isText()))
                .toArray(StructField[]::new)),
        layout.keeping(
            columns.stream().mapToInt(Kept::column).toArray(),
            columns.stream().map(Kept::type).toArray(CsvParser.Type[]::new)));
  }

  @Override
  public Map<String, String> guessed() {
    CsvOptions options = source.csv();
    Map<String, String> guessed = new LinkedHashMap<>();
    if (options.encoding().isEmpty()) {
      guessed.put(source.key() + ".encoding", charset.name());
    }
    if (options.separator().isEmpty()) {
      guessed.put(
          source.key() + ".separator",
          Map.of('\t', "tab", ' ', "space")
              .getOrDefault(layout.separator(), String.valueOf(layout.separator())));
    }
    if (options.decimal().isEmpty()) {
      guessed.put(source.key() + ".decimal", String.valueOf(layout.cells().decimal()));
    }
    if (layout.escape() != options.escape()) {
      guessed.put(source.key() + ".escape", "backslash");
    }
    if (layout.titleRows() > 0) {
      guessed.put(source.key() + ".skip-lines", layout.titleRows() + " title row(s)");
    }
    return guessed;
  }
}
