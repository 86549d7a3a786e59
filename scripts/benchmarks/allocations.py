"""Allocations on synthetic tables: against solvers of linear programs, and on a small cluster."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from pyarrow import csv

import generate
import page
import sides

OFFERS = {"mail": 2, "coupon": 5, "call": 12, "visit": 30}
ITEMS_OF_A_USER = 10
PEERS = ("HiGHS", "HiGHS without presolve", "PDLP")
# A peer is stopped at this many times IPDS's total.
CAP = 15


def numbered(random: np.random.Generator, units: int, rows_each: int) -> Any:
    """Each row's unit. Chunks are drawn apart, so a chunk starts at a random number."""
    return np.repeat(random.integers(2**50) + np.arange(units), rows_each)


def offers(rows: int, regions: int) -> sides.Json:
    """A budget for each region, and a cap on each offer."""

    def chunk(random: np.random.Generator, size: int) -> generate.Columns:
        units = size // len(OFFERS)
        cost = np.tile(list(OFFERS.values()), units) * random.lognormal(0, 0.3, size)
        keen = np.repeat(random.lognormal(0, 0.8, units), len(OFFERS))
        return {
            "customer": numbered(random, units, len(OFFERS)),
            "region": np.repeat(random.integers(regions, size=units), len(OFFERS)),
            "offer": np.tile(list(OFFERS), units),
            "cost": cost.round(2),
            "profit": (cost * (keen * random.lognormal(0, 0.5, size) - 1)).round(2),
        }

    units = rows // len(OFFERS)
    return {
        "problem": "allocation",
        "data": {"path": generate.table(f"offers-{regions}", rows, chunk)},
        "maximize": "profit",
        "each": {"by": ["customer"]},
        "constraints": [
            {"sum": "cost", "by": ["region"], "at-most": 3 * units // regions},
            {"by": ["offer"], "at-most": units // 12},
        ],
    }


def items(rows: int, count: int) -> sides.Json:
    """One item at most for each user. Items are in equal supply, and in unequal demand."""
    quality = np.random.default_rng(0).normal(0, 0.5, count)

    def chunk(random: np.random.Generator, size: int) -> generate.Columns:
        item = (count * random.random(size) ** 3).astype(int)
        return {
            "user": numbered(random, size // ITEMS_OF_A_USER, ITEMS_OF_A_USER),
            "item": item,
            "value": (3 + quality[item] + random.normal(size=size)).round(4),
        }

    return {
        "problem": "allocation",
        "data": {"path": generate.table(f"items-{count}", rows, chunk)},
        "maximize": "value",
        "each": {"by": ["user"]},
        "constraints": [{"by": ["item"], "at-most": int(0.9 * rows / ITEMS_OF_A_USER / count)}],
    }


def as_csv(folder: Path) -> Path:
    file = folder.with_suffix(".csv")
    if not file.exists():
        csv.write_csv(pq.read_table(folder), file, csv.WriteOptions(quoting_style="none"))
    return file


def gap(run: sides.Timed) -> str:
    return f"{run.report['gap'] / abs(run.report['objective']):.0e}"


def allocation() -> None:
    job = offers(4_000_000, regions=10)
    folder = job["data"]["path"]
    ours = sides.fastest(job)
    from_csv = sides.fastest(job | {"data": {"path": as_csv(folder)}})
    rows = [
        [name, f"{run.seconds:.1f}", gap(run), ""]
        for name, run in (("IPDS", ours), ("IPDS, from and to CSV", from_csv))
    ]
    budget, cap = (constraint["at-most"] for constraint in job["constraints"])
    for peer in PEERS:
        words = [peer, str(folder), str(budget), str(cap)]
        run = sides.script("allocation_peers.py", words, CAP * ours.seconds)
        ratio = f"{run.seconds / ours.seconds:.0f}x faster"
        if run.failure:
            rows.append([peer, f"{run.failure} after {run.seconds:.0f}", "", f"over {ratio}"])
        else:
            distance = abs(run.report["objective"] / ours.report["upperBound"] - 1)
            rows.append([peer, f"{run.seconds:.1f}", f"{distance:.0e}", ratio])
    page.write("allocation", page.table(["Side", "Total (s)", "From the bound", "IPDS is"], rows))


def large_allocations() -> None:
    rows = []
    for name, job in (
        ("Offers", offers(10_000_000, regions=96)),
        ("Offers", offers(100_000_000, regions=96)),
        ("Items", items(2_000_000, 10_000)),
        ("Items", items(20_000_000, 10_000)),
    ):
        run = sides.ipds(job | {"solver": {"tolerance": 1e-4}}, cluster=True)
        facts = run.report["data"]
        sizes = [f"{facts['rows']:,}", f"{facts['limits']:,}"]
        rows.append([name, *sizes, *run.phases(), f"{run.report['passes']:.1f}", gap(run)])
    phases = ["Start-up and writing", "Load", "Solve", "Total (s)"]
    header = ["Table", "Choices", "Limits", *phases, "Passes", "Gap"]
    page.write("large_allocations", page.table(header, rows))
