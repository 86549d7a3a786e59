"""Runs each side as a process of its own, and times it from start to end."""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PEER_MEMORY = 20 << 30
CLUSTER = [
    "spark.master=local-cluster[2,1,8192]",
    "spark.executor.memory=8g",
    "spark.executor.extraJavaOptions=-XX:+UseParallelGC -XX:+UseTransparentHugePages -XX:NewRatio=7 -XX:InitialRAMPercentage=60",
    "spark.scheduler.minRegisteredResourcesRatio=1",
    "spark.driver.host=127.0.0.1",
    "spark.ui.enabled=false",
]

Json = dict[str, Any]


@dataclass
class Timed:
    """`failure` says why there is no answer; `seconds` is then only a lower bound."""

    seconds: float
    report: Json = field(default_factory=dict)
    failure: str = ""

    def phases(self) -> list[str]:
        """Start-up (with whatever else is neither), loading, solving, and the total."""
        if self.failure:
            return ["", "", "", f"{self.failure} after {self.seconds:.0f}"]
        load, solve = self.report["load"], self.report["solve"]
        return [f"{part:.1f}" for part in (self.seconds - load - solve, load, solve, self.seconds)]


def command(*words: object, options: str = "") -> float:
    """The seconds of one `scripts/ipds`, which must succeed."""
    began = time.perf_counter()
    subprocess.run(
        [ROOT / "scripts/ipds", *map(str, words)],
        capture_output=True,
        check=True,
        env=os.environ | {"IPDS_JAVA_OPTS": options},
    )
    return time.perf_counter() - began


def path(job: Json, vary: str) -> Timed:
    """Solves a path. The report has the sums of its times and passes, and each value's result."""
    with tempfile.TemporaryDirectory() as scratch:
        file, output = Path(scratch, "job.json"), Path(scratch, "out")
        file.write_text(json.dumps(job, default=str))
        seconds = command("path", file, "--vary", vary, "--output", output)
        points = csv.DictReader((output / "path.csv").read_text().splitlines())
        results = [read_output(output / point["folder"]) for point in points]
    sums = {name: sum(result[name] for result in results) for name in ("load", "solve", "passes")}
    return Timed(seconds, sums | {"results": results})


def read_output(output: Path) -> Json:
    """result.json with its seconds at the top, and the model or the solution."""
    report: Json = json.loads((output / "result.json").read_text())
    if (output / "model.json").exists():
        report["model"] = json.loads((output / "model.json").read_text())
    if (output / "solution.csv").exists():
        rows = csv.DictReader((output / "solution.csv").read_text().splitlines())
        report["x"] = [float(row["value"]) for row in rows]
    return report | dict(report["seconds"])


def ipds(
    job: Json, cluster: bool = False, cores: int = 0, keep: Path | None = None, options: str = ""
) -> Timed:
    """Solves to `optimal` or `feasible`, or to a limit that the job sets.

    With `cluster`, a 1 GB driver has two executor processes. With `cores`, the whole process is
    held to that many, its compiler and collector too.
    """
    allowed = ",".join(map(str, sorted(os.sched_getaffinity(0))[: cores or None]))
    command = ["taskset", "--cpu-list", allowed, str(ROOT / "scripts/ipds")]
    if cluster:
        command = [os.environ["SPARK_HOME"] + "/bin/spark-submit", "--driver-memory", "1g"]
        command += [word for setting in CLUSTER for word in ("--conf", setting)]
        command += [str(ROOT / "spark-job/target/ipds-spark-job.jar")]
    with tempfile.TemporaryDirectory() as scratch:
        file, output = Path(scratch, "job.json"), keep or Path(scratch, "out")
        file.write_text(json.dumps(job, default=str))
        began = time.perf_counter()
        run = subprocess.run(
            [*command, "solve", file, "--output", output],
            capture_output=True,
            text=True,
            check=False,
            env=os.environ | {"IPDS_JAVA_OPTS": options},
        )
        seconds = time.perf_counter() - began
        if run.returncode not in ((0, 4) if "max-time" in job.get("solver", {}) else (0,)):
            raise RuntimeError(
                f"IPDS exited with {run.returncode}: {run.stdout}{run.stderr[-3000:]}"
            )
        return Timed(seconds, read_output(output))


def scores(job: Json, rows: Any) -> tuple[Timed, Any]:
    """Solves a job, and then gives the model's scores of the rows of a pandas table."""
    from ipds import load

    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "out")
        run = ipds(job, keep=output)
        return run, load(output).predict(rows)["score"].to_numpy()


def fastest(job: Json) -> Timed:
    """The better of two runs, which leaves the files in the page cache for every side."""
    return min((ipds(job) for _ in range(2)), key=lambda run: run.seconds)


def java(main: str, *arguments: object, options: str = "") -> Timed:
    command = [
        *os.environ["BENCHMARK_JAVA"].split(),
        *options.split(),
        "-cp",
        os.environ["BENCHMARK_CLASSPATH"],
    ]
    began = time.perf_counter()
    run = subprocess.run(
        [*command, f"io.ipds.{main}", *map(str, arguments)],
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return Timed(time.perf_counter() - began, json.loads(run.stdout.splitlines()[-1]))


def peer(kind: str, solver: str, path: Path, cap: float) -> Timed:
    return script("peers.py", [kind, solver, str(path)], cap)


def script(name: str, arguments: list[str], cap: float) -> Timed:
    """A peer with the machine to itself, stopped at the cap on its time or its memory."""
    command = [sys.executable, str(Path(__file__).with_name(name)), *arguments]
    began = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        resource.prlimit(process.pid, resource.RLIMIT_DATA, (PEER_MEMORY, PEER_MEMORY))
        try:
            printed, errors = process.communicate(timeout=cap)
        except subprocess.TimeoutExpired:
            process.kill()
            return Timed(cap, failure="timed out")
    seconds = time.perf_counter() - began
    if process.returncode != 0:
        print(errors[-500:], file=sys.stderr)
        starved = any(word in errors for word in ("MemoryError", "alloc"))
        return Timed(seconds, failure="out of memory" if starved else "failed")
    return Timed(seconds, json.loads(printed.splitlines()[-1]))
