package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.engine.Causes;
import io.ipds.linalg.Doubles;
import io.ipds.solver.Refusal;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Strict JSON in and out, and the check of a stored file's format version. */
public final class Json {
  /**
   * The version of a result.json or model.json with rate constraints, which a reader of version 1
   * would misread.
   */
  public static final int WITH_RATES = 2;

  /**
   * The version of a model.json with an offset, a spline, several classes, or a loss that version 2
   * lacks.
   */
  public static final int WITH_WIDER_MODELS = 3;

  /** The version of a result.json whose bound has a radius, or whose status is unbounded. */
  static final int WITH_RADIUS = 3;

  /**
   * The version of a result.json whose objective is a stated rate or a cost, which version 3 would
   * take for the error rate; or that has {@code confidence}, for which version 3 would test the
   * wrong rows.
   */
  public static final int WITH_AIM_OR_CONFIDENCE = 4;

  /**
   * The version of a model.json with a kind of term, or with scales, that version 3 would pass
   * over; and of a result.json whose terms were chosen.
   */
  public static final int WITH_TERMS = 4;

  /** A result.json of an allocation. */
  public static final int WITH_ALLOCATIONS = 4;

  /**
   * The version of a model.json with the negative binomial loss, whose log link the Python scoring
   * of version 3 would leave out.
   */
  public static final int WITH_NEGATIVE_BINOMIAL = 4;

  /**
   * The version of the result.json of {@code evaluate}, which version 3 would take for a solve's.
   */
  public static final int WITH_EVALUATION = 4;

  private static final int NEWEST_VERSION = WITH_AIM_OR_CONFIDENCE;

  static final ObjectMapper MAPPER = new ObjectMapper();

  private Json() {}

  public static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  public static ObjectNode versioned() {
    return versioned(1);
  }

  /** A file carries the lowest version whose readers understand it. */
  public static ObjectNode versioned(int version) {
    return object().put("formatVersion", version);
  }

  public static JsonNode tree(Object value) {
    return MAPPER.valueToTree(value);
  }

  /** Puts a number, or null in place of NaN and infinity. */
  public static ObjectNode put(ObjectNode into, String name, double value) {
    return Double.isFinite(value) ? into.put(name, value) : into.putNull(name);
  }

  /** A stored number; NaN where it is null or absent. */
  public static double number(JsonNode node) {
    return node.isNumber() ? node.doubleValue() : Double.NaN;
  }

  public static double[] numbers(JsonNode array) {
    return Doubles.of(array.size(), i -> array.get(i).asDouble());
  }

  /** The fields of an object of numbers, in order. */
  public static Map<String, Double> numbersByName(JsonNode object) {
    Map<String, Double> numbers = new LinkedHashMap<>();
    fields(object).forEach((name, value) -> numbers.put(name, value.asDouble()));
    return numbers;
  }

  public static List<String> strings(JsonNode array) {
    return IntStream.range(0, array.size()).mapToObj(i -> array.get(i).asText()).toList();
  }

  /** The fields of an object, in order. */
  public static Map<String, JsonNode> fields(JsonNode object) {
    Map<String, JsonNode> fields = new LinkedHashMap<>();
    object.fieldNames().forEachRemaining(name -> fields.put(name, object.get(name)));
    return fields;
  }

  public static void write(Folder folder, String name, JsonNode content) {
    folder.write(
        name,
        out -> {
          out.write(MAPPER.writerWithDefaultPrettyPrinter().writeValueAsBytes(content));
          out.write('\n');
        });
  }

  public static JsonNode read(Folder folder, String name) {
    folder.require(name);
    try {
      JsonNode content = MAPPER.readTree(folder.text(name));
      requireVersion(folder + "/" + name, content.path("formatVersion").asInt(0));
      return content;
    } catch (IOException e) {
      throw new Refusal(folder + "/" + name + " is damaged: " + Causes.describe(e));
    }
  }

  private static void requireVersion(String file, int version) {
    if (version < 1) {
      throw new Refusal(file + " has no formatVersion, so IPDS did not write it");
    }
    if (version > NEWEST_VERSION) {
      throw new Refusal(
          file + " has format version " + version + ", from a newer IPDS: upgrade to read it");
    }
  }
}
