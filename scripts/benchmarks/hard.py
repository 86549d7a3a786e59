"""The passes of the kinds of job that are hardest for the method."""

import json
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import generate
import page
import sides
from sides import Json

SURVEY = sides.ROOT.parent / "shared/acceptance/survey"
AIMS = {
    "cvar": "35, 150",
    "kl": "15, 80",
    "chi-square": "15, 80",
    "conflict": "15, 60",
    "worst-group": "10, 60",
    "mean": "",
}


def survey() -> None:
    if not SURVEY.exists():
        print(f"The survey is left out, as there is no {SURVEY}")
        return
    found = defaultdict(list)
    for seed in (1, 2, 3):
        with tempfile.TemporaryDirectory() as scratch:
            command = [str(SURVEY), "--seed", str(seed), "--keep", scratch]
            subprocess.run(command, cwd=sides.ROOT, check=True)
            for file in Path(scratch).glob("*.out/result.json"):
                result = json.loads(file.read_text())
                conflicts = result["status"] == "infeasible"
                kind = "conflict" if conflicts else result["job"]["objective"]["type"]
                found[kind].append(result["passes"])
    rows = [
        [
            kind,
            len(found[kind]),
            f"{statistics.median(found[kind]):g}",
            f"{max(found[kind]):g}",
            aim,
        ]
        for kind, aim in AIMS.items()
    ]
    page.write("survey", page.table(["Kind", "Jobs", "Median", "Most", "Aim: median, most"], rows))


def gap(bound: float) -> Json:
    return {"constraints": [{"type": "score-gap", "by": ["group"], "at-most": bound}]}


def passes() -> None:
    heavy: Json = {"data": {"path": generate.heavy_tailed(2_000_000)}}
    regress = heavy | {"features": generate.names(20), "label": "amount", "loss": "squared"}
    grouped = heavy | {"exclude": ["amount"], "categorical": ["group"], "loss": "logistic"}
    rare: Json = {"data": {"path": generate.rare_levels(6000)}, "exclude": ["group"], "l2": 1e-6}
    large, levels = "2,000,000 x 20", "6,000 rows with 784 levels"
    jobs = {
        f"`cvar` of the worst 1%, {large}": regress | {"objective": {"type": "cvar", "tail": 0.01}},
        f"`chi-square`, {large}": regress | {"objective": {"type": "chi-square", "penalty": 1}},
        f"`kl` with a penalty far below the worst losses, {large}": regress
        | {"objective": {"type": "kl", "penalty": 10}},
        f"`score-gap` by 1,000 groups that are features too, {large}": grouped | gap(0.1),
        f"`l1`, {levels}": rare | {"loss": "logistic", "l1": 1e-4},
        f"`squared-hinge`, {levels}": rare | {"loss": "squared-hinge"},
        f"Both, and a `score-gap`, {levels}": rare
        | {"loss": "squared-hinge", "l1": 1e-4}
        | gap(0.02),
    }
    reports = {name: sides.ipds({"problem": "learning"} | job).report for name, job in jobs.items()}
    rows = [
        [name, f"{report['passes']:.1f}", report["rounds"], f"{report['solve']:.1f}"]
        for name, report in reports.items()
    ]
    page.write("passes", page.table(["Work", "Passes", "Rounds", "Solve (s)"], rows))
