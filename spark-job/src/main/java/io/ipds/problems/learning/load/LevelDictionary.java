package io.ipds.problems.learning.load;

import io.ipds.data.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.unsafe.types.UTF8String;

/** Numbers the distinct values of a column within one block, from 1. */
final class LevelDictionary {
  private final Map<Object, Integer> codes = new HashMap<>();
  private final List<String> spellings = new ArrayList<>();

  int code(Object value) {
    Integer known = codes.get(value);
    if (known != null) {
      return known;
    }
    spellings.add(Names.level(value));
    codes.put(
        value instanceof UTF8String text ? UTF8String.fromBytes(text.getBytes().clone()) : value,
        spellings.size());
    return spellings.size();
  }

  String spelling(int code) {
    return spellings.get(code - 1);
  }

  /** The spellings, in the order of their codes. The dictionary is then empty again. */
  String[] drain() {
    String[] all = spellings.toArray(String[]::new);
    codes.clear();
    spellings.clear();
    return all;
  }
}
