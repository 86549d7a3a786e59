import os
import signal
import threading
import time

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import ipds
from conftest import ROOT, command, in_this_jvm

JOB = {"label": "repaid", "loss": "logistic", "intercept": "free"}
GAP = {"type": "score-gap", "by": ["sex"], "at-most": 0.05}


def test_the_coefficients_are_scikit_learns(loans):
    names = ["debt_ratio", "years_employed", "age"]
    fit = ipds.fit(
        loans, features=names, standardize=False, l2=0.01, solver={"tolerance": 1e-9}, **JOB
    )
    theirs = LogisticRegression(C=1 / (0.01 * len(loans)), solver="newton-cholesky", tol=1e-12)
    theirs.fit(loans[names], loans.repaid)
    assert list(fit.coefficients.feature) == ["(intercept)", *names]
    assert fit.coefficients.value.to_numpy() == pytest.approx(
        [*theirs.intercept_, *theirs.coef_[0]], abs=1e-4
    )


def test_a_result_shows_itself_with_users_text_as_text(claims):
    lines = []
    bound = {"type": "loss", "by": ["zone"], "at_most": 9}
    fit = ipds.fit(
        claims[:400],
        validation=claims[400:],
        label="cost",
        loss="gamma",
        constraints=[bound],
        progress=lines.append,
    )
    assert any("passes" in line for line in lines)
    assert len(fit.constraints) == 4
    assert (fit.groups.rows[0], fit.validation.rows[0]) == (400, 100)
    assert repr(fit).startswith("optimal: ")
    assert "&lt;b&gt;" in fit._repr_html_()
    assert "<b>" not in fit._repr_html_()


def test_a_saved_fit_is_an_ordinary_folder_that_verifies(spark, loans, tmp_path):
    fit = ipds.fit(spark.createDataFrame(loans), constraints=[GAP], **JOB)
    fit.save(tmp_path / "out")
    assert fit.verify(loans).holds.all()
    assert not fit.verify(loans[1:]).holds.all()
    checked = command(
        "verify", tmp_path / "out", "--set", f"data.path={ROOT}/conf/examples/data/loans.csv"
    )
    assert checked.returncode == 0, checked.stdout + checked.stderr
    warm = ipds.fit(loans, constraints=[GAP], solver={"warm_start": fit}, **JOB)
    assert warm.result["passes"] < fit.result["passes"]
    with pytest.raises(ipds.Refusal, match="another job"):
        warm.save(tmp_path / "out")
    warm.save(tmp_path / "out", overwrite=True)
    assert ipds.load(tmp_path / "out").result == warm.result


def test_pandas_types_are_read_as_they_are_meant(claims):
    table = claims[["cost", "age", "owner"]].assign(
        code=(claims.age % 3).astype("category"),
        gappy=claims["size"].where(claims.age > 20).astype("Float64"),
        small=claims.claims.astype("uint8"),
        mixed=[1, "one"] * 250,
    )
    table.index = claims.cost
    fit = ipds.fit(table, label="cost", loss="gamma", data={"missing": "mean"})
    assert fit.result["data"]["numericColumns"] == ["age", "gappy", "small"]
    assert fit.result["data"]["textColumns"] == [
        "owner (2 levels)",
        "code (3 levels)",
        "mixed (2 levels)",
    ]
    assert fit.predict(table).prediction.mean() == pytest.approx(fit.groups.meanPrediction[0])
    with pytest.raises(ipds.Refusal, match="the data DataFrame.*'gappy'"):
        ipds.fit(table, label="cost", loss="gamma")


def test_a_refusal_is_our_message_alone(loans):
    with pytest.raises(
        ValueError, match="^label: the data has no column 'repayed'. Did you mean 'repaid'\\?$"
    ):
        ipds.fit(loans, label="repayed", loss="logistic")
    with pytest.raises(ipds.Refusal, match="unknown key 'lose'"):
        ipds.fit(loans, lose="logistic")


def test_a_conflict_is_a_status_and_a_warning(loans):
    with pytest.warns(ipds.IpdsWarning, match="conflict"):
        fit = ipds.fit(
            loans, constraints=[{"type": "loss", "by": ["repaid"], "at_most": 0.3}], **JOB
        )
    assert fit.status == "infeasible"
    with pytest.raises(ipds.Refusal, match="no model.json"):
        fit.predict(loans)


def test_a_portfolio_from_a_labelled_covariance_matrix(spark):
    random = np.random.default_rng(1)
    covariance = pd.DataFrame(random.normal(size=(50, 3)), columns=["=a", "NA", "007"]).cov()
    budget = pd.DataFrame([{"=a": 1, "NA": 1, "007": 1, "lower": 1, "upper": 1}], index=["budget"])
    exact = np.linalg.solve(covariance, np.ones(3))
    for rows in (budget, spark.createDataFrame(budget)):
        solved = ipds.solve({"problem": "program", "quadratic": covariance[::-1], "data": rows})
        assert solved.solution.to_dict() == pytest.approx(
            dict(zip(covariance, exact / exact.sum(), strict=True)), abs=1e-5
        )
    with pytest.raises(ipds.Refusal, match="not symmetric"):
        ipds.solve({"problem": "program", "quadratic": covariance * [1, 2, 3], "data": budget})


def test_job_files_and_clustering(loans, monkeypatch):
    monkeypatch.chdir(ROOT / "conf/examples")
    assert ipds.solve("parity.conf", data=loans[:500], l2=0.01).result["data"]["rows"] == 500
    assert ipds.fit("data/loans.csv", **JOB).status == "optimal"
    points = pd.DataFrame({"x": [0, 0.2, 3, 3.1]})
    kernel = {"type": "gaussian", "width": 1}
    clusters = ipds.solve(
        {"problem": "clustering", "data": points, "kernel": kernel, "balance": 1}
    ).clusters
    assert clusters.iloc[0] == clusters.iloc[1] != clusters.iloc[2] == clusters.iloc[3]


def test_a_path_is_a_table_and_a_sequence_of_results(loans):
    path = ipds.path(
        loans, {"constraints[0].at_most": np.array([0.1, 0.05])}, constraints=[GAP], **JOB
    )
    assert list(path.table.value) == [0.1, 0.05]
    assert [fit.constraints.value.max() for fit in path] == pytest.approx([0.1, 0.05], abs=1e-6)


@pytest.mark.parametrize("placement", ["driver", "executors"])
def test_an_interrupt_ends_the_work_and_leaves_the_session(spark, loans, placement):
    def interrupt_once_running(line):
        if line.startswith("iteration 1 "):
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()

    endless = {"schedule": "paper", "placement": placement}
    cached = spark.sparkContext._jsc.getPersistentRDDs().size()
    with pytest.raises(KeyboardInterrupt):
        ipds.fit(
            loans,
            label="repaid",
            loss="logistic",
            constraints=[GAP],
            solver=endless,
            progress=interrupt_once_running,
        )
    time.sleep(0.2)
    threads = spark._jvm.Thread.getAllStackTraces().keySet().toArray()
    assert "ipds" not in [thread.getName() for thread in threads]
    assert spark.sparkContext._jsc.getPersistentRDDs().size() == cached
    assert ipds.fit(loans, **JOB).status == "optimal"


def test_the_main_method_leaves_a_running_session_and_its_logging_alone(spark, tmp_path):
    ipds.attach(spark)
    root = spark._jvm.org.apache.logging.log4j.LogManager.getRootLogger()
    before = root.getLevel().toString()
    in_this_jvm(spark, "solve", ROOT / "conf/examples/parity.conf", "--output", tmp_path / "out")
    with pytest.raises(Exception, match="exit code 2"):
        in_this_jvm(spark, "verify", tmp_path)
    assert root.getLevel().toString() == before != "OFF"
    assert spark.range(3).count() == 3


def test_spark_connect_is_told_what_it_needs():
    session = type("SparkSession", (), {"__module__": "pyspark.sql.connect.session"})()
    with pytest.raises(ipds.IpdsError, match="use a classic session"):
        ipds.attach(session)
