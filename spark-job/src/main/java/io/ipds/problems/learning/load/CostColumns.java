package io.ipds.problems.learning.load;

import io.ipds.problems.learning.spec.Aim;
import io.ipds.problems.learning.spec.AimKeys;
import java.io.Serializable;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;

/** The columns with the costs of misclassifying a negative and a positive row; empty for none. */
record CostColumns(String ofNegative, String ofPositive) implements Serializable {
  static final CostColumns NONE = new CostColumns("", "");

  static CostColumns of(Aim aim) {
    return new CostColumns(aim.costColumn(false).orElse(""), aim.costColumn(true).orElse(""));
  }

  List<String> names() {
    return Stream.of(ofNegative, ofPositive).filter(name -> !name.isEmpty()).distinct().toList();
  }

  /** As a table spells them. {@code find} takes the job's key and the name. */
  CostColumns resolved(BinaryOperator<String> find) {
    return new CostColumns(resolved(find, false, ofNegative), resolved(find, true, ofPositive));
  }

  private static String resolved(BinaryOperator<String> find, boolean positive, String name) {
    return name.isEmpty() ? name : find.apply("objective." + AimKeys.costKey(positive), name);
  }
}
