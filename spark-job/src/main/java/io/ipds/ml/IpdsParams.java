package io.ipds.ml;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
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
    return new DoubleParam(this, "regParam", "l2", ParamValidators.gtEq(0));
  }

  default DoubleParam l1() {
    return new DoubleParam(this, "l1", "the weight of the l1 penalty", ParamValidators.gtEq(0));
  }

  default Param<String> loss() {
    return new Param<>(
        this,
        "loss",
        "logistic, softmax, hinge or squared-hinge to classify; squared, huber, quantile, poisson, negative-binomial, gamma or tweedie to regress");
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

  default BooleanParam weightIsCount() {
    return new BooleanParam(
        this, "weightIsCount", "whether a row of weight k stands for k independent rows");
  }

  default DoubleParam tol() {
    return new DoubleParam(
        this, "tol", "the relative gap and violation to prove", ParamValidators.gtEq(0));
  }

  default DoubleParam maxPasses() {
    return new DoubleParam(
        this, "maxPasses", "the most passes over the data", ParamValidators.gtEq(1));
  }

  default DoubleParam power() {
    return new DoubleParam(
        this,
        "power",
        "the power of the tweedie loss",
        ParamValidators.inRange(1, 2, false, false));
  }

  default DoubleParam theta() {
    return new DoubleParam(
        this,
        "theta",
        "the negative-binomial loss has the variance m + m^2 / theta",
        ParamValidators.gt(0));
  }

  default DoubleParam quantile() {
    return new DoubleParam(
        this,
        "quantile",
        "the level of the quantile loss",
        ParamValidators.inRange(0, 1, false, false));
  }

  default BooleanParam fitIntercept() {
    return new BooleanParam(this, "fitIntercept", "whether the model has an intercept");
  }

  default BooleanParam freeIntercept() {
    return new BooleanParam(this, "freeIntercept", "whether the penalty leaves the intercept out");
  }

  default BooleanParam autoRegParam() {
    return new BooleanParam(this, "autoRegParam", "whether cross-validation chooses regParam");
  }

  default IntParam folds() {
    return new IntParam(this, "folds", "the folds of autoRegParam", ParamValidators.gtEq(2));
  }

  default Param<String> offsetCol() {
    return new Param<>(this, "offsetCol", "a column that is added to the score; empty for none");
  }

  default Param<String> exposureCol() {
    return new Param<>(
        this, "exposureCol", "a column whose logarithm is added to the score; empty for none");
  }

  default Param<String> splines() {
    return new Param<>(
        this,
        "splines",
        "as in a job file: auto, or a list such as [{ feature = age, pieces = 5 }]");
  }

  default Param<String> terms() {
    return new Param<>(
        this,
        "terms",
        "linear, or auto to choose curves, pairs and terms for empty cells and dates, and regParam unless that is set");
  }

  default Param<String> interactions() {
    return new Param<>(
        this,
        "interactions",
        "as in a job file: auto, or a list such as [[age, income]]; empty to leave it to terms");
  }

  default Param<String> standardErrors() {
    return new Param<>(
        this,
        "standardErrors",
        "model or robust, for the summary's table of coefficients; empty for none");
  }

  default Param<String> base() {
    return new Param<>(
        this, "base", "the base levels of that table, as in a job file, such as: zone = north");
  }

  default StringArrayParam inputCols() {
    return new StringArrayParam(
        this, "inputCols", "numeric, text and vector columns to use in place of featuresCol");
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

  default T setWeightIsCount(boolean value) {
    return PipelineStages.with(this, weightIsCount(), value);
  }

  default T setTol(double value) {
    return PipelineStages.with(this, tol(), value);
  }

  default T setMaxPasses(double value) {
    return PipelineStages.with(this, maxPasses(), value);
  }

  default T setPower(double value) {
    return PipelineStages.with(this, power(), value);
  }

  default T setTheta(double value) {
    return PipelineStages.with(this, theta(), value);
  }

  default T setQuantile(double value) {
    return PipelineStages.with(this, quantile(), value);
  }

  default T setFitIntercept(boolean value) {
    return PipelineStages.with(this, fitIntercept(), value);
  }

  default T setFreeIntercept(boolean value) {
    return PipelineStages.with(this, freeIntercept(), value);
  }

  default T setAutoRegParam(boolean value) {
    return PipelineStages.with(this, autoRegParam(), value);
  }

  default T setFolds(int value) {
    return PipelineStages.with(this, folds(), value);
  }

  default T setOffsetCol(String value) {
    return PipelineStages.with(this, offsetCol(), value);
  }

  default T setExposureCol(String value) {
    return PipelineStages.with(this, exposureCol(), value);
  }

  default T setSplines(String value) {
    return PipelineStages.with(this, splines(), value);
  }

  default T setTerms(String value) {
    return PipelineStages.with(this, terms(), value);
  }

  default T setInteractions(String value) {
    return PipelineStages.with(this, interactions(), value);
  }

  default T setStandardErrors(String value) {
    return PipelineStages.with(this, standardErrors(), value);
  }

  default T setBase(String value) {
    return PipelineStages.with(this, base(), value);
  }

  default T setInputCols(String... values) {
    return PipelineStages.with(this, inputCols(), values.clone());
  }

  default double getRegParam() {
    return (Double) getOrDefault(regParam());
  }

  default double getL1() {
    return (Double) getOrDefault(l1());
  }

  default String getLoss() {
    return getOrDefault(loss());
  }

  default double getHuberDelta() {
    return (Double) getOrDefault(huberDelta());
  }

  default boolean getStandardization() {
    return (Boolean) getOrDefault(standardization());
  }

  default String getObjective() {
    return getOrDefault(objective());
  }

  default String[] getConstraints() {
    return getOrDefault(constraints()).clone();
  }

  default double getConfidence() {
    return (Double) getOrDefault(confidence());
  }

  default boolean getWeightIsCount() {
    return (Boolean) getOrDefault(weightIsCount());
  }

  default double getTol() {
    return (Double) getOrDefault(tol());
  }

  default double getMaxPasses() {
    return (Double) getOrDefault(maxPasses());
  }

  default double getPower() {
    return (Double) getOrDefault(power());
  }

  default double getTheta() {
    return (Double) getOrDefault(theta());
  }

  default double getQuantile() {
    return (Double) getOrDefault(quantile());
  }

  default boolean getFitIntercept() {
    return (Boolean) getOrDefault(fitIntercept());
  }

  default boolean getFreeIntercept() {
    return (Boolean) getOrDefault(freeIntercept());
  }

  default boolean getAutoRegParam() {
    return (Boolean) getOrDefault(autoRegParam());
  }

  default int getFolds() {
    return (Integer) getOrDefault(folds());
  }

  default String getOffsetCol() {
    return getOrDefault(offsetCol());
  }

  default String getExposureCol() {
    return getOrDefault(exposureCol());
  }

  default String getSplines() {
    return getOrDefault(splines());
  }

  default String getTerms() {
    return getOrDefault(terms());
  }

  default String getInteractions() {
    return getOrDefault(interactions());
  }

  default String getStandardErrors() {
    return getOrDefault(standardErrors());
  }

  default String getBase() {
    return getOrDefault(base());
  }

  default String[] getInputCols() {
    return getOrDefault(inputCols()).clone();
  }
}
