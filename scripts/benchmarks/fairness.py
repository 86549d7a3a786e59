"""Accuracy against the real parity gap on held-out Adult rows, beside fairlearn."""

import time
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from fairlearn.reductions import DemographicParity, ExponentiatedGradient
from sklearn.linear_model import LogisticRegression

import adult
import generate
import judge
import page
import sides


def point(held: Any, selected: Any) -> tuple[float, float]:
    """The gap between the sexes' selection rates, and the accuracy; `selected` may be chances."""
    male, positive = held["sex"] == "Male", held["income"] == ">50K"
    gap = abs(selected[male].mean() - selected[~male].mean())
    return float(gap), float(np.where(positive, selected, 1 - selected).mean())


def with_ipds(train: Any, held: Any, bound: float) -> tuple[float, ...]:
    path = generate.DATA / "adult-train.csv"
    train.to_csv(path, index=False)
    job = {
        "problem": "learning",
        "data": {"path": path},
        "label": "income",
        "positive": ">50K",
        "loss": "logistic",
    }
    run = sides.ipds(
        job | {"constraints": [{"type": "score-gap", "by": ["sex"], "at-most": bound}]}
    )
    model = run.report["model"]
    terms = (
        c["value"] * (held[c["feature"]] == c["level"] if "level" in c else held[c["feature"]])
        for c in model["coefficients"]
    )
    return (
        *point(held, 1.0 * (model["intercept"] + sum(terms) > 0)),
        run.report["solve"],
        run.seconds,
    )


def with_fairlearn(train: Any, held: Any, bound: float) -> tuple[float, ...]:
    began = time.perf_counter()
    features = pd.concat([train, held]).drop(columns="income")
    numeric = features.select_dtypes("number").columns
    features[numeric] = (features[numeric] - train[numeric].mean()) / train[numeric].std()
    z = pd.get_dummies(features).to_numpy(dtype=float)
    base = LogisticRegression(C=1 / (judge.L2 * len(train)), solver="newton-cholesky")
    model = ExponentiatedGradient(base, DemographicParity(difference_bound=bound))
    model.fit(
        z[: len(train)], (train["income"] == ">50K").astype(int), sensitive_features=train["sex"]
    )
    seconds = time.perf_counter() - began
    chances = sum(
        weight * model.predictors_[k].predict(z[len(train) :])
        for k, weight in model.weights_.items()
    )
    return (*point(held, chances), seconds, seconds)


def fairlearn() -> None:
    if not adult.is_present():
        return
    data = adult.read().sample(frac=1, random_state=0)
    train, held = data.iloc[:22_000], data.iloc[22_000:]
    curves = {
        "IPDS": {bound: with_ipds(train, held, bound) for bound in (0.0, 0.3, 0.6, 0.9, 1.5)},
        "fairlearn": {
            bound: with_fairlearn(train, held, bound) for bound in (0.005, 0.03, 0.06, 0.09, 0.15)
        },
    }
    figure, axes = plt.subplots(figsize=(5.5, 3.3))
    for name, curve in curves.items():
        axes.plot(
            [p[0] for p in curve.values()], [p[1] for p in curve.values()], marker="o", label=name
        )
    axes.set(xlabel="gap between the sexes' selection rates, held out", ylabel="accuracy, held out")
    axes.legend()
    page.save(figure, "fairness")
    rows = [
        [name, bound, f"{p[0]:.3f}", f"{p[1]:.4f}", f"{p[2]:.1f}", f"{p[3]:.1f}"]
        for name, curve in curves.items()
        for bound, p in curve.items()
    ]
    header = ["Side", "Its bound", "Real gap", "Accuracy", "Solve (s)", "Total (s)"]
    plot = "![Held-out accuracy against the real parity gap](plots/fairness.png)"
    page.write("fairlearn", f"{plot}\n\n{page.table(header, rows)}")
