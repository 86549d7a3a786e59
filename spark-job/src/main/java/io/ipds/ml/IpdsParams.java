package io.ipds.ml;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamValidators;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;

/**
 * The Params of IPDS's estimators and models. They mean what the job file's keys mean.
 *
 * @param <T> the class that the setters return
 */
public interface IpdsParams<T> extends Params {
  default DoubleParam regParam() {
    return new DoubleParam(this, "regParam", "l2, above 0", ParamValidators.gt(0));
  }

  default DoubleParam l1() {
    return new DoubleParam(this, "l1", "the weight of the l1 penalty", ParamValidators.gtEq(0));
  }

  default Param<String> loss() {
    return new Param<>(
        this,
        "loss",
        "logistic or squared-hinge to classify; squared, huber or poisson to regress");
  }

  default DoubleParam huberDelta() {
    return new DoubleParam(
        this, "huberDelta", "where the huber loss turns linear", ParamValidators.gt(0));
  }

  default BooleanParam standardization() {
    return new BooleanParam(
        this, "standardization", "whether features are centred and scaled before the penalty");
  }

  default Param<String> weightCol() {
    return new Param<>(this, "weightCol", "the column of row weights; empty for none");
  }

  default Param<String> objective() {
    return new Param<>(this, "objective", "as in a job file, such as: type = cvar, tail = 0.1");
  }

  default StringArrayParam constraints() {
    return new StringArrayParam(
        this,
        "constraints",
        "each as in a job file, such as: type = score-gap, by = [sex], at-most = 0.1");
  }

  default DoubleParam confidence() {
    return new DoubleParam(
        this,
        "confidence",
        "the probability with which the rates must hold on new rows; unset for none",
        ParamValidators.inRange(0.5, 1, true, false));
  }

  default DoubleParam tol() {
    return new DoubleParam(
        this, "tol", "the relative gap and violation to prove", ParamValidators.gtEq(0));
  }

  default DoubleParam maxPasses() {
    return new DoubleParam(
        this, "maxPasses", "the most passes over the data", ParamValidators.gtEq(1));
  }

  default T setRegParam(double value) {
    return PipelineStages.with(this, regParam(), value);
  }

  default T setL1(double value) {
    return PipelineStages.with(this, l1(), value);
  }

  default T setLoss(String value) {
    return PipelineStages.with(this, loss(), value);
  }

  default T setHuberDelta(double value) {
    return PipelineStages.with(this, huberDelta(), value);
  }

  default T setStandardization(boolean value) {
    return PipelineStages.with(this, standardization(), value);
  }

  default T setWeightCol(String value) {
    return PipelineStages.with(this, weightCol(), value);
  }

  default T setObjective(String value) {
    return PipelineStages.with(this, objective(), value);
  }

  default T setConstraints(String... values) {
    return PipelineStages.with(this, constraints(), values.clone());
  }

  default T setConfidence(double value) {
    return PipelineStages.with(this, confidence(), value);
  }

  default T setTol(double value) {
    return PipelineStages.with(this, tol(), value);
  }

  default T setMaxPasses(double value) {
    return PipelineStages.with(this, maxPasses(), value);
  }
}
