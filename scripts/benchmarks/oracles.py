"""Oracle calls against accuracy and against n: the paper's Table 1, measured."""

import matplotlib.pyplot as plt
import numpy as np

import page
import sides
from sides import Json

# The exponents of 1 / epsilon in the paper's bounds on primal and dual calls.
ORDERS = {
    "Algorithm 1, paper": "0.5, 1",
    "Algorithm 2, paper": "0.5, 0.5 to 1",
    "Mirror-Prox": "1, 1",
    "Hamedani-Aybat": "1, 1",
}


def series(rows: list[Json], method: str, name: str) -> list[float]:
    return [row[name] for row in rows if row["method"] == method]


def slope(x: list[float], y: list[float]) -> float:
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def wins_from(rows: list[Json], schedule: str, names: list[str]) -> str:
    """The least n measured from which Algorithm 2 costs less than Algorithm 1 at every n."""
    sizes = series(rows, f"Algorithm 1, {schedule}", "n")
    one, two = (
        np.sum([series(rows, f"Algorithm {k}, {schedule}", name) for name in names], axis=0)
        for k in (1, 2)
    )
    return next(
        (f"n = {n:,}" for i, n in enumerate(sizes) if (two[i:] < one[i:]).all()),
        f"no n up to {sizes[-1]:,}",
    )


def oracles() -> None:
    found = sides.java("scripts.oracles.OracleBenchmark").report
    methods = list(dict.fromkeys(row["method"] for row in found["size"]))
    figure, grid = plt.subplots(2, 2, figsize=(9, 6.5), layout="constrained")
    slopes: dict[str, list[str]] = {method: [] for method in methods}
    for panels, (sweep, x, label) in zip(
        grid,
        [("accuracy", "accuracy", "duality gap, at n = 200"), ("size", "n", "n, at a gap of 1e-3")],
        strict=True,
    ):
        for axes, oracle in zip(panels, ("primal", "dual"), strict=True):
            for method in methods:
                xs, ys = series(found[sweep], method, x), series(found[sweep], method, oracle)
                axes.loglog(xs, ys, marker="o", markersize=3, label=method)
                slopes[method].append(f"{slope(xs, ys) * (-1 if x == 'accuracy' else 1):.2f}")
            axes.set(xlabel=label, ylabel=f"{oracle} oracle calls")
            axes.xaxis.set_inverted(x == "accuracy")
    figure.legend(*grid[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    page.save(figure, "oracles")
    rows = [
        [method, ", ".join(fitted[:2]), ORDERS.get(method, "none"), ", ".join(fitted[2:])]
        for method, fitted in slopes.items()
    ]
    wins = [
        [
            schedule,
            *(
                wins_from(found["size"], schedule, names)
                for names in (["primal"], ["primal", "dual"], ["seconds"])
            ),
        ]
        for schedule in ("paper", "adaptive")
    ]
    page.write(
        "oracles",
        page.table(
            [
                "Method",
                "Fitted slope in 1/gap: primal, dual",
                "The paper's order",
                "Fitted slope in n: primal, dual",
            ],
            rows,
        )
        + "\n\n"
        + page.table(
            [
                "Schedule",
                "RPD makes fewer primal calls from",
                "Fewer calls in all from",
                "Less time from",
            ],
            wins,
        ),
    )
