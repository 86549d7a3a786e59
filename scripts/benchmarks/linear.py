"""Linear programs: the public collections, and tall ones."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import generate
import judge
import page
import races
import sides
from sides import Json, Timed

CASES = sides.ROOT.parent / "shared/acceptance/programs"
PEERS = ("PIQP", "Clarabel", "HiGHS")
LIMIT = 20
SHIFT = 0.1

# An objective, or None, and the seconds that it took.
Outcome = tuple[float | None, float]


def of_peer(solver: str, job: Path) -> Outcome:
    file = job.parent / json.loads(job.read_text())["data"]["path"]
    command = [sys.executable, Path(__file__).with_name("collection.py"), solver, file, str(LIMIT)]
    try:
        printed = subprocess.run(command, capture_output=True, timeout=LIMIT + 2, check=True).stdout
    except subprocess.TimeoutExpired:
        return None, LIMIT
    objective, seconds = json.loads(printed.splitlines()[-1])
    return objective, seconds


def times(outcomes: list[Outcome], optima: list[Json]) -> list[float]:
    """A wrong or missing answer counts as the limit."""
    return [
        seconds
        if found is not None
        and abs(found - known["objective"])
        <= 1e-5 * max(abs(known["objective"]), known.get("size", 0))
        else LIMIT
        for (found, seconds), known in zip(outcomes, optima, strict=True)
    ]


def collections() -> None:
    if not CASES.exists():
        print(f"collections: skipped, as {CASES} is absent")
        return
    expected = json.loads((CASES / "expected.json").read_text())
    rows = []
    for title, prefix in (("Maros-Meszaros", "qp-"), ("Netlib", "lp-")):
        names = [name for name in expected if name.startswith(prefix)]
        jobs = [CASES / "jobs" / f"{name}.json" for name in names]
        with tempfile.TemporaryDirectory() as scratch:
            ours = sides.java("scripts.WarmSolves", Path(scratch, "out"), LIMIT, *jobs).report
        outcomes: dict[str, list[Outcome]] = {
            "IPDS": [
                (own["objective"] if own["status"] == "optimal" else None, own["seconds"]["solve"])
                for own in (ours[str(job)] for job in jobs)
            ]
        }
        outcomes |= {peer: [of_peer(peer, job) for job in jobs] for peer in PEERS}
        taken = {
            side: np.array(times(own, [expected[name] for name in names]))
            for side, own in outcomes.items()
        }
        means = {side: np.exp(np.log(own + SHIFT).mean()) - SHIFT for side, own in taken.items()}
        rows += [
            [
                title,
                side,
                f"{(own < LIMIT).sum()} of {len(own)}",
                f"{means[side]:.3f}",
                f"{np.median(own):.3f}",
                f"{means[side] / min(means.values()):.1f}",
            ]
            for side, own in taken.items()
        ]
    header = ["Set", "Side", "Solved", "Shifted mean (s)", "Median (s)", "Mean over the best"]
    page.write("collections", page.table(header, rows))


def job(rows: int) -> Json:
    return races.program_job(generate.linear_rows(rows)) | {
        "variables": {"path": generate.variables(50, curved=False)}
    }


def tall() -> None:
    path, ours = generate.linear_rows(2_000_000), sides.fastest(job(2_000_000))
    peers: dict[str, Callable[[], Timed]] = {
        name: partial(sides.peer, "linear", name, path, 12 * ours.seconds) for name in PEERS
    }
    judged = partial(judge.judge_program, *judge.program(path), curved=False)
    rows = races.race("2,000,000 x 50", ours, np.array(ours.report["x"]), judged, peers)
    large = sides.ipds(job(10_000_000), cluster=True)
    rows.append(
        [
            "10,000,000 x 50, 1 GB driver",
            "IPDS",
            *large.phases(),
            f"{large.report['passes']:.1f}",
            "",
            "",
        ]
    )
    page.write("tall", page.table(races.HEADER, rows))
