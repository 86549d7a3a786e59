package io.ipds.engine;

import org.apache.spark.util.KnownSizeEstimation;

/**
 * A cached object that knows its size. Spark would spend a sixth of the loading time guessing it.
 */
public interface Sized extends KnownSizeEstimation {
  long bytes();

  @Override
  default long estimatedSize() {
    return bytes();
  }
}
