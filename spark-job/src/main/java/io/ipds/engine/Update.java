package io.ipds.engine;

import java.util.Iterator;
import java.util.function.Consumer;

/** A round that also gives each block a new state, and leaves the old one as it was. */
public interface Update<B, S, R> extends Merging<R> {
  /** Passes one state to {@code next} for each block, in order. */
  R run(Iterator<B> blocks, Iterator<S> states, Consumer<S> next);
}
