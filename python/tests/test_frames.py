"""Every kind of frame, and pandas' less usual types."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import ipds
from conftest import ROOT

pytestmark = pytest.mark.usefixtures("no_session")
JOB = {"label": "repaid", "loss": "logistic"}
KINDS = {
    "polars": (pl.from_pandas, pl.DataFrame),
    "lazy": (lambda table: pl.from_pandas(table).lazy(), pl.DataFrame),
    "arrow": (pa.table, pa.Table),
    "batch": (pa.RecordBatch.from_pandas, pa.Table),
}


@pytest.fixture(scope="module")
def policies(claims):
    days = [datetime.date(2025, 1, 1) + datetime.timedelta(int(age)) for age in claims.age]
    return claims[["size", "zone", "owner", "cost"]].assign(
        age=claims.age.astype("Int64").mask(claims.index % 9 == 0),
        plan=claims.plan.astype("category"),
        start=days,
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_frame_fits_and_scores_as_pandas_does(policies, kind):
    made, returned = KINDS[kind]
    job = {"label": "cost", "loss": "gamma", "terms": "auto"}
    expected = ipds.fit(policies, **job)
    fit = ipds.fit(made(policies), **job, validation=made(policies))
    assert fit.result["objective"] == expected.result["objective"]
    scored = fit.predict(made(policies), reasons=1)
    assert isinstance(scored, returned)
    assert pa.table(scored).column_names == [*policies, "score", "prediction", "reason_1"]
    assert np.array(scored["score"]) == pytest.approx(expected.predict(policies).score.to_numpy())
    assert fit.evaluate(made(policies)).status == "unconstrained"
    assert len(fit.verify(made(policies), validation=made(policies)))


@pytest.mark.parametrize("kind", KINDS)
def test_an_allocation_returns_the_kind_of_frame(kind):
    made, returned = KINDS[kind]
    offers = pd.DataFrame({"who": [1, 1, 2, 2], "gain": [1, 4, 3, 2], "share": list("abcd")})
    chosen = ipds.allocate(made(offers), maximize="gain", each={"by": ["who"]})
    assert isinstance(chosen, returned)
    assert pa.table(chosen).to_pydict() == {
        "who": [1, 2],
        "gain": [4, 3],
        "input_share": ["b", "c"],
        "share": [1, 1],
    }


def test_a_row_that_cannot_be_scored_is_null_in_polars(loans):
    rows = pl.from_pandas(loans.head(2).assign(age=[None, 30]))
    with pytest.warns(ipds.IpdsWarning):
        scored = ipds.fit(loans, **JOB).predict(rows)
    assert scored["score"].is_null().to_list() == [True, False]
    assert scored["prediction"].is_null().to_list() == [True, False]


@pytest.mark.parametrize("types", ["pyarrow", "numpy_nullable", "sparse"])
def test_pandas_other_types_give_the_same_model(loans, types):
    if types == "sparse":
        table = loans.astype(
            {"age": pd.SparseDtype(int, 40), "debt_ratio": pd.SparseDtype(float, 0.3)}
        )
    else:
        table = pd.read_csv(ROOT / "conf/examples/data/loans.csv", dtype_backend=types)
    fit, expected = ipds.fit(table, **JOB), ipds.fit(loans, **JOB)
    assert fit.result["objective"] == pytest.approx(expected.result["objective"], rel=1e-12)
    assert list(fit.predict(table).score) == pytest.approx(list(expected.predict(loans).score))


@pytest.mark.filterwarnings("ignore::ipds.IpdsWarning")
@pytest.mark.parametrize("dtype", [object, pd.ArrowDtype(pa.decimal128(9, 2))])
@pytest.mark.parametrize("null", [None, pd.NA])
def test_a_decimal_column_with_a_null_holds_numbers(loans, dtype, null):
    ratios = [null, *(Decimal(f"{own:.2f}") for own in loans.debt_ratio[1:])]
    table = loans.assign(debt_ratio=pd.Series(ratios, dtype=dtype))
    plain = loans.assign(debt_ratio=loans.debt_ratio.mask(loans.index == 0))
    job = JOB | {"data": {"missing": "mean"}}
    expected = ipds.fit(plain, **job).predict(plain).score
    assert list(ipds.fit(table, **job).predict(table).score) == pytest.approx(list(expected))


@pytest.mark.filterwarnings("error::ipds.IpdsWarning")
def test_a_zoned_timestamp_is_the_same_level_in_pandas_and_spark(spark):
    times = pd.to_datetime(["2025-01-01 00:30:00.00", "2025-07-01 10:00:00.25"] * 5)
    table = pd.DataFrame({"shift": times.tz_localize("Europe/Berlin"), "y": [1.0, 2.0] * 5})
    before = spark.conf.get("spark.sql.session.timeZone")
    spark.conf.set("spark.sql.session.timeZone", "UTC")
    try:
        frame = spark.createDataFrame(pa.table(table))
        for trained in (table, frame):
            fit = ipds.fit(trained, label="y", loss="squared", features=["shift"])
            for scored in (fit.predict(table), fit.predict(frame).toPandas()):
                assert list(scored.score) == pytest.approx(list(table.y), abs=0.01)
    finally:
        spark.conf.set("spark.sql.session.timeZone", before)

    # A stored model may spell its levels with their zone.
    content = fit.model.content
    for entry, time in zip(content["coefficients"], table["shift"], strict=False):
        entry["level"] = str(time)
    assert list(ipds.Model(content).predict(table).score) == pytest.approx(list(table.y), abs=0.01)
