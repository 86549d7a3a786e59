"""What the Python package adds to a solve, in a Spark session that is warm."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq

import costs
import generate
import page
import races
import sides


def session() -> None:
    """Installs the package beside the peers, and measures in a process that has it."""
    with tempfile.TemporaryDirectory() as scratch:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", scratch]
        subprocess.run([*pip, sides.ROOT], check=True)
        spark = Path(os.environ["SPARK_HOME"], "python")
        packages = [scratch, spark.parents[1], *spark.glob("lib/py4j-*.zip")]
        subprocess.run(
            [sys.executable, __file__],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, packages))},
            check=True,
        )


def measure() -> None:
    import ipds

    spark, rows = ipds.attach(), []
    table = pq.read_table(generate.business(2_000_000)).slice(0, 30_000).to_pandas()
    for kind, frame in (("pandas", table), ("Spark", spark.createDataFrame(table).cache())):
        for _ in range(2):
            began = time.perf_counter()
            fit = ipds.fit(frame, loss="logistic", exclude=["group"], **races.KINDS["parity"])
            seconds = time.perf_counter() - began
        allowed = 2 * fit.result["seconds"]["solve"] + 1
        what = f"A fit of a {kind} DataFrame, against twice its solve plus a second"
        rows.append(costs.compared(what, seconds, allowed, "s", "at most 1"))
    page.write("session", page.table(costs.COMPARISON, rows))


if __name__ == "__main__":
    measure()
