package io.ipds.engine;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** The task of {@link Shards#collect}. */
record Collect<B, T>(Shards.Finder<B, T> finder) implements Task<B, List<T>> {
  @Override
  public List<T> run(Iterator<B> blocks) {
    List<T> found = new ArrayList<>();
    blocks.forEachRemaining(block -> finder.find(block, found::add));
    return found;
  }

  @Override
  public List<T> merge(List<T> earlier, List<T> later) {
    earlier.addAll(later);
    return earlier;
  }
}
