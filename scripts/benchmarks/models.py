"""Many classes against MLlib, and what a path costs."""

from typing import Any

import numpy as np
from scipy.special import logsumexp

import adult
import costs
import generate
import judge
import page
import races
import sides

PENALTIES = "l2=1e-2,5e-3,2e-3,1e-3,5e-4,2e-4,1e-4,5e-5,2e-5,1e-5"


def softmax_objective(data: judge.Learning, intercepts: Any, coefficients: Any) -> float:
    """With a free intercept. The coefficients are those of each class in turn."""
    by_class = zip(intercepts, np.reshape(coefficients, (len(intercepts), -1)), strict=True)
    x = np.array([data.standardised(intercept, list(own)) for intercept, own in by_class])
    scores = data.z @ x.T
    own = scores[np.arange(len(scores)), data.label.astype(int)]
    return float((logsumexp(scores, axis=1) - own).mean() + judge.L2 / 2 * (x[:, 1:] ** 2).sum())


def softmax() -> None:
    path = generate.classes(1_000_000)
    ours = sides.fastest(
        races.learning_job(path, "plain") | {"loss": "softmax", "intercept": "free"}
    )
    theirs = races.mllib_fit(path, 0, 200)
    data, model = judge.Learning.read(path), ours.report["model"]
    answers = {
        "MLlib": (theirs, theirs.report["intercepts"], theirs.report["coefficients"]),
        "IPDS": (
            ours,
            list(model["intercepts"].values()),
            [entry["value"] for entry in model["coefficients"]],
        ),
    }
    rows = [
        [
            "Softmax",
            side,
            *run.phases(),
            f"{run.report['passes']:.1f}",
            races.error((softmax_objective(data, *answer), 0), ours.report["lowerBound"]),
            races.verdict(ours, theirs) if side == "IPDS" else "",
        ]
        for side, (run, *answer) in answers.items()
    ]
    page.write("softmax", page.table(races.HEADER, rows))


def paths() -> None:
    tables = {"Business": generate.business(2_000_000), "Dense": generate.learning(2_000_000)}
    tables |= {"Adult": adult.table()} if adult.is_present() else {}
    gaps = "constraints[0].at-most=" + ",".join(f"{k / 50}" for k in range(14, 4, -1))
    rows = []
    for name, path in tables.items():
        for what, kind, vary in (("l2", "plain", PENALTIES), ("the score gap", "parity", gaps)):
            job = races.learning_job(path, kind)
            one = sides.ipds(job).report["passes"]
            measure = f"{name}: passes of 10 values of {what}, against one solve"
            rows.append(
                costs.compared(
                    measure, sides.path(job, vary).report["passes"], one, "", "at most 4"
                )
            )
    page.write("paths", page.table(costs.COMPARISON, rows))
