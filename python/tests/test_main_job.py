"""What must work on every version of Spark, and with executors that are processes of their own."""

import pytest
from pyspark.ml import Pipeline, PipelineModel

import ipds
from conftest import PARITY


def test_a_fair_model_from_either_kind_of_table(spark, loans, tmp_path):
    keys = {"label": "repaid", "loss": "logistic", "exclude": ["sex"], "constraints": [PARITY]}
    frame = spark.createDataFrame(loans).cache()
    on_spark = ipds.fit(frame, solver={"placement": "executors"}, **keys)
    assert on_spark.status == "feasible"
    assert on_spark.result["rounds"] > 0
    assert frame.storageLevel.useMemory
    assert not spark.catalog.listTables()
    assert ipds.fit(loans, **keys).result["objective"] == pytest.approx(
        on_spark.result["objective"], abs=0.003
    )

    on_spark.save(tmp_path / "loans")
    scored = ipds.load(tmp_path / "loans").predict(loans)
    rates = (scored.prediction == "yes").groupby(scored.sex).mean()
    assert rates.max() - rates.min() <= 0.02
    assert on_spark.predict(frame).toPandas().score.to_numpy() == pytest.approx(
        scored.score, abs=1e-12
    )


def test_a_pipeline_on_raw_columns_is_saved_and_loaded(spark, loans, tmp_path):
    from ipds.ml import IpdsClassifier

    frame = spark.createDataFrame(loans.assign(label=(loans.repaid == "yes") * 1.0))
    classifier = IpdsClassifier(inputCols=["income", "debt_ratio", "region"], constraints=[PARITY])
    model = Pipeline(stages=[classifier]).fit(frame)
    assert model.stages[0].summary["status"] == "feasible"
    model.save(str(tmp_path / "pipeline"))
    scored = PipelineModel.load(str(tmp_path / "pipeline")).transform(frame).toPandas()
    rates = scored.prediction.groupby(scored.sex).mean()
    assert rates.max() - rates.min() <= 0.02
    assert 0.5 < rates.min() < 1
