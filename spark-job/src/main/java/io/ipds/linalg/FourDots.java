package io.ipds.linalg;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/**
 * The products of four columns with one vector. Each is summed in four lanes, which take the rows
 * in turn and are then added in a fixed order. So every implementation gives the same bits.
 */
interface FourDots {
  int LANES = 4;

  /**
   * Writes the products of the columns k to k + 3 to the same places of {@code out}. The rows from
   * {@code from} up to {@code to} must fill whole lanes.
   */
  void apply(double[][] column, int k, double[] weight, int from, int to, double[] out);

  /** That on the Vector API, if the JVM has it and can compile it well. */
  static FourDots quickest() {
    try {
      // Without the optimising compiler, the Vector API is many times slower than plain code.
      if (ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent()
          && ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
              .getVMOption("TieredStopAtLevel")
              .getValue()
              .equals("4")) {
        return Class.forName("io.ipds.linalg.VectorDots")
            .asSubclass(FourDots.class)
            .getDeclaredConstructor()
            .newInstance();
      }
    } catch (ReflectiveOperationException | LinkageError | IllegalArgumentException unsuited) {
      // This JVM or this processor cannot run it.
    }
    return FourDots::plainly;
  }

  static void plainly(double[][] column, int k, double[] weight, int from, int to, double[] out) {
    Kernels.dotTwo(column[k + 2], column[k + 3], weight, from, to, out, k + 2);
    Kernels.dotTwo(column[k], column[k + 1], weight, from, to, out, k);
  }
}
