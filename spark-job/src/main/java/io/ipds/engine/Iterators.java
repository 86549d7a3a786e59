package io.ipds.engine;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import scala.Tuple2;

/** The few operations on iterators that packing and rounds need. */
public final class Iterators {
  private Iterators() {}

  public static <T> List<T> toList(Iterator<T> items) {
    List<T> list = new ArrayList<>();
    items.forEachRemaining(list::add);
    return list;
  }

  /** What the source gives until it first gives nothing, fetched only when it is needed. */
  public static <T> Iterator<T> until(Supplier<Optional<T>> source) {
    return Stream.generate(source).takeWhile(Optional::isPresent).map(Optional::get).iterator();
  }

  /** Scala's iterator, by the two methods that every version of Scala has. */
  public static <T> Iterator<T> of(scala.collection.Iterator<T> items) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return items.hasNext();
      }

      @Override
      public T next() {
        return items.next();
      }
    };
  }

  static <T> Iterator<Tuple2<Long, T>> numbered(Iterator<T> items, long first) {
    long[] next = {first};
    return until(
        () ->
            items.hasNext()
                ? Optional.of(new Tuple2<>(next[0]++, items.next()))
                : Optional.empty());
  }
}
