"""What the Python package adds to a solve: in a Spark session that is warm, and without one."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

import costs
import generate
import judge
import page
import races
import sides


def session() -> None:
    with_the_package("in_a_session")


def from_python() -> None:
    with_the_package("without_a_session")


def with_the_package(measure: str) -> None:
    """Installs the package beside the peers, and measures in a process that has it."""
    with tempfile.TemporaryDirectory() as scratch:
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", scratch]
        subprocess.run([*pip, sides.ROOT], check=True)
        spark = Path(os.environ["SPARK_HOME"], "python")
        packages = [scratch, spark.parents[1], *spark.glob("lib/py4j-*.zip")]
        subprocess.run(
            [sys.executable, __file__, measure],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, packages))},
            check=True,
        )


def in_a_session() -> None:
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


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def small_fits() -> list[list[str]]:
    import ipds

    file = sides.ROOT / "conf/examples/data/loans.csv"
    parity = {"type": "rate-gap", "rate": "selection", "by": ["sex"], "at-most": 0.02}
    keys = {"label": "repaid", "loss": "logistic", "exclude": ["sex"], "constraints": [parity]}
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch, "job.json")
        job.write_text(json.dumps({"problem": "learning", "data": {"path": str(file)}, **keys}))
        words = [sys.executable, "-c", "from ipds._command import main; main()", "solve", str(job)]
        words += ["--output", f"{scratch}/out"]
        command = seconds_of(partial(subprocess.run, words, check=True, capture_output=True))
    fit = partial(ipds.fit, pd.read_csv(file), **keys)
    first, second, *later = (seconds_of(fit) for _ in range(10))
    return [
        [f"3,000 loans, {what}", f"{seconds:.2f}"]
        for what, seconds in (
            ("the package's command", command),
            ("the first fit", first),
            ("the second fit", second),
            ("the tenth fit", later[-1]),
        )
    ]


def large_fits() -> list[list[str]]:
    import glum

    import ipds

    table = pq.read_table(generate.business(2_000_000)).to_pandas()
    texts = [name for name, cells in table.items() if pd.api.types.is_string_dtype(cells)]
    table = table.astype(dict.fromkeys(texts, "category"))
    peer = glum.GeneralizedLinearRegressor(
        family="binomial", alpha=judge.L2, l1_ratio=0, scale_predictors=True
    )
    fits: dict[str, Callable[[], object]] = {
        "IPDS under parity": partial(
            ipds.fit,
            table,
            label="label",
            loss="logistic",
            exclude=["group"],
            **races.KINDS["parity"],
        ),
        "glum with no constraint": partial(
            peer.fit, table.drop(columns=["label", "group"]), table.label
        ),
    }
    turns = [{side: seconds_of(fit) for side, fit in fits.items()} for _ in range(2)]
    return [
        [f"2,000,000 business rows, {side}", f"{min(turn[side] for turn in turns):.1f}"]
        for side in fits
    ]


def without_a_session() -> None:
    page.write("from_python", page.table(["Work", "Seconds"], small_fits() + large_fits()))


if __name__ == "__main__":
    {"in_a_session": in_a_session, "without_a_session": without_a_session}[sys.argv[1]]()
