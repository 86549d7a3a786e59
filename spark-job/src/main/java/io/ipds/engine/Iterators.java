package io.ipds.engine;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import scala.Tuple2;
import scala.collection.JavaConverters;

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
    return new Iterator<>() {
      private Optional<T> waiting = Optional.empty();
      private boolean ended;

      @Override
      public boolean hasNext() {
        if (waiting.isEmpty() && !ended) {
          waiting = source.get();
          ended = waiting.isEmpty();
        }
        return !ended;
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        T item = waiting.orElseThrow();
        waiting = Optional.empty();
        return item;
      }
    };
  }

  /** The items of each part in turn. A part is opened only when the one before has ended. */
  public static <P, T> Iterator<T> joined(List<P> parts, Function<P, Iterator<T>> open) {
    Iterator<P> rest = parts.iterator();
    return new Iterator<>() {
      private Iterator<T> current = Collections.emptyIterator();

      @Override
      public boolean hasNext() {
        while (!current.hasNext() && rest.hasNext()) {
          current = open.apply(rest.next());
        }
        return current.hasNext();
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return current.next();
      }
    };
  }

  @SuppressWarnings("deprecation") // Scala 2.12 lacks its successor.
  public static <T> Iterator<T> of(scala.collection.Iterator<T> items) {
    return JavaConverters.asJavaIterator(items);
  }

  static <T> Iterator<Tuple2<Long, T>> numbered(Iterator<T> items, long first) {
    long[] next = {first};
    return until(
        () ->
            items.hasNext()
                ? Optional.of(new Tuple2<>(next[0]++, items.next()))
                : Optional.empty());
  }

  static <A, B> List<B> mapToList(
      Iterator<A> items, org.apache.spark.api.java.function.Function<A, B> change) {
    List<B> changed = new ArrayList<>();
    try {
      while (items.hasNext()) {
        changed.add(change.call(items.next()));
      }
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
    return changed;
  }
}
