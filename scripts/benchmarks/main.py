"""Runs the named benchmarks, or all of them, and rewrites docs/performance.md."""

import argparse
import os
import subprocess
from importlib.metadata import version
from pathlib import Path

import allocations
import boosting
import costs
import fairness
import generate
import glms
import hard
import linear
import models
import oracles
import page
import races
import session
import tables

# On a virtual machine that loses more than this share of its time, ratios are mostly noise.
MAX_STOLEN = 0.05

BENCHMARKS = {
    run.__name__: run
    for run in (
        glms.glms,
        glms.glm_kinds,
        races.mllib,
        models.softmax,
        models.paths,
        races.cvxpy,
        races.programs,
        linear.collections,
        linear.tall,
        allocations.allocation,
        allocations.large_allocations,
        boosting.terms,
        boosting.large_terms,
        fairness.fairlearn,
        fairness.fair_boosting,
        fairness.rates,
        hard.survey,
        hard.passes,
        costs.overheads,
        tables.loading,
        tables.spilling,
        tables.randomized,
        costs.scaling,
        costs.large,
        costs.clustering,
        costs.warm_start,
        session.from_python,
        session.session,
        oracles.oracles,
    )
}


def cpu_ticks() -> tuple[int, int]:
    """All time since the machine started, and the part that its host gave to other guests."""
    ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
    return sum(ticks), ticks[-1]


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next(
        (line.split(": ")[1] for line in lines if line.startswith("model name")), "unknown"
    )
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    java = subprocess.check_output(
        [os.environ["BENCHMARK_JAVA"].split()[0], "--version"], text=True
    ).splitlines()[0]
    peers = ", ".join(
        f"{name} {version(name)}"
        for name in (
            "cvxpy",
            "clarabel",
            "scs",
            "osqp",
            "piqp",
            "highspy",
            "ortools",
            "fairlearn",
            "glum",
            "lightgbm",
            "interpret-core",
            "scikit-learn",
        )
    )
    spark = Path(os.environ["SPARK_HOME"]).parent.name
    return page.table(
        ["", ""],
        [
            ["Machine", f"{os.cpu_count()} cores ({processor}), {memory:.0f} GB"],
            ["Java", f"{java}; {spark}"],
            ["Peers", peers],
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is named {', '.join(unknown)}")
    generate.DATA.mkdir(parents=True, exist_ok=True)
    page.write("machine", machine())
    for name in names:
        total, stolen = cpu_ticks()
        BENCHMARKS[name]()
        later_total, later_stolen = cpu_ticks()
        if (share := (later_stolen - stolen) / max(1, later_total - total)) > MAX_STOLEN:
            print(
                f"warning: the host took {share:.0%} of the processors during {name}: run it again"
            )
    races.overview()


if __name__ == "__main__":
    main()
