"""Allocations from pandas and Spark, against SciPy's integer optimum."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import ipds


@pytest.fixture
def offers():
    random = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "customer": np.repeat(np.arange(200), 3),
            "offer": pd.Categorical(np.tile(["mail", "call", "visit"], 200)),
            "profit": random.normal(1, 1, 600).round(3),
            "day": datetime.date(2026, 1, 2),
        }
    )
    return table.set_axis(np.arange(600) * 7).sample(frac=1, random_state=1)


CAPS = pd.DataFrame({"offer": ["mail", "call", "visit"], "upper": [50, 30, 10]})
JOB = {
    "maximize": "profit",
    "each": {"by": ["customer"], "at_most": 1},
    "constraints": [{"by": ["offer"], "limits": CAPS}],
}


def best(table):
    rows = np.vstack(
        [pd.get_dummies(table.customer).T, [table.offer == offer for offer in CAPS.offer]]
    )
    limits = optimize.LinearConstraint(rows, ub=[1] * 200 + list(CAPS.upper))
    return -optimize.milp(-table.profit, constraints=limits, bounds=(0, 1), integrality=1).fun


def test_pandas_gets_its_own_rows_back(offers, tmp_path):
    chosen = ipds.allocate(offers, **JOB, output=tmp_path / "out")
    pd.testing.assert_frame_equal(chosen.drop(columns="share"), offers.loc[chosen.index])
    assert chosen.profit.sum() == pytest.approx(best(offers))
    assert chosen.customer.is_unique and (chosen.share == 1).all()
    prices = ipds.load(tmp_path / "out").prices
    assert sorted(prices.use) == [10, 30, 50] and (prices.price > 0).all()
    assert "<h4>Prices</h4>" in ipds.load(tmp_path / "out")._repr_html_()


def test_spark_gets_a_spark_frame_with_its_types(offers):
    frame = ipds.attach().createDataFrame(offers.astype({"offer": str})).repartition(3)
    chosen = ipds.allocate(frame, **JOB, solver={"placement": "executors"})
    assert chosen.dtypes == [*frame.dtypes, ("row", "bigint"), ("share", "double")]
    assert chosen.groupBy().sum("profit").first()[0] == pytest.approx(best(offers))
    assert not frame.storageLevel.useMemory


def test_limits_that_conflict_give_no_rows(offers):
    with pytest.warns(ipds.IpdsWarning), pytest.raises(ipds.IpdsError, match="infeasible"):
        ipds.allocate(offers, **JOB | {"each": {"by": ["customer"], "at_least": 1}})
