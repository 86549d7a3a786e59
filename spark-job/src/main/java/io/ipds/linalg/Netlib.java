package io.ipds.linalg;

import dev.ludovic.netlib.blas.BLAS;
import dev.ludovic.netlib.lapack.LAPACK;
import java.util.logging.Level;
import java.util.logging.Logger;

/** The BLAS and LAPACK that netlib chose: native where installed, else Java. */
public final class Netlib {
  // Held so that the level lasts: netlib warns of every implementation that it does not find.
  private static final Logger LOG = Logger.getLogger("dev.ludovic.netlib");

  static {
    LOG.setLevel(Level.SEVERE);
  }

  private Netlib() {}

  public static BLAS blas() {
    return BLAS.getInstance();
  }

  static LAPACK lapack() {
    return LAPACK.getInstance();
  }
}
