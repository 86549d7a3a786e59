"""Runs the code of the tutorial and of the recipes, as a reader would."""

import json
import os
import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import ipds
from conftest import ROOT


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.fixture(autouse=True)
def clone(tmp_path, monkeypatch):
    (tmp_path / "conf").symlink_to(ROOT / "conf")
    monkeypatch.chdir(tmp_path)


def test_the_tutorial_on_the_command_line():
    script = "".join(blocks("tutorial.md", "bash"))
    run = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, check=False)
    # The last command finds that next month's rows miss the recall.
    assert run.returncode == 5 and "missed: recall rate" in run.stdout, run.stdout + run.stderr
    approved = (
        pd.read_csv("out/scored.csv")
        .groupby("sex")
        .prediction.agg(lambda own: (own == "yes").mean())
    )
    assert approved.max() - approved.min() <= 0.05
    assert os.path.exists("out/trade-off/path.csv")
    refused = pd.read_csv("out/scored.csv").query("prediction == 'no'")
    assert refused.reason_1.isin(["income", "debt_ratio", "credit_score", "age", "purpose"]).all()
    assert "SELECT" in Path("out/score.sql").read_text()
    drift = json.loads(Path("out/next-month/result.json").read_text())["drift"]
    assert [own["feature"] for own in drift if own["shifted"]] == ["debt_ratio"]


def test_the_tutorial_in_python():
    names = {}
    exec("".join(blocks("tutorial.md", "python")), names)
    scored = names["scored"]
    assert (scored.prediction[scored.repaid == "yes"] == "yes").mean() >= 0.9
    assert names["check"].missed


@pytest.mark.parametrize("job", blocks("recipes.md", "hocon"), ids=lambda job: str(len(job)))
def test_a_recipe_solves_with_no_warning(job, tmp_path):
    (tmp_path / "job.conf").write_text(job)
    result = ipds.solve(tmp_path / "job.conf").result
    assert result["status"] in ("optimal", "feasible") and not result["warnings"]


def test_the_tall_program():
    names = {}
    exec("".join(blocks("recipes.md", "python")), names)
    assert list(names["cap"].solution) == pytest.approx([4, 2, 1], abs=0.01)
