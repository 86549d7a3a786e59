package io.ipds.job;

import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.lang3.StringUtils;

/** The argument of {@code --vary}: a key of the job, and the values that it takes in turn. */
public record Variation(String key, List<String> values) {
  private static final int MAX_VALUES = 1000;

  /** Commas inside brackets, braces and double quotes do not part values. */
  public static Variation parse(String text) {
    int equals = text.indexOf('=');
    List<String> values = new ArrayList<>();
    int from = equals + 1;
    int depth = 0;
    boolean quoted = false;
    for (int at = from; at < text.length(); at++) {
      char c = text.charAt(at);
      if (c == '"' && text.charAt(Math.max(0, at - 1)) != '\\') {
        quoted = !quoted;
      } else if (!quoted && "[{(".indexOf(c) >= 0) {
        depth++;
      } else if (!quoted && "]})".indexOf(c) >= 0) {
        depth--;
      } else if (!quoted && depth == 0 && c == ',') {
        values.add(text.substring(from, at).strip());
        from = at + 1;
      }
    }
    values.add(text.substring(from).strip());
    if (equals < 1 || values.contains("") || values.size() > MAX_VALUES) {
      throw new Refusal(
          "--vary "
              + Names.brief(text)
              + " must have the form KEY=V1,V2,..., with at most "
              + MAX_VALUES
              + " values and no empty one");
    }
    return new Variation(text.substring(0, equals).strip(), List.copyOf(values));
  }

  /** As {@code --set} takes it. */
  String setting(int k) {
    return key + "=" + values.get(k);
  }

  /** The name of a value's output folder. The names sort in the order of the values. */
  String folder(int k) {
    String plain = values.get(k).replaceAll("[^A-Za-z0-9.+-]+", "_");
    return StringUtils.leftPad(
            Integer.toString(k + 1), Integer.toString(values.size()).length(), '0')
        + "_"
        + StringUtils.stripEnd(StringUtils.strip(StringUtils.left(plain, 40), "_"), ".");
  }
}
