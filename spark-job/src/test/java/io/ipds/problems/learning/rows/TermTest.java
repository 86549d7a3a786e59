package io.ipds.problems.learning.rows;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/**
 * Each kind of term, in a block and in a row, against a plain formula. It is in this package to
 * read the block's columns.
 */
class TermTest {
  private static final double[][] NUMBERS = {
    {17, 30, Double.NaN, 45.5, 90}, {-2, Double.NaN, 0.25, 3, 1}
  };
  private static final double[] MEANS = {41, 0.5};
  private static final double[] AGE = {17, 30, 41, 45.5, 90};
  private static final double[] DEBT = {-2, 0.5, 0.25, 3, 1};
  private static final List<@Nullable String> TOWN =
      Arrays.asList("York", null, "Leeds", "York", "Leeds");
  private static final int ROWS = AGE.length;

  private static final Inputs PLAIN =
      new Inputs(List.of("age", "debt"), List.of("town"), List.of(), null, List.of());
  private static final Spline OF_AGE = new Spline("age", PLAIN, List.of(20.0, 40.0, 60.0));

  private record Row(int i) implements Term.Row {
    @Override
    public double number(int column) {
      return isEmpty(column) ? MEANS[column] : NUMBERS[column][i];
    }

    @Override
    public boolean isEmpty(int column) {
      return Double.isNaN(NUMBERS[column][i]);
    }

    @Override
    public @Nullable String level(int textColumn) {
      return TOWN.get(i);
    }
  }

  private static Block block(Inputs inputs) {
    double[] none = new double[0];
    return new Block(
            new Block.Labels(new double[ROWS], none, none),
            new Block.Columns(
                Arrays.stream(NUMBERS)
                    .map(cells -> new NumericColumn(cells, none))
                    .toArray(NumericColumn[]::new),
                new Block.Text[] {
                  new Block.Text(new char[] {1, 0, 2, 1, 2}, new String[] {"York", "Leeds"})
                },
                new Block.Sparse(new int[0], new int[0], none)),
            new Block.Segments(new int[] {ROWS}, new int[1][0], new String[0][]),
            new Block.Text[0],
            new Block.Origin(0, 0, new char[ROWS], ROWS, 0, new String[0], false))
        .withTerms(inputs, new CellFill(MEANS, true));
  }

  /** Takes a formula in the row's number for each numeric coefficient. */
  private static void assertNumbers(Inputs inputs, IntToDoubleFunction... formulas) {
    Block block = block(inputs);
    assertEquals(formulas.length, block.numbers.length);
    int j = 0;
    for (Term.Numeric term : inputs.numericTerms()) {
      for (int k = 0; k < term.features().size(); k++, j++) {
        int own = k;
        double[] expected = Doubles.of(ROWS, formulas[j]);
        // Only a column that is kept as it was read may still have cells to fill.
        int column = inputs.numeric().indexOf(term.features().get(k).describe());
        double fill = column < 0 ? Double.NaN : MEANS[column];
        assertArrayEquals(expected, block.numbers[j].cells(ROWS, fill, new double[ROWS]));
        assertArrayEquals(expected, Doubles.of(ROWS, i -> term.value(new Row(i), own)));
      }
    }
    assertEquals(formulas.length, j);
  }

  @Test
  void aNumberIsItsCellOrTheMean() {
    assertNumbers(PLAIN, i -> AGE[i], i -> DEBT[i]);
  }

  @Test
  void aSplineTakesItsColumnsPlaceAndClipsItToEachPiece() {
    assertNumbers(
        PLAIN.with(List.of(OF_AGE)),
        i -> Math.min(Math.max(AGE[i], 20), 40),
        i -> Math.min(Math.max(AGE[i], 40), 60),
        i -> DEBT[i]);
  }

  @Test
  void aSplinesPiecesShareTheirCells() {
    Block block = block(PLAIN.with(List.of(OF_AGE)));
    assertSame(block.numbers[0].values, block.numbers[1].values);
  }

  @Test
  void aTextColumnHasOneLevelOrNone() {
    Block.Text text = block(PLAIN).text[0];
    Term.Coded term = PLAIN.codedTerms().get(0);
    assertEquals(
        TOWN,
        IntStream.range(0, ROWS)
            .mapToObj(i -> text.code(i) == 0 ? null : text.levels[text.code(i) - 1])
            .toList());
    assertEquals(TOWN, IntStream.range(0, ROWS).mapToObj(i -> term.level(new Row(i))).toList());
  }

  /** The levels of coded term j, which must be the same in the block as in each row. */
  private static List<@Nullable String> levels(Inputs inputs, int j) {
    Block.Text text = block(inputs).text[j];
    List<@Nullable String> inBlock =
        IntStream.range(0, ROWS)
            .map(i -> text.codes(0, ROWS)[i])
            .mapToObj(code -> code == 0 ? null : text.levels[code - 1])
            .toList();
    assertEquals(
        inBlock,
        IntStream.range(0, ROWS)
            .mapToObj(i -> inputs.codedTerms().get(j).level(new Row(i)))
            .toList());
    assertEquals(inputs, Inputs.read(inputs.stored()));
    return inBlock;
  }

  @Test
  void aTrendIsOneMorePiece() {
    assertNumbers(
        PLAIN.with(List.of(OF_AGE.withTrend(List.of(20.0, 60.0)))),
        i -> Math.min(Math.max(AGE[i], 20), 40),
        i -> Math.min(Math.max(AGE[i], 40), 60),
        i -> Math.min(Math.max(AGE[i], 20), 60),
        i -> DEBT[i]);
  }

  @Test
  void anEmptyCellHasALevelOfItsOwn() {
    Inputs inputs = PLAIN.with(List.of(EmptyCell.of("age", PLAIN), EmptyCell.of("town", PLAIN)));
    assertEquals(Arrays.asList(null, null, "yes", null, null), levels(inputs, 1));
    assertEquals(Arrays.asList(null, "yes", null, null, null), levels(inputs, 2));
  }

  @Test
  void thePartsOfADateAreThoseOfTheCalendar() {
    // Day 0 is Thursday 1 January 1970.
    Inputs inputs =
        PLAIN.with(
            Arrays.stream(DatePart.Part.values())
                .<Term.Declared>map(part -> DatePart.of("debt", part, PLAIN))
                .toList());
    assertEquals(Arrays.asList("0", null, "6", "0", "0"), levels(inputs, 1));
    assertEquals(Arrays.asList("12", null, "1", "1", "1"), levels(inputs, 2));
    assertEquals(Arrays.asList("2", null, "4", "7", "5"), levels(inputs, 3));
  }

  @Test
  void aPairsLevelIsItsTwoBinsAlsoWhereAColumnHasOtherCutsInAnotherPair() {
    Axis town = Axis.OfLevels.of(PLAIN.codedTerms().get(0), List.of(List.of("Hull", " York")));
    Inputs inputs =
        PLAIN
            .with(
                List.of(
                    new Pair("a", new Axis.OfNumbers("age", 0, List.of(30.0)), town),
                    new Pair(
                        "b",
                        new Axis.OfNumbers("debt", 1, List.of(0.0, 1.0)),
                        new Axis.OfNumbers("age", 0, List.of(20.0, 50.0)))))
            .withScales(Map.of("a", 0.5));
    assertEquals(List.of("0:0", "0:1", "2:1", "1:0", "1:1"), levels(inputs, 1));
    assertEquals(List.of("0:0", "3:1", "1:3", "2:1", "1:2"), levels(inputs, 2));
  }

  @Test
  void storedInputsAreReadBackWithTheirTerms() {
    assertEquals(
        "{\"numeric\":[\"age\",\"debt\"],\"text\":[\"town\"],\"vectors\":[]}",
        PLAIN.stored().toString());
    assertEquals(PLAIN, Inputs.read(PLAIN.stored()));
    Inputs columns =
        new Inputs(
            List.of("age", "a/b"),
            List.of(),
            List.of(new Inputs.VectorColumn("v", 3, false, false)),
            new Offset("years", true),
            List.of());
    Inputs inputs = columns.with(List.of(OF_AGE, new Spline("a/b", columns, List.of(-1.0, 0.1))));
    assertEquals(
        "{'numeric':['age','a/b'],'text':[],'vectors':[{'name':'v','size':3,'dense':false,'libsvm':false}],"
            + "'offset':{'column':'years','exposure':true},'knots':{'a/b':[-1.0,0.1],'age':[20.0,40.0,60.0]}}",
        inputs.stored().toString().replace('"', '\''));
    assertEquals(inputs, Inputs.read(inputs.stored()));
  }

  @Test
  void coefficientsAreNamedInOrderAndTheirNamesAreReadBack() {
    List<Feature> features =
        new FeatureMap(PLAIN.with(List.of(OF_AGE)), List.of(List.of("York", "Leeds")), new BitSet())
            .list();
    assertEquals(
        List.of(
            "age from 20.0 to 40.0",
            "age from 40.0 to 60.0",
            "debt",
            "town = Leeds",
            "town = York"),
        features.stream().map(Feature::describe).toList());
    for (Feature feature : features) {
      ObjectNode entry = Json.object();
      feature.store(entry);
      assertEquals(feature, Feature.read(entry));
    }
  }
}
