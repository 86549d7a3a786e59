"""`terms = auto` beside LightGBM and InterpretML's boosting machine: held-out loss, and time."""

import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import boosting_peers
import generate
import page
import sides

# Has expected.json, which gives each table's loss, and NAME-train.csv.gz and NAME-test.csv.gz.
TABLES = Path(os.environ.get("IPDS_TABLES", sides.ROOT.parent / "shared/acceptance/tables"))
CAP = 3600

LOSSES: dict[str, Any] = {
    "logistic": lambda score, y: np.logaddexp(0, (1 - 2 * y) * score),
    "squared": lambda score, y: (score - y) ** 2,
    "gamma": lambda score, y: y * np.exp(-score) + score - 1 - np.log(y),
}
LINKS: dict[str, Any] = {
    "logistic": lambda m: np.log(m / (1 - m)),
    "squared": lambda m: m,
    "gamma": np.log,
}


@dataclass
class Task:
    loss: str
    label: str
    training: Path
    held: Path

    def share(self, scores: Any) -> float:
        """That of a constant's held-out loss which these scores remove."""
        mean = boosting_peers.read(self.training)[self.label].mean()
        y, loss = boosting_peers.read(self.held)[self.label].to_numpy(), LOSSES[self.loss]
        return float(1 - loss(scores, y).mean() / loss(LINKS[self.loss](mean), y).mean())

    def with_ipds(self) -> tuple[float, sides.Timed]:
        job = {"problem": "learning", "data": {"path": self.training}, "terms": "auto"}
        held = boosting_peers.read(self.held)
        run, scores = sides.scores(job | {"label": self.label, "loss": self.loss}, held)
        return self.share(scores), run

    def with_peer(self, peer: str) -> tuple[float, float]:
        """The share, and the seconds without those of scoring."""
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "scores.npy")
            words = [peer, self.loss, self.label, self.training, self.held, output]
            run = sides.script("boosting_peers.py", list(map(str, words)), CAP)
            if run.failure:
                raise RuntimeError(f"{peer} {run.failure} on {self.training}")
            return self.share(np.load(output)), run.seconds - run.report["scoring"]


def terms() -> None:
    if not TABLES.exists():
        print(f"The real tables are left out, as there is no {TABLES}; set IPDS_TABLES")
        return
    rows, peers = [], ("LightGBM", "InterpretML")
    for name, case in json.loads((TABLES / "expected.json").read_text()).items():
        parts = (TABLES / f"{case['data']}-{part}.csv.gz" for part in ("train", "test"))
        task = Task(case["loss"], "y", *parts)
        share, run = task.with_ipds()
        results = [(share, run.seconds), *map(task.with_peer, peers)]
        cells = [f"{own:.4f} in {seconds:.1f} s" for own, seconds in results]
        rows.append([name, f"{run.report['data']['rows']:,}", case["loss"], *cells])
    page.write("terms", page.table(["Table", "Rows", "Loss", "IPDS", *peers], rows))


def large_terms() -> None:
    rows = []
    for count in (200_000, 2_000_000):
        task = Task("logistic", "label", generate.curved(count), generate.curved(200_000, seed=2))
        share, run = task.with_ipds()
        theirs, seconds = task.with_peer("LightGBM")
        facts = run.report["data"]
        rows.append(
            [
                f"{count:,}",
                f"{share:.4f} in {run.seconds:.1f} s",
                f"{facts['coefficients']:,}",
                f"{run.report['passes']:.0f}",
                f"{facts['cachedBytes'] / 2**20:.0f}",
                f"{theirs:.4f} in {seconds:.1f} s",
            ]
        )
    header = ["Rows", "IPDS", "Coefficients", "Passes", "Cache (MB)", "LightGBM"]
    page.write("large_terms", page.table(header, rows))
