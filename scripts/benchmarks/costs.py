"""What a pass, a round and a start cost, and how IPDS scales."""

import os
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

import generate
import page
import races
import sides
from sides import Json

EXAMPLE = sides.ROOT / "conf/examples"
PARTITION_ROWS = 1e6
COMPARISON = ["Measure", "This", "Against", "Ratio", "Aim"]


def compared(measure: str, this: float, against: float, unit: str, aim: str) -> list[str]:
    return [measure, f"{this:.3g} {unit}", f"{against:.3g} {unit}", f"{this / against:.2f}", aim]


def overheads() -> None:
    dense, vector = (
        sides.java(
            "problems.learning.rows.PassBenchmark",
            generate.learning(2_000_000),
            *generate.names(100),
            options=options,
        ).report
        for options in ("", "--add-modules=jdk.incubator.vector")
    )
    tiny = sides.java("scripts.RoundBenchmark", EXAMPLE / "data/loans.csv", 10_000, 1).report
    job: Json = {
        "problem": "learning",
        "data": {"path": EXAMPLE / "data/loans.csv"},
        "label": "repaid",
        "loss": "logistic",
    }
    job["constraints"] = [
        {"type": "score-gap", "by": ["sex"], "at-most": 0.05},
        {"type": "loss", "where": "repaid = 'yes'", "at-most": 0.4},
    ]
    # The sides take turns, so that a slow spell of the machine falls on both.
    turns = [
        (sides.ipds(job).seconds, sides.java("scripts.BareRead", job["data"]["path"]).seconds)
        for _ in range(3)
    ]
    example, bare = map(min, zip(*turns, strict=True))
    rows = [
        compared(
            "CPU of a logistic pass over 2,000,000 x 100, against reading the same blocks",
            dense["pass"],
            dense["read"],
            "s",
            "at most 1.3",
        ),
        compared(
            "The same with the Vector API", vector["pass"], vector["read"], "s", "at most 1.3"
        ),
        compared(
            "A round on the example's 3,000 rows, against an empty Spark job",
            1e3 * tiny["round"],
            1e3 * tiny["empty"],
            "ms",
            "at most 1.3",
        ),
        compared(
            "The heap after 10,000 rounds, against after 100",
            tiny["heap10000"] / 2**20,
            tiny["heap100"] / 2**20,
            "MB",
            "1",
        ),
        compared(
            "The example, against a bare Spark program that reads its CSV",
            example,
            bare,
            "s",
            "at most 1.3",
        ),
    ]
    page.write("overheads", page.table(COMPARISON, rows))
    cost_model(vector["pass"] / 2_000_000)


def cost_model(row_seconds: float) -> None:
    """Extends rounds on two executor processes to sizes that were not measured."""
    options = f"-Dspark.master=local-cluster[2,1,1024] -Dspark.executor.extraClassPath={os.environ['BENCHMARK_CLASSPATH']}"
    few, many = (
        sides.java(
            "scripts.RoundBenchmark", EXAMPLE / "data/loans.csv", rounds, parts, options=options
        ).report
        for rounds, parts in ((600, 2), (200, 1000))
    )
    page.write(
        "partitions",
        page.table(
            COMPARISON,
            [
                compared(
                    "Tasks of a round on 1,000 partitions, against the executors' cores",
                    many["tasks"],
                    2,
                    "",
                    "1",
                ),
                compared(
                    "That round, against an empty Spark job of 1,000 tasks",
                    many["round"],
                    many["empty"],
                    "s",
                    "",
                ),
            ],
        ),
    )
    task, partition = many["empty"] / 1000, (many["round"] - few["round"]) / 1000
    rows = [
        [
            executors,
            *(
                f"{few['round'] + 4 * executors * task + count / PARTITION_ROWS * partition + count * row_seconds / (4 * executors):.2f}"
                for count in (1e8, 1e9, 1e10)
            ),
        ]
        for executors in (10, 30, 100, 300, 1000)
    ]
    measured = f"Measured: round = {1e3 * few['round']:.0f} ms, task = {1e3 * task:.1f} ms, partition = {1e3 * partition:.2f} ms, row = {1e9 * row_seconds:.0f} ns."
    header = ["Executors of 4 cores", "1e8 rows: seconds a pass", "1e9 rows", "1e10 rows"]
    page.write(
        "model", f"{measured}\n\n{page.table(header, rows)}", page.PAGE.with_name("clusters.md")
    )


def scaling() -> None:
    jobs = [
        races.learning_job(generate.learning(rows), "parity")
        | {"solver": {"placement": "executors"}}
        for rows in (2_000_000, 200_000)
    ]
    large, small = (sides.ipds(job, cluster=True).report for job in jobs)
    one, one_task, two = (
        min(sides.ipds(jobs[0], cores=cores, options=options).report["solve"] for _ in range(2))
        for cores, options in ((1, ""), (2, "-Dspark.master=local[1]"), (2, ""))
    )
    rows = [
        compared(
            "Loading and solving parity on 2,000,000 rows, against 200,000, both with a 1 GB driver",
            large["load"] + large["solve"],
            small["load"] + small["solve"],
            "s",
            "at most 11",
        ),
        compared(
            "The cached blocks of those runs",
            large["data"]["cachedBytes"] / 2**30,
            small["data"]["cachedBytes"] / 2**30,
            "GB",
            "at most 11",
        ),
        compared("The larger solve on one core, against two", one, two, "s", "at least 1.7"),
        compared(
            "That solve in `local[1]` on two cores, against `local[2]`", one_task, two, "s", ""
        ),
    ]
    page.write("scaling", page.table(COMPARISON, rows))


def large() -> None:
    """Each must end `optimal`, with a 1 GB driver and two executor processes."""
    cvar = races.learning_job(generate.learning(20_000_000, 10), "plain")
    cvar |= {
        "features": generate.names(10),
        "label": "amount",
        "loss": "squared",
        "objective": {"type": "cvar", "tail": 0.2},
    }
    wide = {
        "problem": "learning",
        "data": {"path": generate.wide(500_000, 1_000_000)},
        "loss": "logistic",
        "standardize": False,
        "l2": 1e-5,
    }
    recall = {"constraints": [{"type": "loss", "where": "label = 1", "at-most": 0.4}]}
    runs = {
        "CVaR, 20,000,000 x 10": sides.ipds(cvar, cluster=True),
        "Recall constraint, 500,000 x 1,000,000 sparse": sides.ipds(wide | recall, cluster=True),
        "1,000,000 linear constraints x 50": sides.ipds(
            races.program_job(generate.linear_rows(1_000_000)), cluster=True
        ),
        "10,000,000 linear constraints x 50": sides.ipds(
            races.program_job(generate.linear_rows(10_000_000)), cluster=True
        ),
        "1,000,000 quadratic constraints x 50": sides.ipds(
            races.program_job(generate.quadratic_rows(1_000_000)), cluster=True
        ),
    }
    rows = [
        [name, *run.phases(), f"{run.report['passes']:.1f}", run.report["rounds"]]
        for name, run in runs.items()
    ]
    page.write(
        "large",
        page.table(["Work", "Start-up", "Load", "Solve", "Total (s)", "Passes", "Rounds"], rows),
    )


def clustering() -> None:
    job = {
        "problem": "clustering",
        "data": {"path": generate.samples(200, 20)},
        "object": "object",
        "sample": "sample",
        "balance": 2,
    }
    run = sides.ipds(
        job | {"kernel": {"type": "gaussian", "width": 3}, "solver": {"tolerance": 1e-4}}
    )
    header = [
        "Objects",
        "Samples",
        "Start-up",
        "Load",
        "Solve",
        "Total (s)",
        "Iterations",
        "Relative gap",
    ]
    page.write(
        "clustering",
        page.table(
            header,
            [
                [
                    200,
                    20,
                    *run.phases(),
                    run.report["iterations"],
                    f"{run.report['gap'] / run.report['objective']:.0e}",
                ]
            ],
        ),
    )


def warm_start() -> None:
    """The earlier model saw the first 95% of the same rows."""
    path, rows = generate.learning(200_000), []
    with tempfile.TemporaryDirectory() as scratch:
        earlier = Path(scratch, "earlier.parquet")
        pq.write_table(pq.read_table(path).slice(0, 190_000), earlier)
        for kind in ("parity", "worst-group", "cvar"):
            sides.ipds(races.learning_job(earlier, kind), keep=Path(scratch, kind))
            cold, warm = (
                sides.ipds(races.learning_job(path, kind) | {"solver": solver}).report["passes"]
                for solver in ({}, {"warm-start": Path(scratch, kind)})
            )
            rows.append(
                compared(
                    f"Passes of a warm {kind} fit, against a cold one",
                    warm,
                    cold,
                    "",
                    "at most 0.5",
                )
            )
    page.write("warm_start", page.table(COMPARISON, rows))
