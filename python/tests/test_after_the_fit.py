import numpy as np
import pandas as pd
import pytest

import ipds
from conftest import PARITY, ROOT, in_this_jvm

FEATURES = ["age", "size", "zone", "owner"]
pytestmark = pytest.mark.filterwarnings("ignore::ipds.IpdsWarning")


@pytest.mark.parametrize(
    "keys",
    [
        {"label": "plan", "loss": "softmax", "splines": [{"feature": "age", "pieces": 3}]},
        {"label": "claims", "loss": "poisson", "exposure": "years"},
        {"label": "lapsed", "loss": "logistic", "terms": "auto", "interactions": [["age", "zone"]]},
    ],
    ids=lambda keys: keys["loss"],
)
def test_pandas_spark_and_the_command_give_the_same_reasons(spark, claims, tmp_path, keys):
    table, features = claims, FEATURES
    if "terms" in keys:
        weekdays = pd.to_timedelta(7 * (claims.index % 50) + 3 * claims.lapsed, "D")
        table = claims.assign(
            day=(pd.Timestamp("2024-01-01") + weekdays).astype(str).mask(claims.index % 3 == 0),
            size=claims["size"].mask((claims.index % 4 == 0) & (claims.lapsed == 1)),
        )
        features = [*FEATURES, "day"]
    fit = ipds.fit(table, features=features, **keys)
    assert "terms" not in keys or {"empty", "dateParts", "pairs"} <= set(
        fit.model.content["inputs"]
    )
    rows = table[:40].copy()
    rows.loc[0, "zone"], rows.loc[1, "size"], rows.loc[2, "zone"] = "new", None, None
    rows.to_parquet(file := tmp_path / "rows.parquet")
    words = ["--input", file, "--output", tmp_path / "out", "--effects", "--reasons", 6]
    in_this_jvm(spark, "predict", fit.folder, *words)
    expected = pd.read_parquet(tmp_path / "out").loc[:, "base_score":]
    assert expected.shape[1] == 1 + len(features) + 6
    on_spark = fit.predict(spark.read.parquet(str(file)), reasons=6, effects=True).toPandas()
    for scored in (fit.predict(rows, reasons=6, effects=True), on_spark):
        pd.testing.assert_frame_equal(
            scored.loc[:, "base_score":].astype(object).fillna(np.nan),
            expected.astype(object).fillna(np.nan),
            rtol=1e-9,
        )


def test_the_weak_entries_of_a_wide_vector_are_one_reason(spark, tmp_path):
    random = np.random.default_rng(1)
    cells = np.kron(np.eye(60), np.ones(20)) * random.random((60, 1200))
    lines = [
        " ".join([str(i % 2), *(f"{j + 1}:{row[j]}" for j in row.nonzero()[0])])
        for i, row in enumerate(cells)
    ]
    (tmp_path / "wide.libsvm").write_text("\n".join(lines))
    fit = ipds.fit(tmp_path / "wide.libsvm", loss="logistic", l2=0.1)
    words = ["--input", tmp_path / "wide.libsvm", "--output", tmp_path / "out.csv", "--reasons", 2]
    in_this_jvm(spark, "predict", fit.folder, *words)
    rows = pd.DataFrame(cells, columns=[str(j + 1) for j in range(1200)])
    scored, expected = fit.predict(rows, reasons=2), pd.read_csv(tmp_path / "out.csv", dtype=str)
    assert "other entries" in set(scored.reason_1)
    assert list(scored.reason_1) == list(expected.reason_1)


def test_a_model_of_an_earlier_release_has_no_reasons():
    stored = ROOT / "spark-job/src/test/resources/format-1"
    with pytest.raises(ipds.Refusal, match="fit it again"):
        ipds.load(stored / "outputs/groups").predict(
            pd.read_csv(stored / "data/rows.csv"), reasons=1
        )


def test_a_new_table_is_evaluated(spark, loans, tmp_path):
    fit = ipds.fit(loans, label="repaid", loss="logistic", exclude=["sex"], constraints=[PARITY])
    same = fit.evaluate(spark.createDataFrame(loans))
    assert same.status == "met"
    assert same.groups.auc[0] == pytest.approx(fit.groups.auc[0])
    poorer = loans.income.where(loans.sex == "male", loans.income / 5)
    check = fit.evaluate(loans.assign(income=poorer, repaid=None), output=tmp_path / "check")
    assert check.missed
    assert check.groups.empty
    assert (check.drift.feature[0], check.constraints.verdict[0]) == ("income", "missed")
    assert "drift in income" in check._repr_html_()
    assert (tmp_path / "check/report.html").read_text("utf-8") == check.report
    assert fit.evaluate(ROOT / "conf/examples/data/loans.csv").status == "met"
