import numpy as np
import pandas as pd
import pytest

import ipds
import ipds.ml
import ipds.sklearn
from conftest import ROOT, in_this_jvm
from ipds import _dates

pytestmark = pytest.mark.filterwarnings("ignore::ipds.IpdsWarning")


@pytest.fixture(scope="module")
def rides():
    random, count = np.random.default_rng(3), 3000
    seconds = random.integers(0, 700 * 86_400, count)
    table = pd.DataFrame(
        {
            "at": pd.Timestamp("1969-06-01") + pd.to_timedelta(seconds, unit="s"),
            "length": random.integers(0, 40, count).astype(float),
            "zone": random.choice(["north", "south", "1", "2.5"], count),
        }
    )
    at, north = table["at"].dt, table.zone == "north"
    fare = np.sin(table.length / 6) + north * (table.length > 20) + (at.month == 12)
    fare += 2 * (at.day_of_week == 6) * north + (at.hour > 17) + random.normal(0, 0.1, count)
    table = table.mask(random.random(table.shape) < 0.05)
    return table.assign(fare=fare + 3 * table.length.isna())


def test_dates_are_read_as_in_java():
    for line in (ROOT / "spark-job/src/test/resources/dates.tsv").read_text().splitlines():
        text, expected = line.split("\t")
        if expected == "none":
            with pytest.raises(ipds.Refusal, match=r"row 2, column 'at': .* is no date"):
                _dates.days(pd.Series([None, text]), "at")
        else:
            days = np.datetime64(expected, "us").astype(np.int64) / 86_400e6
            assert _dates.days(pd.Series([text]), "at")[0] == days, text


@pytest.mark.parametrize("loss", ["squared", "softmax"])
def test_every_term_scores_as_in_the_command(spark, rides, tmp_path, loss):
    table = rides if loss == "squared" else rides.assign(fare=pd.qcut(rides.fare, 3, labels=False))
    fit = ipds.fit(
        table,
        label="fare",
        loss=loss,
        terms="auto",
        interactions=[["length", "zone"], ["at", "length"]],
    )
    inputs = fit.model.content["inputs"]
    assert {"dates", "trends", "empty", "dateParts", "pairs"} <= inputs.keys()
    rows = table[:400].copy()
    rows.loc[0, "zone"], rows.loc[1, "zone"], rows.loc[2, "length"] = "new", "2.50", 1e6
    rows.loc[3, "at"] = pd.Timestamp("2200-01-01 23:59:59.7")
    rows.to_csv(tmp_path / "rows.csv", index=False)
    in_this_jvm(
        spark,
        "predict",
        fit.folder,
        "--input",
        tmp_path / "rows.csv",
        "--output",
        tmp_path / "out.csv",
    )
    expected = pd.read_csv(tmp_path / "out.csv").score
    assert expected.notna().all()
    zoned = rows["at"].dt.tz_localize("UTC").dt.tz_convert("Asia/Kolkata")
    for at in (rows["at"], zoned, zoned.astype(object), pd.read_csv(tmp_path / "rows.csv")["at"]):
        np.testing.assert_allclose(
            fit.predict(rows.assign(at=at)).score, expected, rtol=0, atol=1e-9
        )


def test_a_pair_may_read_a_part_of_a_date(spark, rides, tmp_path):
    fit = ipds.fit(rides, label="fare", loss="squared", terms="auto")
    pairs = fit.model.content["inputs"]["pairs"].values()
    assert "weekday of at" in {axis["feature"] for pair in pairs for axis in pair}
    rides.to_parquet(tmp_path / "rides.parquet", coerce_timestamps="us")
    on_spark = (
        fit.predict(spark.read.parquet(str(tmp_path / "rides.parquet"))).select("score").toPandas()
    )
    np.testing.assert_allclose(fit.predict(rides).score, on_spark.score, rtol=0, atol=1e-9)


def test_scikit_learn_takes_nan_and_leaves_l2_to_the_terms():
    random = np.random.default_rng(4)
    X = random.integers(0, 4, (1500, 2)).astype(float)
    y = (X[:, 0] < 2) == (X[:, 1] < 2)
    X[::10, 0], y[::10] = np.nan, True
    model = ipds.sklearn.IpdsClassifier(terms="auto", interactions=[["x0", "x1"]]).fit(X, y)
    assert model.score(X, y) > 0.99
    assert "l2" not in model.result_["job"]


def test_spark_ml_has_the_params(spark, rides, tmp_path):
    rides.to_parquet(tmp_path / "rides.parquet", coerce_timestamps="us")
    rows = spark.read.parquet(str(tmp_path / "rides.parquet"))
    keys = {"terms": "auto", "interactions": [["length", "zone"]]}
    model = ipds.ml.IpdsRegressor(inputCols=["at", "length", "zone"], labelCol="fare", **keys).fit(
        rows
    )
    model.save(str(tmp_path / "model"))
    loaded = ipds.ml.IpdsRegressionModel.load(str(tmp_path / "model"))
    assert loaded.getTerms() == "auto"
    np.testing.assert_allclose(
        loaded.transform(rows).select("prediction").toPandas().prediction,
        ipds.fit(rides, label="fare", loss="squared", **keys).predict(rides).prediction,
        atol=1e-2,
    )
