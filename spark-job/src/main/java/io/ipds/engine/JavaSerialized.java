package io.ipds.engine;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/**
 * A value as Java-serialized bytes. Whatever crosses the network is wrapped in one, so that records
 * and lambdas travel whichever serializer the user has chosen for Spark.
 */
final class JavaSerialized<T> implements Shared<T> {
  private static final long serialVersionUID = 1;
  private final byte[] bytes;
  private transient volatile @Nullable T value;

  JavaSerialized(T value) {
    ByteArrayOutputStream buffer = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(buffer)) {
      out.writeObject(value);
    } catch (IOException e) {
      throw new UncheckedIOException(
          "cannot send " + e.getMessage() + " to executors: make it Serializable", e);
    }
    bytes = buffer.toByteArray();
  }

  @Override
  public T get() {
    T held = value;
    if (held == null) {
      held = copy();
      value = held;
    }
    return held;
  }

  /** A copy that nothing else holds. */
  @SuppressWarnings("unchecked")
  T copy() {
    try (ObjectInputStream in = new ContextInput(new ByteArrayInputStream(bytes))) {
      return (T) in.readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(
          "cannot read a value sent between driver and executors: " + e, e);
    }
  }

  /** Finds users' classes through the loader that Spark gives the thread. */
  private static final class ContextInput extends ObjectInputStream {
    ContextInput(InputStream in) throws IOException {
      super(in);
    }

    @Override
    protected Class<?> resolveClass(ObjectStreamClass type)
        throws IOException, ClassNotFoundException {
      try {
        return Class.forName(type.getName(), false, Thread.currentThread().getContextClassLoader());
      } catch (ClassNotFoundException e) {
        return super.resolveClass(type);
      }
    }
  }
}
