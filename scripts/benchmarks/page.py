"""Rewrites the marked blocks of docs/performance.md, and saves its plots."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

from sides import ROOT

PAGE = ROOT / "docs/performance.md"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def block(name: str) -> re.Pattern[str]:
    return re.compile(f"(<!-- {name} -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def write(name: str, text: str, file: Path = PAGE) -> None:
    print(text, end="\n\n", flush=True)
    page, count = block(name).subn(lambda found: f"{found[1]}{text}\n{found[3]}", file.read_text())
    if count != 1:
        raise LookupError(f"{file} has no block named {name}")
    file.write_text(page)


def rows(name: str) -> list[list[str]]:
    """The cells of a block's table, below its header."""
    lines = "".join(found[2] for found in block(name).finditer(PAGE.read_text())).splitlines()
    return [line[2:-2].split(" | ") for line in lines if line.startswith("| ")][2:]


def save(figure: Any, name: str) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    (PAGE.parent / "plots").mkdir(exist_ok=True)
    figure.savefig(PAGE.parent / "plots" / f"{name}.png", dpi=90, bbox_inches="tight")
    plt.close(figure)
