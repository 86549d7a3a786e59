"""IPDS against the solvers that users would pick instead."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import generate
import judge
import page
import sides
from sides import Json, Timed

HEADER = ["Work", "Side", "Start-up", "Load", "Solve", "Total (s)", "Passes", "Error", "IPDS is"]
KINDS: dict[str, Json] = {
    "plain": {},
    "parity": {"constraints": [{"type": "score-gap", "by": ["group"], "at-most": judge.GAP}]},
    "worst-group": {"objective": {"type": "worst-group", "by": ["group"]}},
    "cvar": {"objective": {"type": "cvar", "tail": judge.TAIL}},
}

# Its BLAS gains from the Vector API, and its row conversion from generated code and a large eden.
MLLIB_OPTIONS = (
    "--add-modules=jdk.incubator.vector -Dspark.sql.codegen.maxFields=200 -XX:NewRatio=4"
)

Judge = Callable[[Any], tuple[float, float]]


def learning_job(path: Path, kind: str, width: int = 100) -> Json:
    features = [*generate.names(width), "segment"]
    return {
        "problem": "learning",
        "data": {"path": path},
        "features": features,
        "loss": "logistic",
        "l2": judge.L2,
    } | KINDS[kind]


def program_job(path: Path) -> Json:
    return {
        "problem": "program",
        "variables": {"path": generate.variables(50)},
        "data": {"path": path},
    }


def verdict(ours: Timed, theirs: Timed) -> str:
    ratio = theirs.seconds / ours.seconds
    if theirs.failure:
        return (
            f"over {ratio:.0f}x faster" if theirs.failure == "timed out" else "alone in finishing"
        )
    return f"{ratio:.1f}x faster" if ratio >= 1 else f"{1 / ratio:.1f}x slower"


def error(judged: tuple[float, float], bound: float) -> str:
    """The larger of the relative distance from IPDS's proved bound, and the relative violation."""
    return f"{max(abs(judged[0] / bound - 1), judged[1]):.0e}"


def mllib() -> None:
    path = generate.learning(2_000_000)
    jobs = {
        kind: learning_job(path, kind) | {"solver": {"placement": "executors"}}
        for kind in ("parity", "plain")
    }
    ours = {kind: sides.fastest(job) for kind, job in jobs.items()}

    def fit(iterations: int) -> Timed:
        arguments = [path, judge.L2, iterations, len(judge.LEVELS), *generate.names(100)]
        return sides.java("scripts.MllibFit", *arguments, options=MLLIB_OPTIONS)

    # A long run shows the first iteration that is accurate enough, where the timed one then stops.
    history = np.array(fit(140).report["history"])
    theirs = fit(int(np.argmax(history <= history[-1] * (1 + 1e-6))))
    theirs.report["load"] = theirs.seconds - theirs.report["start"] - theirs.report["solve"] - 1
    data = judge.Learning.read(path)
    x = data.standardised(theirs.report["intercept"], theirs.report["coefficients"])
    rows = [
        [
            "No constraints",
            "MLlib",
            *theirs.phases(),
            theirs.report["passes"],
            f"{data.error(x, data.mllib_ridge()):.0e}",
            "",
        ]
    ]
    for kind, run in reversed(ours.items()):
        x = data.from_model(run.report["model"])
        off = (
            error(data.judge(kind, x), run.report["lowerBound"])
            if kind == "parity"
            else f"{data.error(x, np.full(len(x), judge.L2)):.0e}"
        )
        rows.append(
            [
                "Parity" if kind == "parity" else "No constraints",
                "IPDS",
                *run.phases(),
                f"{run.report['passes']:.1f}",
                off,
                verdict(run, theirs),
            ]
        )
    page.write("mllib", page.table(HEADER, rows))


def race(
    work: str, ours: Timed, x: Any, judged: Judge, peers: dict[str, Callable[[], Timed]]
) -> list[list[str]]:
    bound = ours.report["lowerBound"]
    rows = [
        [work, "IPDS", *ours.phases(), f"{ours.report['passes']:.1f}", error(judged(x), bound), ""]
    ]
    with ThreadPoolExecutor(2) as pool:
        for name, theirs in zip(peers, pool.map(lambda run: run(), peers.values()), strict=True):
            off = "" if theirs.failure else error(judged(np.array(theirs.report["x"])), bound)
            rows.append([work, name, *theirs.phases(), "", off, verdict(ours, theirs)])
    return rows


def cvxpy() -> None:
    rows = []
    for count, kind in [
        (200_000, "parity"),
        (200_000, "worst-group"),
        (200_000, "cvar"),
        (1000, "parity"),
    ]:
        path = generate.learning(count)
        ours, data = sides.fastest(learning_job(path, kind)), judge.Learning.read(path)
        peers: dict[str, Callable[[], Timed]] = {
            name: partial(
                sides.peer, kind, name, path, (20.5 if count > 1000 else 3) * ours.seconds
            )
            for name in ("Clarabel", "SCS")
        }
        rows += race(
            f"{kind}, {count:,} rows",
            ours,
            data.from_model(ours.report["model"]),
            partial(data.judge, kind),
            peers,
        )
    page.write("cvxpy", page.table(HEADER, rows))


def programs() -> None:
    rows = []
    for count in (1_000_000, 1000):
        path = generate.linear_rows(count)
        ours = sides.fastest(program_job(path))
        peers: dict[str, Callable[[], Timed]] = {
            name: partial(
                sides.peer, "program", name, path, (10.5 if count > 1000 else 3) * ours.seconds
            )
            for name in ("PIQP", "HiGHS", "Clarabel", "OSQP")
        }
        rows += race(
            f"{count:,} x 50",
            ours,
            np.array(ours.report["x"]),
            partial(judge.judge_program, *judge.program(path)),
            peers,
        )
    page.write("programs", page.table(HEADER, rows))


def overview() -> None:
    """Plots the totals that the page's tables hold."""
    rows = [row for name in ("mllib", "cvxpy", "programs") for row in page.rows(name)]
    figure, axes = plt.subplots(figsize=(8, 0.26 * len(rows) + 0.6))
    for place, row in enumerate(rows):
        seconds, finished = float(row[5].split()[-1]), " " not in row[5]
        axes.barh(
            place,
            seconds,
            color="#1f6fc4" if row[1] == "IPDS" else "#9aa4af",
            hatch="" if finished else "///",
        )
        axes.text(seconds * 1.05, place, row[5], va="center", fontsize=8)
    axes.set_yticks(range(len(rows)), [f"{row[0]}: {row[1]}" for row in rows], fontsize=8)
    axes.set(xscale="log", xlabel="seconds from the file to the answer (hatched: no answer)")
    axes.invert_yaxis()
    page.save(figure, "races")
