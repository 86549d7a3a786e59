import pickle
import subprocess
import sys
import unicodedata

import pandas as pd
import pytest

import ipds
from conftest import ROOT, in_this_jvm

FEATURES = ["age", "size", "zone", "owner"]
STORED = ROOT / "spark-job/src/test/resources/format-1"


def by_the_command(spark, folder, file, tmp_path):
    ipds.attach(spark)
    in_this_jvm(spark, "predict", folder, "--input", file, "--output", tmp_path / "scored.csv")
    return pd.read_csv(tmp_path / "scored.csv")


@pytest.mark.filterwarnings("ignore::ipds.IpdsWarning")
@pytest.mark.parametrize(
    "keys",
    [
        {"label": "lapsed", "loss": "logistic", "categorical": ["age"]},
        {"label": "lapsed", "loss": "hinge", "splines": "auto"},
        {"label": "lapsed", "loss": "squared-hinge", "data": {"missing": "mean"}},
        {
            "label": "lapsed",
            "loss": "logistic",
            "constraints": [{"type": "rate", "rate": "recall", "at_least": 0.9}],
        },
        {"label": "plan", "loss": "softmax", "splines": [{"feature": "age", "pieces": 3}]},
        {"label": "claims", "loss": "poisson", "exposure": "years"},
        {"label": "claims", "loss": "tweedie"},
        {"label": "claims", "loss": "negative-binomial", "theta": 2, "intercept": "none"},
        {"label": "cost", "loss": "gamma", "splines": "auto", "data": {"missing": "mean"}},
        {"label": "cost", "loss": "quantile", "offset": "years"},
        {"label": "cost", "loss": "huber"},
    ],
    ids=lambda keys: keys["loss"],
)
def test_pandas_spark_and_the_command_agree(spark, claims, tmp_path, keys):
    fit = ipds.fit(claims, features=FEATURES, **keys)
    rows = claims[:40].copy()
    rows.loc[0, "zone"], rows.loc[1, "size"], rows.loc[2, "age"] = "new", None, 200
    rows.loc[3, "zone"], rows.loc[4, "zone"] = None, unicodedata.normalize("NFD", "Köln")
    rows.to_csv(tmp_path / "rows.csv", index=False)
    rows.to_parquet(tmp_path / "rows.parquet")
    expected = by_the_command(spark, fit.folder, tmp_path / "rows.csv", tmp_path).iloc[
        :, rows.shape[1] :
    ]
    on_pandas = pickle.loads(pickle.dumps(fit.model)).predict(rows)
    fit.predict(spark.read.parquet(str(tmp_path / "rows.parquet"))).toPandas().to_csv(
        tmp_path / "spark.csv", index=False
    )
    for scored in (on_pandas, pd.read_csv(tmp_path / "spark.csv")):
        pd.testing.assert_frame_equal(
            scored.iloc[:, rows.shape[1] :], expected, check_dtype=False, rtol=1e-12
        )


def test_a_model_of_format_version_one_agrees_too(spark, tmp_path):
    folder, file = STORED / "outputs/groups", STORED / "data/rows.csv"
    expected = by_the_command(spark, folder, file, tmp_path)
    assert ipds.load(folder).predict(pd.read_csv(file)).score.to_numpy() == pytest.approx(
        expected.score
    )


def test_an_unseen_level_warns_or_is_refused_and_a_code_is_no_number(spark, claims):
    fit = ipds.fit(claims, features=FEATURES, label="cost", loss="squared")
    rows = claims[:1].assign(zone="1")
    with pytest.warns(ipds.IpdsWarning, match="'zone': 1 row"):
        fit.predict(rows)
    with pytest.raises(ipds.Refusal, match="such as '1'"):
        fit.predict(rows, unseen="refuse")
    with pytest.raises(Exception, match="has the level '1'"):
        fit.predict(spark.createDataFrame(rows), unseen="refuse").collect()
    for lacking in (rows.drop(columns="age"), spark.createDataFrame(rows).drop("age")):
        with pytest.raises(ipds.Refusal, match="column 'age'"):
            fit.predict(lacking)


def test_integers_of_any_size_and_empty_ones_are_read(spark, claims):
    keys = {"features": FEATURES, "label": "cost", "loss": "squared"}
    wider = claims.assign(
        hashed=pd.Series(2**63 + 2**61, claims.index, "uint64"),
        unset=pd.Series(pd.NA, claims.index, "Int64"),
    )
    assert ipds.fit(wider, **keys).coefficients.equals(ipds.fit(claims, **keys).coefficients)


def test_a_column_that_arrives_empty_is_named(spark, claims):
    keys = {"features": FEATURES, "label": "cost", "loss": "squared", "data": {"missing": "mean"}}
    fit = ipds.fit(claims, **keys)
    with pytest.warns(ipds.IpdsWarning) as caught:
        fit.predict(claims[:4].assign(size=None, zone=None, age=[None, 20, 30, 40]))
    assert [str(warning.message).split(",")[0] for warning in caught] == [
        "column 'size' is empty in all 4 row(s)",
        "column 'zone' is empty in all 4 row(s)",
        "column 'age' is empty in 1 of 4 row(s)",
    ]
    rows = spark.createDataFrame(claims[:4].drop(columns="size"))
    with pytest.warns(ipds.IpdsWarning, match="'size' is empty in all of the first 4 row"):
        fit.predict(rows.selectExpr("*", "double(null) as Size"))


@pytest.mark.parametrize("kind", ["uint64", object])
def test_long_ids_are_levels_of_their_own(claims, kind):
    ids = pd.Series([2**63 + i % 2 for i in range(len(claims))], dtype=kind)
    fit = ipds.fit(
        claims.assign(id=ids), features=["id"], categorical=["id"], label="cost", loss="squared"
    )
    assert list(fit.coefficients.level.dropna()) == [str(2**63), str(2**63 + 1)]


def test_a_varied_path_starts_from_pythons_working_folder(claims, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs/job.conf").write_text("problem = learning, label = cost, loss = squared")
    claims[["age", "cost"]][:30].to_orc("at10:00.orc")
    claims[["age", "cost"]][:20].to_orc("jobs/at10:00.orc")
    solved = ipds.path("jobs/job.conf", {"data.path": ["at10:00.orc"]})
    assert solved[0].result["data"]["rows"] == 30


def test_serving_needs_neither_pyspark_nor_java():
    script = f"""
import sys
sys.modules["pyspark"] = sys.modules["py4j"] = None
import ipds, pandas
print(len(ipds.load({str(STORED / "outputs/groups")!r}).predict(pandas.read_csv({str(STORED / "data/rows.csv")!r})).prediction) > 0)
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script], env={"PATH": ""}, text=True)
        == "True\n"
    )
