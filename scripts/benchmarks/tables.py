"""What it costs to load, hold and score a table, and to solve one that does not fit in memory."""

import tempfile
from pathlib import Path

import costs
import generate
import page
import races
import sides
from sides import Json

SMALL_HEAP = "-Xmx1g"


def with_where(job: Json, where: str) -> Json:
    return job | {"constraints": [job["constraints"][0] | {"where": where}]}


def loading() -> None:
    path = generate.business(2_000_000)
    job = races.learning_job(path, "parity")
    jobs = [job, with_where(job, "label = 1 and t0 != 'level 1'"), with_where(job, "x0 % 2 = 0")]
    turns = [[sides.ipds(one).report for one in jobs] for _ in range(3)]
    plain, simple, other = (min(turn[k]["load"] for turn in turns) for k in range(len(jobs)))
    with tempfile.TemporaryDirectory() as scratch:
        sides.ipds(job, keep=(model := Path(scratch, "model")))
        pairs = [
            (
                sides.command(
                    "predict", model, "--input", path, "--output", f"{scratch}/scored{k}"
                ),
                sides.java("scripts.PlainCopy", path, f"{scratch}/copy{k}").seconds,
            )
            for k in range(2)
        ]
    predict, copy = map(min, zip(*pairs, strict=True))
    # 24 numbers and the label, 8 codes, and 6 bytes of a row's own.
    wide = 25 * 8 + 8 * 2 + 6
    cached = turns[0][0]["data"]["cachedBytes"] / 2_000_000
    rows = [
        costs.compared(
            "Loading with a simple `where`, against none", simple, plain, "s", "at most 1.15"
        ),
        costs.compared(
            "Loading with a `where` that needs Spark SQL", other, plain, "s", "at most 1.15"
        ),
        costs.compared("`predict`, against Spark's plain copy", predict, copy, "s", "at most 1.3"),
        costs.compared(
            "A cached row, against 8 bytes for every number", cached, wide, "B", "at most 0.33"
        ),
    ]
    page.write("loading", page.table(costs.COMPARISON, rows))


def narrow_job(rows: int) -> Json:
    return races.learning_job(generate.narrow(rows), "parity") | {
        "solver": {"placement": "executors"}
    }


def spilling() -> None:
    large, small = (sides.ipds(narrow_job(rows), options=SMALL_HEAP) for rows in (10**8, 10**7))
    rows = [
        [
            name,
            f"{run.report['data']['cachedBytes'] / 2**30:.2f}",
            *run.phases(),
            f"{run.report['passes']:.1f}",
            f"{run.seconds / small.seconds:.1f}",
        ]
        for name, run in (("10,000,000", small), ("100,000,000", large))
    ]
    header = ["Rows", "Cached (GB)", "Start-up", "Load", "Solve", "Total (s)", "Passes", "Ratio"]
    page.write("spilling", page.table(header, rows))


def randomized() -> None:
    """Algorithm 2 gets twice the time that Algorithm 1 takes to solve."""
    wide = {"problem": "learning", "data": {"path": generate.wide(500_000, 1_000_000)}}
    wide_fit: Json = wide | {"loss": "logistic", "standardize": False, "l2": 1e-7}
    works = {
        "500,000 x 1,000,000 sparse, `l2 = 1e-7`": (wide_fit, ""),
        "20,000,000 x 10 dense, spilling": (
            races.learning_job(generate.learning(20_000_000, 10), "parity"),
            SMALL_HEAP,
        ),
    }
    rows = []
    for work, (job, options) in works.items():
        first = sides.ipds(job, options=options).report
        solver = {"method": "randomized", "max-time": 2 * first["solve"]}
        second = sides.ipds(job | {"solver": solver}, options=options).report
        rows += [
            [
                work,
                name,
                run["status"],
                f"{run['solve']:.1f}",
                f"{run['passes']:.0f}",
                f"{run['gap'] / run['objective']:.0e}",
            ]
            for name, run in (("1", first), ("2", second))
        ]
    header = ["Work", "Algorithm", "Status", "Solve (s)", "Passes", "Relative gap"]
    page.write("randomized", page.table(header, rows))
