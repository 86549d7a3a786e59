"""IPDS against the fastest libraries for generalised linear models on one machine."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import generate
import judge
import page
import races
import sides
from sides import Json, Timed

ROWS = 2_000_000
ACCURACY = 1e-6
TOLERANCES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7]
LASSO = [1e-2, 6e-3, 3e-3, 2e-3, 1e-3, 6e-4, 3e-4, 2e-4, 1e-4, 6e-5]

# A peer is stopped at this many times the quickest peer so far.
PATIENCE = 2

# The sides take turns, and each keeps its best time, so that a busy minute falls on all of them.
TURNS = 4


def in_own_units(model: Json) -> dict[str, float]:
    return {"": model["intercept"]} | {
        entry["feature"] + (f"={entry['level']}" if "level" in entry else ""): entry["value"]
        for entry in model["coefficients"]
    }


@dataclass
class Entrant:
    """A side with its best run so far, and the error of its answer."""

    run: Callable[[], Timed]
    best: Timed
    error: str

    def take_turn(self) -> None:
        if not self.best.failure:
            self.best = min(self.best, self.run(), key=lambda timed: timed.seconds)


@dataclass
class Race:
    """One fit without constraints, or a path of them. `fit` is as glm_peers.py takes it."""

    work: str
    data: judge.Columns
    fit: Json

    def job(self) -> Json:
        keys = ("features", "label", "loss", "l2", "exposure")
        return {
            "problem": "learning",
            "data": {"path": self.fit["path"]},
            "intercept": "free",
        } | {key: self.fit[key] for key in keys if key in self.fit}

    def error(self, models: list[dict[str, float]], bounds: list[float]) -> float:
        penalties = self.fit.get("l1", [0])
        return max(
            self.data.objective(self.fit, model, l1) / bound - 1
            for model, l1, bound in zip(models, penalties, bounds, strict=True)
        )

    def peer(self, side: str, keys: Json, bounds: list[float], cap: float) -> Entrant:
        """At the loosest tolerance that is accurate enough, which is kept in `keys` for next time."""

        def run() -> Timed:
            return sides.script("glm_peers.py", [side, json.dumps(self.fit | keys)], cap)

        for tolerance in [own for own in TOLERANCES if own <= keys.get("tolerance", 1)]:
            keys["tolerance"] = tolerance
            if (first := run()).failure:
                return Entrant(run, first, "")
            if (error := self.error(first.report["models"], bounds)) <= ACCURACY:
                break
        return Entrant(run, first, f"{error:.0e}")

    def solve(self, keys: Json) -> Timed:
        if "l1" in self.fit:
            return sides.path(self.job() | keys, "l1=" + ",".join(map(str, self.fit["l1"])))
        run = sides.ipds(self.job() | keys)
        return Timed(run.seconds, run.report | {"results": [run.report]})

    def bounds(self, keys: Json) -> list[float]:
        """From a far more accurate solve, so that no side's error includes the gap of a proof."""
        if "l1" in self.fit:
            # With no ridge that accuracy is not proved. The objectives can only flatter a peer.
            return [result["objective"] for result in self.solve(keys).report["results"]]
        exact = self.solve(keys | {"solver": {"tolerance": ACCURACY / 100}})
        return [result["lowerBound"] for result in exact.report["results"]]

    def own(self, keys: Json, bounds: list[float]) -> Entrant:
        first = self.solve(keys)
        results = first.report["results"]
        proved = [result["lowerBound"] for result in results] if "l1" in self.fit else bounds
        error = self.error([in_own_units(result["model"]) for result in results], proved)
        return Entrant(partial(self.solve, keys), first, f"{abs(error):.0e}")

    def rows(self, peers: dict[str, Json], with_parity: bool) -> list[list[str]]:
        bounds, parity = self.bounds({}), races.KINDS["parity"]
        ours = {"IPDS": self.own({}, bounds)}
        if with_parity:
            ours["IPDS, under parity"] = self.own(parity, self.bounds(parity))
        theirs: dict[str, Entrant] = {}
        for side, keys in peers.items():
            cap = PATIENCE * quickest(theirs).seconds if theirs else races.PATIENCE
            theirs[side] = self.peer(side, keys, bounds, cap)
        for _ in range(TURNS - 1):
            for entrant in (ours | theirs).values():
                entrant.take_turn()
        return [
            [self.work, side, *peer.best.phases(), "", peer.error, ""]
            for side, peer in theirs.items()
        ] + [
            [self.work, side, *own.best.phases(), f"{own.best.report['passes']:.1f}", own.error]
            + [races.verdict(own.best, quickest(theirs))]
            for side, own in ours.items()
        ]


def quickest(entrants: dict[str, Entrant]) -> Timed:
    runs = (entrant.best for entrant in entrants.values())
    return min(runs, key=lambda run: (bool(run.failure), run.seconds))


def race(work: str, table: Path, **keys: object) -> Race:
    fit = {"path": str(table), "features": judge.features(table), "label": "label"}
    return Race(work, judge.Columns.read(table), fit | {"loss": "logistic", "l2": judge.L2} | keys)


def all_peers() -> dict[str, Json]:
    solvers = ("newton-cholesky", "lbfgs")
    return {"glum": {}} | {f"scikit-learn, {name}": {"solver": name} for name in solvers}


def glms() -> None:
    business = generate.business(ROWS)
    peers = all_peers()
    rows = race("Business, Parquet", business).rows(peers, True)
    rows += race("Business, CSV", business, path=str(generate.as_csv(business))).rows(peers, True)
    peers = all_peers()
    rows += race("Dense, Parquet", generate.learning(ROWS)).rows(peers, True)
    page.write("glms", page.table(races.HEADER, rows))


def glm_kinds() -> None:
    claims = generate.business(ROWS, claims=True)
    tweedie = race("Tweedie with exposure", claims, loss="tweedie", label="cost", exposure="years")
    lasso = race("Lasso, 10 values", generate.business(ROWS), l2=0, l1=LASSO)
    small = race("Logistic, 10,000 rows", generate.business(10_000))
    rows = [row for one in (tweedie, lasso, small) for row in one.rows({"glum": {}}, False)]
    page.write("glm_kinds", page.table(races.HEADER, rows))
