package io.ipds.engine;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;

/**
 * Runs something when the current task ends, be it one of Spark's or one of {@link DriverTasks}.
 */
public final class TaskEnd {
  private static final ThreadLocal<List<Runnable>> WAITING =
      ThreadLocal.withInitial(ArrayList::new);

  private TaskEnd() {}

  public static void register(Runnable action) {
    TaskContext task = TaskContext.get();
    if (task == null) {
      WAITING.get().add(action);
    } else {
      task.addTaskCompletionListener((TaskCompletionListener) ended -> action.run());
    }
  }

  static void reached() {
    List<Runnable> actions = WAITING.get();
    WAITING.remove();
    actions.forEach(Runnable::run);
  }
}
