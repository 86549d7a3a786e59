package io.ipds.prox;

/** l1 |u| + (l2 / 2) u^2 on every coordinate. Its prox is a soft threshold, then a shrinkage. */
record ElasticNet(double l1, double l2) implements Penalty {
  ElasticNet {
    if (!(l1 >= 0 && l2 >= 0 && Double.isFinite(l1 + l2))) {
      throw new IllegalArgumentException("a penalty's weights must be finite and at least 0");
    }
  }

  @Override
  public double value(int j, double u) {
    return l1 * Math.abs(u) + l2 / 2 * u * u;
  }

  @Override
  public double prox(int j, double v, double weight) {
    double size = Math.abs(v) - l1 / weight;
    return size <= 0 ? 0 : Math.copySign(size, v) * (weight / (weight + l2));
  }
}
