"""IPDS against the solvers that users would pick instead."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

import adult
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

# Its BLAS gains from the Vector API, and its row conversion from a large eden.
MLLIB_OPTIONS = "--add-modules=jdk.incubator.vector -XX:NewRatio=4"

# A peer that is not held to a multiple of IPDS's time gets this many seconds.
PATIENCE = 120

Judge = Callable[[Any], tuple[float, float]]


def learning_job(path: Path, kind: str) -> Json:
    return {
        "problem": "learning",
        "data": {"path": path},
        "features": judge.features(path),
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


def mllib_fit(path: Path, levels: int, most: int) -> Timed:
    """A run of `most` iterations shows the first that is accurate enough, where the timed one stops."""

    def fit(iterations: int) -> Timed:
        arguments = [path, judge.L2, iterations, levels, *generate.names(100)]
        return sides.java("scripts.MllibFit", *arguments, options=MLLIB_OPTIONS)

    history = np.array(fit(most).report["history"])
    run = fit(int(np.argmax(history <= history[-1] * (1 + 1e-6))))
    run.report["load"] = run.seconds - run.report["start"] - run.report["solve"] - 1
    return run


def mllib() -> None:
    path = generate.learning(2_000_000)
    jobs = {
        kind: learning_job(path, kind) | {"solver": {"placement": "executors"}}
        for kind in ("parity", "plain")
    }
    ours = {kind: sides.fastest(job) for kind, job in jobs.items()}

    theirs = mllib_fit(path, len(generate.SEGMENT_SHARES), 140)
    data = judge.Learning.read(path)
    x = data.standardised(theirs.report["intercepts"][0], theirs.report["coefficients"])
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
    for name, run in peers.items():
        theirs = run()
        off = "" if theirs.failure else error(judged(np.array(theirs.report["x"])), bound)
        rows.append([work, name, *theirs.phases(), "", off, verdict(ours, theirs)])
    return rows


def cvxpy() -> None:
    kinds = ("parity", "worst-group", "cvar")
    works = [(kind, count, generate.learning(count)) for count in (200_000, 1000) for kind in kinds]
    if adult.is_present():
        works.append(("parity", 0, adult.table()))
    rows = []
    for kind, count, path in works:
        ours, data = sides.fastest(learning_job(path, kind)), judge.Learning.read(path)
        cap = 21 * ours.seconds if count == 200_000 else PATIENCE
        rows += race(
            f"{kind}, {count:,} rows" if count else f"{kind}, Adult",
            ours,
            data.from_model(ours.report["model"]),
            partial(data.judge, kind),
            {name: partial(sides.peer, kind, name, path, cap) for name in ("Clarabel", "SCS")},
        )
    page.write("cvxpy", page.table(HEADER, rows))


def programs() -> None:
    rows = []
    for count in (1_000_000, 1000):
        path = generate.linear_rows(count)
        ours = sides.fastest(program_job(path))
        peers: dict[str, Callable[[], Timed]] = {
            name: partial(sides.peer, "program", name, path, PATIENCE)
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
    rows = [row for name in ("glms", "mllib", "cvxpy", "programs") for row in page.rows(name)]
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
