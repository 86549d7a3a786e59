package io.ipds.engine;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Brings every item to the driver, in a list for each partition. */
record Gather<B>() implements Task<B, List<List<B>>> {
  @Override
  public List<List<B>> run(Iterator<B> blocks) {
    return new ArrayList<>(List.of(Iterators.toList(blocks)));
  }

  @Override
  public List<List<B>> merge(List<List<B>> earlier, List<List<B>> later) {
    earlier.addAll(later);
    return earlier;
  }
}
