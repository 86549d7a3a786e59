package io.ipds.engine;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.RDD;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag;
import scala.reflect.ClassTag$;

/** Makes an RDD from a function of the partition's number. */
public final class PartitionSourceRdd {
  /** Gives a partition's items, on an executor. */
  public interface Source<T> extends Serializable {
    Iterator<T> open(int partition);
  }

  private PartitionSourceRdd() {}

  /**
   * The source is broadcast. Every task of every round deserializes its RDD's lineage, even where
   * it finds the blocks cached, and this keeps the lineage to a few small objects.
   */
  @SuppressWarnings("unchecked")
  public static <T> JavaRDD<T> of(JavaSparkContext spark, int partitions, Source<T> source) {
    ClassTag<T> anything = (ClassTag<T>) ClassTag$.MODULE$.AnyRef();
    RDD<T> empty = spark.<T>parallelize(List.of(), partitions).rdd();
    return new JavaRDD<>(
        new Sourced<>(empty, source, spark.broadcast(new JavaSerialized<>(source)), anything),
        anything);
  }

  private static final class Sourced<T> extends RDD<T> {
    private static final long serialVersionUID = 1;

    private final transient Partition[] partitions;
    private final Broadcast<JavaSerialized<Source<T>>> sent;

    /** Spark would free the broadcasts that the source refers to, if only its bytes were held. */
    @SuppressWarnings("UnusedVariable")
    private final transient Source<T> source;

    Sourced(
        RDD<T> parent,
        Source<T> source,
        Broadcast<JavaSerialized<Source<T>>> sent,
        ClassTag<T> tag) {
      super(parent, tag);
      this.source = source;
      this.sent = sent;
      partitions = parent.partitions();
    }

    @Override
    public Partition[] getPartitions() {
      return partitions;
    }

    @Override
    @SuppressWarnings("deprecation") // Scala 2.12 lacks its successor.
    public scala.collection.Iterator<T> compute(Partition partition, TaskContext context) {
      return JavaConverters.asScalaIterator(sent.value().copy().open(partition.index()));
    }
  }
}
