"""Against a real Spark Connect server, which lacks the solver's jar."""

import os
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pyspark
import pytest
from pyspark.ml.linalg import Vectors
from pyspark.sql.connect.session import SparkSession

import ipds
from conftest import PARITY

pytestmark = pytest.mark.usefixtures("no_session")
JOB = {"label": "repaid", "loss": "logistic", "exclude": ["sex"], "constraints": [PARITY]}


@pytest.fixture(scope="module")
def remote(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
    }
    folder = tmp_path_factory.mktemp("connect")
    words = [Path(pyspark.__file__).with_name("bin") / "spark-submit", "--master", "local[2]"]
    words += [word for key, value in settings.items() for word in ("--conf", f"{key}={value}")]
    words += ["--class", "org.apache.spark.sql.connect.service.SparkConnectServer"]
    environment = os.environ | {"SPARK_HOME": str(Path(pyspark.__file__).parent)}
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(words, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        while "Spark Connect server started" not in (folder / "log").read_text():
            assert server.poll() is None, (folder / "log").read_text()
            time.sleep(0.2)
        session = SparkSession(f"sc://127.0.0.1:{port}")
        yield session
        session.client.close()
    finally:
        server.terminate()
        server.wait()


def test_a_frame_is_collected_to_fit_and_scored_on_the_server(remote, loans):
    table = loans.assign(score="mine", **{"a.b`": 1}).rename(columns={"age": "AGE"})
    job = JOB | {"features": ["income", "debt_ratio", "AGE", "region"], "exclude": None}
    frame = remote.createDataFrame(table)
    fit = ipds.fit(frame, **job)
    assert fit.result["objective"] == ipds.fit(table, **job).result["objective"]
    scored = fit.predict(frame)
    assert type(scored) is type(frame)
    found, expected = scored.toPandas(), fit.predict(table)
    assert list(found) == list(expected)
    assert list(found.ipds_score) == pytest.approx(list(expected.ipds_score), abs=1e-10)
    assert list(found.prediction) == list(expected.prediction)
    assert set(found.score) == {"mine"}
    with pytest.raises(ipds.Refusal, match="do not work through Spark Connect"):
        fit.predict(frame, reasons=2)


def test_vectors_and_allocations_go_through(remote):
    rows = [(k // 2, Vectors.sparse(3, {k % 3: 1.0}), float(k % 3)) for k in range(12)]
    frame = remote.createDataFrame(rows, ["who", "v", "y"])
    fit = ipds.fit(frame, label="y", loss="squared", features=["v"])
    scored = fit.predict(frame).select("y", "score").toPandas()
    assert np.allclose(scored.score, scored.y, atol=0.01)
    chosen = ipds.allocate(frame.drop("v"), maximize="y", each={"by": ["who"]})
    assert chosen.groupBy().sum("y").first()[0] == 10


def test_a_table_too_large_to_collect_is_told_what_to_do(remote, loans, monkeypatch):
    monkeypatch.setenv("IPDS_MAX_COLLECTED_CELLS", "700")
    with pytest.raises(ipds.Refusal, match="over 100 rows of 7 columns.*spark-submit"):
        ipds.fit(remote.createDataFrame(loans), **JOB)
