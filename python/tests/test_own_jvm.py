"""Work without a Spark session, in the JVM that the package keeps."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ipds
from conftest import PARITY, ROOT
from ipds import _java, _worker

pytestmark = pytest.mark.usefixtures("no_session")
JOB = {"label": "repaid", "loss": "logistic"}
LOANS = ROOT / "conf/examples/data/loans.csv"


def jvm():
    return _worker.KEPT._worker._process


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and status.read_text().rsplit(")")[-1].split()[0] != "Z"


@pytest.mark.parametrize("ending", ["pass", "os.kill(os.getpid(), 9)"])
def test_a_new_python_fits_without_pyspark_and_its_jvm_ends_with_it(ending, tmp_path):
    script = f"""
import os, sys, pandas, ipds
fit = ipds.fit(pandas.read_csv({str(LOANS)!r}), **{JOB})
fit.save("säved")
assert ipds.load("säved").status == ipds.fit({str(LOANS)!r}, **{JOB}).status == "optimal"
assert "pyspark" not in sys.modules and fit.result["seconds"]["start"] == 0
print(ipds._worker.KEPT._worker._process.pid, flush=True)
{ending}
"""
    clean = {key: value for key, value in os.environ.items() if "SPARK" not in key}
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=clean, capture_output=True, text=True
    )
    assert run.stdout, run.stderr
    deadline = time.monotonic() + 60
    while is_running(int(run.stdout)):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_one_jvm_serves_refusals_threads_and_jobs_that_need_spark(loans):
    lines = []
    expected = ipds.fit(loans, **JOB, progress=lines.append).result["objective"]
    assert any(line.startswith("iteration 1 ") for line in lines)
    first = jvm().pid
    with pytest.raises(ipds.Refusal, match="'repayed'"):
        ipds.fit(loans, label="repayed", loss="logistic")
    on_spark = ipds.fit(
        loans, **JOB, constraints=[{"type": "loss", "where": "abs(age) >= 0", "at_most": 9}]
    )
    assert on_spark.result["seconds"]["start"] > 0
    with ThreadPoolExecutor(3) as pool:
        fits = list(pool.map(lambda _: ipds.fit(loans, **JOB).result, range(3)))
    assert [(own["objective"], own["seconds"]["start"]) for own in fits] == [(expected, 0)] * 3
    assert len(ipds.path(loans, {"l2": [0.1, 0.01]}, **JOB)) == 2
    assert jvm().pid == first


@pytest.mark.parametrize("fault", ["interrupt", "killed"])
def test_after_a_call_that_is_cut_short_the_next_one_works(loans, fault):
    def once_running(line):
        if line.startswith("iteration 1 "):
            target = [os.getpid(), signal.SIGINT] if fault == "interrupt" else [jvm().pid, 9]
            threading.Timer(0.2, os.kill, target).start()

    gap = {"type": "score-gap", "by": ["sex"], "at_most": 0.01}
    with pytest.raises(KeyboardInterrupt if fault == "interrupt" else ipds.IpdsError) as raised:
        ipds.fit(
            loans, **JOB, constraints=[gap], solver={"schedule": "paper"}, progress=once_running
        )
    assert jvm().poll() == (0 if fault == "interrupt" else -9)
    assert fault == "interrupt" or "IPDS_MEMORY" in str(raised.value)
    assert ipds.fit(loans, **JOB, constraints=[PARITY]).status == "feasible"


@pytest.mark.parametrize(
    ("says", "complaint"),
    [
        (None, "there is no Java in JAVA_HOME"),
        ("Unable to locate a Java Runtime.", "there is no Java in JAVA_HOME"),
        ('java version "1.8.0_402"', "is Java 8, which is too old"),
        ('openjdk version "11.0.2" 2019-01-15', "is Java 11, which is too old"),
    ],
)
def test_missing_or_old_java_gets_one_line(monkeypatch, tmp_path, says, complaint):
    if says:
        (tmp_path / "bin").mkdir()
        (tmp_path / "bin/java").write_text(f"#!/bin/sh\necho '{says}' >&2\n")
        (tmp_path / "bin/java").chmod(0o755)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    with pytest.raises(ipds.IpdsError, match=f"^[^\n]*{complaint}[^\n]*install Java 17[^\n]*$"):
        _java.command("LocalWorker")
