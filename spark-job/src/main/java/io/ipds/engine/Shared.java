package io.ipds.engine;

import java.io.Serializable;

/** A large value that tasks refer to and do not carry. */
public interface Shared<T> extends Serializable {
  T get();

  /** A value that travels with whatever holds it, under any of Spark's serializers. */
  static <T extends Serializable> Shared<T> carried(T value) {
    return new JavaSerialized<>(value);
  }
}
