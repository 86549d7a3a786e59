"""The session is started before IPDS is used, as a user's would be. All data is synthetic."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyspark.sql import SparkSession

ROOT = Path(__file__).resolve().parents[2]
PARITY = {"type": "rate-gap", "rate": "selection", "by": ["sex"], "at_most": 0.02}


@pytest.fixture(scope="session", autouse=True)
def spark():
    settings = {
        "spark.master": os.environ.get("IPDS_TEST_MASTER", "local[2]"),
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "2",
    }
    session = SparkSession.builder.config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="session")
def loans():
    return pd.read_csv(ROOT / "conf/examples/data/loans.csv")


@pytest.fixture(scope="session")
def claims():
    random, count = np.random.default_rng(1), 500
    table = pd.DataFrame(
        {
            "age": random.integers(18, 80, count),
            "size": random.lognormal(size=count),
            "zone": random.choice(["Köln", "Leeds", "<b>", "01"], count),
            "owner": random.random(count) < 0.4,
            "years": 0.1 + random.random(count),
        }
    )
    score = abs(table.age - 45) / 20 + 0.1 * table["size"] + (table.zone == "01") - table.owner
    return table.assign(
        claims=random.poisson(table.years * np.exp(score)),
        cost=random.gamma(2, np.exp(score)),
        lapsed=(score + random.normal(size=count) > 1).astype(int),
        plan=pd.cut(score + random.normal(size=count), 3, labels=["a", "b", "c"]).astype(str),
    )


def command(*words):
    """Runs the installed `ipds`."""
    program = Path(sys.executable).with_name("ipds")
    return subprocess.run([program, *map(str, words)], capture_output=True, text=True, check=False)


def in_this_jvm(spark, *words):
    """Runs the command's main method in the session's JVM, which is quicker."""
    arguments = spark.sparkContext._gateway.new_array(spark._jvm.String, len(words))
    for place, word in enumerate(words):
        arguments[place] = str(word)
    spark._jvm.io.ipds.command.Main.main(arguments)


@pytest.fixture
def no_session(monkeypatch):
    """The package works as if no session were running, in a JVM of its own."""
    monkeypatch.setattr("ipds._spark.usual_session", lambda: None)
