package io.ipds.problems.learning.load;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.typesafe.config.ConfigFactory;
import io.ipds.data.Cell;
import io.ipds.data.RowCondition;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.data.Tables;
import io.ipds.job.JobSection;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The reference is Spark itself, on a Parquet file that has the CSV file's rows. */
class WhereConditionsTest {
  private static final int ROWS = 240;

  /** A | parts the choices in each pair of braces. */
  private static final List<String> TESTS =
      List.of(
          "substr(day, 1, 4) {=|!=|>} '{2020|2021}'",
          "day {like '2020%'|rlike '1$'|% 100 > 10|div 10000 = 2021|> 20200600|= '20200101'}",
          "to_date(cast(day as string), 'yyyyMMdd') + interval 1 day > date '2020-06-01'",
          "{length(n)|n & 1|n / 2|abs(n)|n * price|-n} {=|<|>=} {1|1.5|2}",
          "concat(n, {'-'|town}) {=|like} {'1-'|'1%'}",
          "n {is null|in (0, 2)|between -1 and 1|<=> 1|!= code|< price}",
          "id {=|>|!=} {1234567890123456701|'1234567890123456702'}",
          "{id % 2 = 0|right(id, 1) = '1'|huge > 98765432109876543210|huge like '%1'}",
          "{late > 2|late = 2.5|cast(late as string) = '2.0'|floor(late) = 2}",
          "{price > 0.5|cast(price as string) like '0.%'|round(price) = 1}",
          "{flag|not flag|flag is true|flag is not false|flag = {true|false|'true'}|flag is null}",
          "{cast(flag as int) = 1|if(flag, n, 0) > 0|cast(flag as string) = 'true'|coalesce(flag, true)}",
          "{upper|initcap|reverse}(member) {=|!=} '{YES|Yes|yes|NO|on}'",
          "{member = 'yes'|member != 'no'|member in ('no', 'maybe')|upper(member) in ('YES')}",
          "{left(town, 2) = 'No'|startswith(town, 'No')|town like 'Y%'|town > 'No'|town = 'York'}",
          "code {=|!=|>} {1|2.0|1.5}",
          "{1 = code|code in (1, 3)|code + 1 = 2|cast(code as int) = 1|code between 1 and 2|code = '1.0'}",
          "{`my rate` = 2|`MY RATE` > 1|1.5 = `my rate`|`my rate` in (1, 2)}");

  private static Workspace work;
  private static Dataset<Row> twin;

  @BeforeAll
  static void write(@TempDir Path folder) {
    work = new Workspace(folder);
    String parquet = folder.resolve("t.parquet").toString();
    TestSpark.SESSION
        .range(0, ROWS, 1, 1)
        .selectExpr(
            "id as row",
            "double(id % 7) y",
            "20200101 + 10000 * (id % 2) + 100 * (id % 9) + id % 19 day",
            "if(id % 11 = 0, null, id % 5 - 1) n",
            "1234567890123456700 + id % 3 id",
            "98765432109876543210 + id % 2 huge",
            "if(id = " + (ROWS - 1) + ", 2.5d, id % 4) late",
            "id % 13 / 8d price",
            "if(id % 17 = 0, null, id % 3 = 0) flag",
            "element_at(array('yes', 'no', 'maybe', null), int(id % 4) + 1) member",
            "element_at(array('North', 'north', 'York', 'NORWICH', 'Leeds'), int(id % 5) + 1) town",
            "double(id % 4) code",
            "id % 6 / 2d `my rate`")
        .write()
        .parquet(parquet);
    twin = TestSpark.SESSION.read().parquet(parquet);
    // Flags as pandas spells them, and two columns of doubles as R does.
    Map<String, String> spelled =
        Map.of(
            "flag", "initcap(string(flag))",
            "late", "replace(string(late), '.0')",
            "my rate", "replace(string(`my rate`), '.0')");
    work.write(
        "t.csv",
        twin
            .selectExpr(
                Stream.of(twin.columns())
                    .map(
                        name ->
                            "coalesce("
                                + spelled.getOrDefault(name, "string(" + name + ")")
                                + ", '')")
                    .toArray(String[]::new))
            .collectAsList()
            .stream()
            .map(row -> row.mkString(","))
            .collect(Collectors.joining("\n", String.join(",", twin.columns()) + "\n", "\n")));
  }

  private static String expanded(String template, Random random) {
    int start = template.lastIndexOf('{');
    if (start < 0) {
      return template;
    }
    int end = template.indexOf('}', start);
    String[] choices = template.substring(start + 1, end).split("\\|", -1);
    return expanded(
        template.substring(0, start)
            + choices[random.nextInt(choices.length)]
            + template.substring(end + 1),
        random);
  }

  private static String draw(Random random, int depth) {
    return switch (depth == 0 ? 0 : random.nextInt(4)) {
      case 1 -> "not (" + draw(random, depth - 1) + ")";
      case 2 -> draw(random, depth - 1) + " and " + draw(random, depth - 1);
      case 3 -> draw(random, depth - 1) + " OR " + draw(random, depth - 1);
      default -> expanded(TESTS.get(random.nextInt(TESTS.size())), random);
    };
  }

  /** Gives a row's number, and after it whether it meets each condition. */
  private record Meets(List<RowCondition> conditions) implements Scan.Packers<int[]> {
    @Override
    public Scan.Packer<int[]> open(int partition, StructType columns, Consumer<int[]> output) {
      return new Scan.Packer<>() {
        @Override
        public void add(InternalRow row) {
          output.accept(
              IntStream.concat(
                      IntStream.of((int) new Cell(columns, "row").number(row)),
                      conditions.stream().mapToInt(condition -> condition.on(columns).of(row)))
                  .toArray());
        }

        @Override
        public void finish() {}
      };
    }
  }

  /** For each condition, the numbers of the rows that a job keeps. */
  private static List<List<Integer>> kept(
      String file, List<String> categorical, List<String> conditions) {
    Table table =
        new Tables(TestSpark.SPARK, TestSpark.SPARK.hadoop())
            .open(
                SourceKeys.read(
                    new JobSection(
                        ConfigFactory.parseMap(Map.of("path", file)),
                        "data",
                        new Folder(TestSpark.SPARK.hadoop(), work.root().toString()))));
    ResolvedColumns columns =
        new ResolvedColumns(
            table,
            new ColumnRoles(
                "y",
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                List.of("row"),
                List.of(),
                categorical),
            new LoadPlan(
                LossType.named("squared").with(Map.of()),
                conditions.stream().map(own -> new Selection(Optional.of(own), List.of())).toList(),
                Collections.nCopies(conditions.size(), "objective"),
                false,
                false,
                CostColumns.NONE),
            Optional.empty());
    List<int[]> rows =
        columns
            .scan
            .pack(
                new Meets(
                    IntStream.range(0, conditions.size())
                        .mapToObj(columns.conditional.conditions()::get)
                        .toList()))
            .collect();
    return IntStream.range(0, conditions.size())
        .mapToObj(
            k ->
                rows.stream()
                    .filter(row -> row[1 + k] == RowCondition.TRUE)
                    .map(row -> row[0])
                    .toList())
        .toList();
  }

  @Test
  void aConditionKeepsTheRowsOfACsvFileThatSparkKeepsOfItsParquetTwin() {
    Random random = new Random(1);
    int selective = 0;
    for (int round = 0; round < 8; round++) {
      int depth = round % 3;
      List<String> conditions = Stream.generate(() -> draw(random, depth)).limit(15).toList();
      List<Row> expected =
          twin.selectExpr(
                  conditions.stream().map(own -> "(" + own + ") is true").toArray(String[]::new))
              .collectAsList();
      List<List<Integer>> found =
          kept("t.csv", round % 2 == 0 ? List.of("code", "my rate") : List.of(), conditions);
      for (int k = 0; k < conditions.size(); k++) {
        int column = k;
        assertEquals(
            IntStream.range(0, ROWS)
                .filter(i -> expected.get(i).getBoolean(column))
                .boxed()
                .toList(),
            found.get(k),
            conditions.get(k) + " in round " + round);
        selective += found.get(k).size() % ROWS == 0 ? 0 : 1;
      }
    }
    assertTrue(selective > 75, selective + " conditions keep some rows and not others");
  }

  @Test
  void whatIsTreatedAsTextStaysAsItIsSpelledAndYesMatchesInAnyCase() {
    work.write(
        "spelled.csv",
        """
        row,y,member,flag,zip,code,n,day
        0,0,Yes,True,01234,01,1,20200105.0
        1,1,NO,FALSE,12345,1.50,2,
        2,2,yes,,00501,2,3,20210105.0
        3,3,,true,99999,1,4,20201231.0
        """);
    List<String> cases =
        """
        member = 'YES' -> [0, 2]
        'no' = member -> [1]
        trim(member) <> "Yes" -> [1]
        lower(member) = 'YES' -> [0, 2]
        coalesce(trim(member), 'no') = 'No' -> [1, 3]
        member not in ('yes', 'maybe') -> [1]
        member like 'YES' -> [0, 2]
        nullif(member, 'YES') is null -> [0, 2, 3]
        case member when 'YES' then 1 else 0 end = 1 -> [0, 2]
        member like 'Y%' or flag = 'false' -> [0, 1]
        flag like 'T%' -> [0]
        substr(flag, 1, 1) = 'F' -> [1]
        cast(flag as string) = 'True' -> [0, 3]
        upper(flag) = 'TRUE' -> [0, 3]
        flag in ('TRUE', 'unknown') -> [0, 3]
        coalesce(flag, 'unknown') = 'unknown' -> [2]
        substr(zip, 1, 2) = '01' -> [0]
        zip like '0%' and zip + n > 1000 -> [0]
        zip = '00501' -> [2]
        code = '01' -> [0]
        code like '%0' -> [1]
        length(code) = 1 -> [2, 3]
        code = 1 -> [0, 3]
        code > 1 -> [1, 2]
        n > '2.5' -> [2, 3]
        n = '1.0' -> [0]
        substr(day, 1, 4) = 2020 and day > 20200601 -> [3]
        """
            .lines()
            .toList();
    List<String> conditions = cases.stream().map(line -> line.split(" -> ", 2)[0]).toList();
    List<List<Integer>> found = kept("spelled.csv", List.of("code"), conditions);
    assertEquals(
        cases,
        IntStream.range(0, cases.size())
            .mapToObj(k -> conditions.get(k) + " -> " + found.get(k))
            .toList());
  }
}
