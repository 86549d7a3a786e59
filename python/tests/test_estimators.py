import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from fairlearn.metrics import MetricFrame, selection_rate
from pyspark.ml import Pipeline
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.tuning import CrossValidator, CrossValidatorModel, ParamGridBuilder
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import cross_val_score

import ipds
import ipds.sklearn
from conftest import PARITY, ROOT
from ipds.ml import IpdsClassificationModel, IpdsClassifier, IpdsRegressor


def test_python_has_every_param_of_java():
    estimator = IpdsRegressor()
    assert {param.name for param in estimator.params} == {
        param.name() for param in estimator._java_obj.params()
    }
    assert estimator.setHuberDelta(2).getHuberDelta() == 2
    assert (estimator.getLoss(), IpdsClassifier().getLoss()) == ("squared", "logistic")


def test_a_cross_validator_chooses_and_both_languages_load_its_stages(spark, claims, tmp_path):
    frame = spark.createDataFrame(claims).coalesce(1)
    regressor = IpdsRegressor(
        labelCol="claims",
        loss="poisson",
        exposureCol="years",
        constraints=[{"type": "loss", "by": ["zone"], "at-most": 50}],
    )
    validator = CrossValidator(
        estimator=Pipeline(
            stages=[VectorAssembler(inputCols=["age", "lapsed"], outputCol="features"), regressor]
        ),
        estimatorParamMaps=ParamGridBuilder().addGrid(regressor.regParam, [1000.0, 0.01]).build(),
        evaluator=RegressionEvaluator(labelCol="claims"),
        numFolds=2,
        seed=1,
    )
    validator.fit(frame).save(str(tmp_path / "tuned"))
    pipeline = CrossValidatorModel.load(str(tmp_path / "tuned")).bestModel
    best = pipeline.stages[1]
    assert (best.getRegParam(), best.getLoss(), best.hasSummary) == (0.01, "poisson", False)

    best.save(str(tmp_path / "stage"))
    in_java = spark._jvm.io.ipds.ml.IpdsRegressionModel.load(str(tmp_path / "stage"))
    assert in_java.intercept() == best.intercept
    scored = pipeline.transform(frame).toPandas()
    assert ipds.load(tmp_path / "stage").predict(
        scored.drop(columns="prediction")
    ).prediction.to_numpy() == pytest.approx(scored.prediction)


def test_a_new_process_loads_a_pipeline_that_java_saved():
    script = f"""
import ipds.ml
from pyspark.ml import PipelineModel
from pyspark.sql import SparkSession
SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate()
print(type(PipelineModel.load({str(ROOT / "spark-job/src/test/resources/format-1/pipeline-model")!r}).stages[1]).__module__)
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script], text=True).split()[-1] == "ipds.ml"
    )


def test_a_model_that_a_solve_wrote_is_a_stage(spark, claims):
    fit = ipds.fit(claims, features=["age", "zone"], label="plan", loss="softmax", intercept="free")
    model = IpdsClassificationModel.load(fit.folder)
    scored = model.transform(spark.createDataFrame(claims)).toPandas()
    assert [model.labels[int(k)] for k in scored.prediction] == list(fit.predict(claims).prediction)


def test_a_bad_param_is_our_message_alone(spark, claims):
    with pytest.raises(ipds.Refusal, match="no Param 'l2'"):
        IpdsClassifier(l2=1)
    classifier = IpdsClassifier(
        inputCols=["age"], labelCol="lapsed", objective={"type": "cvar", "tale": 0.1}
    )
    with pytest.raises(
        ipds.Refusal, match="^unknown key 'objective.tale'. Did you mean 'tail'\\?$"
    ):
        classifier.fit(spark.createDataFrame(claims))


def test_cross_val_score_and_a_metric_frame_take_the_classifier(loans):
    table, repaid = loans.drop(columns="repaid"), (loans.repaid == "yes").astype(int)
    classifier = ipds.sklearn.IpdsClassifier(exclude=["sex"], constraints=[PARITY])
    assert (
        cross_val_score(
            classifier, table, repaid, cv=2, scoring="roc_auc", error_score="raise"
        ).min()
        > 0.7
    )
    fitted = pickle.loads(pickle.dumps(classifier.fit(table, repaid)))
    frame = MetricFrame(
        metrics=selection_rate,
        y_true=repaid,
        y_pred=fitted.predict(table),
        sensitive_features=table.sex,
    )
    assert frame.difference() <= 0.02


def test_on_weighted_arrays_they_predict_as_scikit_learn_does(claims):
    table, weights = claims[["age", "size"]].to_numpy() / 10, claims.years
    keys = {"standardize": False, "solver": {"tolerance": 1e-9}}
    classes = claims.plan.map({"a": 10, "b": 9, "c": -1})
    ours = ipds.sklearn.IpdsClassifier(l2=0.1, keys=keys).fit(table, classes, weights)
    theirs = LogisticRegression(C=10 / weights.sum(), tol=1e-12, max_iter=1000).fit(
        table, classes, weights
    )
    np.testing.assert_allclose(ours.predict_proba(table), theirs.predict_proba(table), atol=1e-4)
    assert list(ours.predict(table)) == list(theirs.predict(table))
    np.testing.assert_allclose(
        ipds.sklearn.IpdsRegressor(l2=0.1, keys=keys)
        .fit(table, claims.cost, weights)
        .predict(table),
        Ridge(alpha=0.1 * weights.sum()).fit(table, claims.cost, weights).predict(table),
        atol=1e-4,
    )


def test_each_interface_takes_a_cost_column(spark, loans):
    costs = {"type": "cost", "false_positive": "stake", "false_negative": 1}
    table = loans[["debt_ratio"]].assign(stake=1 + 8 * loans.debt_ratio)
    repaid = (loans.repaid == "yes").to_numpy()

    def cost(predicted):
        return np.where(predicted == repaid, 0, np.where(repaid, 1, table.stake)).mean()

    classifier = ipds.sklearn.IpdsClassifier(objective=costs, exclude=["stake"]).fit(table, repaid)
    predicted = classifier.predict(table[["debt_ratio"]])
    assert classifier.result_["objective"] == pytest.approx(cost(predicted))

    rows = spark.createDataFrame(table.assign(label=repaid.astype(float), count=1.0))
    stage = IpdsClassifier(
        inputCols=["debt_ratio"], objective=costs, weightCol="count", weightIsCount=True
    )
    predicted = stage.fit(rows).transform(rows).toPandas().prediction.to_numpy() == 1
    assert cost(predicted) == pytest.approx(classifier.result_["objective"], rel=0.02)

    with pytest.raises(ipds.Refusal, match="weight-is-count"):
        ipds.fit(loans, label="repaid", loss="logistic", weight_is_count=True)


def test_a_logistic_regressor_predicts_proportions():
    # With a level for each row, the fit gives back the labels.
    table, shares = pd.DataFrame({"dose": ["a", "b", "c"]}), [0.1, 0.5, 0.75]
    regressor = ipds.sklearn.IpdsRegressor(loss="logistic", l2=0, intercept="none")
    regressor.fit(table, shares, sample_weight=[10, 2, 8])
    assert regressor.predict(table) == pytest.approx(shares, abs=1e-5)


def test_spark_ml_takes_theta_and_fit_intercept(spark, claims):
    keys = {"loss": "negative-binomial", "theta": 2.0}
    model = IpdsRegressor(
        labelCol="claims", inputCols=["age", "size"], fitIntercept=False, **keys
    ).fit(spark.createDataFrame(claims[["claims", "age", "size"]]))
    fit = ipds.fit(claims, label="claims", features=["age", "size"], intercept="none", **keys)
    assert model.intercept == 0
    assert model.summary["objective"] == pytest.approx(fit.result["objective"], rel=2e-6)
