"""Rate constraints beside fairlearn: held-out accuracy on Adult, and time on 2,000,000 rows."""

from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from fairlearn.reductions import DemographicParity, EqualizedOdds, ExponentiatedGradient
from lightgbm import LGBMClassifier
from sklearn.linear_model import LogisticRegression

import adult
import generate
import judge
import page
import races
import sides

# For each kind of fairness: the rates whose gaps it bounds, and fairlearn's name for it.
KINDS = {
    "Parity": (["selection"], DemographicParity),
    "Equalized odds": (["recall", "false-positive"], EqualizedOdds),
}
# fairlearn bounds each group's distance from the mean, with some slack, so its gaps are wider.
IPDS_BOUNDS = (0.002, 0.01, 0.02, 0.035, 0.05, 0.08, 0.12, 0.2)
FAIRLEARN_BOUNDS = (0.001, 0.01, 0.02, 0.04, 0.08)
SPLITS = {"linear": 4, "auto": 2}
TRAINING_ROWS = 22_000

# fairlearn is stopped at this many times IPDS's total.
PATIENCE = 15


def point(held: Any, selected: Any, rates: list[str]) -> tuple[float, float]:
    """The largest gap between the sexes, and the accuracy; `selected` may be chances."""
    male, positive = held["sex"] == "Male", held["income"] == ">50K"
    among = {"selection": positive | ~positive, "recall": positive, "false-positive": ~positive}
    gaps = (selected[among[r] & male].mean() - selected[among[r] & ~male].mean() for r in rates)
    return max(map(abs, gaps)), float(np.where(positive, selected, 1 - selected).mean())


def gap_constraints(rates: list[str], by: str, bound: float) -> list[sides.Json]:
    return [{"type": "rate-gap", "rate": rate, "by": [by], "at-most": bound} for rate in rates]


def with_ipds(terms: str, train: Any, held: Any, kind: str, bound: float) -> Any:
    path = generate.DATA / "adult-train.csv"
    train.to_csv(path, index=False)
    job = {
        "problem": "learning",
        "data": {"path": path},
        "label": "income",
        "positive": ">50K",
        "loss": "logistic",
        "terms": terms,
        "constraints": gap_constraints(KINDS[kind][0], "sex", bound),
    }
    return 1.0 * (sides.scores(job, held)[1] > 0)


def with_fairlearn(base: Any, train: Any, held: Any, kind: str, bound: float) -> Any:
    features = pd.concat([train, held]).drop(columns="income")
    numeric = features.select_dtypes("number").columns
    features[numeric] = (features[numeric] - train[numeric].mean()) / train[numeric].std()
    z = pd.get_dummies(features).to_numpy(dtype=float)
    model = ExponentiatedGradient(base, KINDS[kind][1](difference_bound=bound))
    model.fit(
        z[: len(train)], (train["income"] == ">50K").astype(int), sensitive_features=train["sex"]
    )
    return sum(
        weight * model.predictors_[k].predict(z[len(train) :])
        for k, weight in model.weights_.items()
    )


def curve(side: Any, kind: str, bounds: tuple[float, ...], count: int) -> Any:
    """For each bound, the held-out gap and accuracy, as means over the splits. By rising gap."""
    splits = [adult.read().sample(frac=1, random_state=seed) for seed in range(count)]
    pairs = [(data.iloc[:TRAINING_ROWS], data.iloc[TRAINING_ROWS:]) for data in splits]
    points = [
        [point(held, side(train, held, kind, bound), KINDS[kind][0]) for train, held in pairs]
        for bound in bounds
    ]
    means = np.mean(points, axis=1)
    return means[means[:, 0].argsort()]


def fairlearn() -> None:
    base = LogisticRegression(C=1 / (judge.L2 * TRAINING_ROWS), solver="newton-cholesky")
    compare("fairlearn", "fairness", "linear", base)


def fair_boosting() -> None:
    compare("fair_boosting", "fair-boosting", "auto", LGBMClassifier(verbose=-1))


def compare(block: str, picture: str, terms: str, base: Any) -> None:
    """IPDS with these terms, against fairlearn on this classifier."""
    if not adult.is_present():
        return
    figure, plots = plt.subplots(1, len(KINDS), figsize=(9, 3.3))
    rows = []
    for kind, axes in zip(KINDS, plots, strict=True):
        ours = curve(partial(with_ipds, terms), kind, IPDS_BOUNDS, SPLITS[terms])
        theirs = curve(partial(with_fairlearn, base), kind, FAIRLEARN_BOUNDS, SPLITS[terms])
        axes.plot(*ours.T, marker="o", label="IPDS")
        axes.plot(*theirs.T, marker="o", label="fairlearn")
        axes.set(title=kind, xlabel="gap between the sexes, held out")
        for gap, accuracy in theirs:
            own = np.interp(gap, *ours.T, left=np.nan)
            cells = [f"{own:.4f}", f"{own - accuracy:+.4f}"]
            cells = [f"no gap under {ours[0, 0]:.3f}", ""] if np.isnan(own) else cells
            rows.append([kind, f"{gap:.3f}", f"{accuracy:.4f}", *cells])
    plots[0].set(ylabel="accuracy, held out")
    plots[0].legend()
    page.save(figure, picture)
    header = ["Kind", "Held-out gap", "fairlearn's accuracy", "IPDS's at that gap", "Difference"]
    plot = f"![Held-out accuracy against the real gap](plots/{picture}.png)"
    page.write(block, f"{plot}\n\n{page.table(header, rows)}")


def rates() -> None:
    path = generate.learning(2_000_000)
    constraints = gap_constraints(["selection"], "group", judge.RATE_GAP)
    ours = sides.fastest(races.learning_job(path, "plain") | {"constraints": constraints})
    passes, error = ours.report["passes"], ours.report["objective"]
    rows = [["IPDS", *ours.phases(), f"{passes:.1f}", f"{error:.4f}", ""]]
    for solver in ("newton-cholesky", "lbfgs"):
        theirs = sides.peer("fairlearn", solver, path, PATIENCE * ours.seconds)
        ratio = f"{'over ' if theirs.failure else ''}{theirs.seconds / ours.seconds:.1f}x faster"
        their_error = "" if theirs.failure else f"{theirs.report['x'][0]:.4f}"
        rows.append([f"fairlearn, {solver}", *theirs.phases(), "", their_error, ratio])
    header = ["Side", "Start-up", "Load", "Solve", "Total (s)", "Passes", "Error rate", "IPDS is"]
    page.write("rates", page.table(header, rows))
