"""Warns of a model's columns that arrive empty, in the words of the command."""

from collections.abc import Mapping
from typing import Any

from ipds import _cells
from ipds._errors import warn

MAX_NAMED = 20

# A Spark DataFrame is scored lazily, so only this many of its rows are looked at beforehand.
FIRST_ROWS = 1000


def effects_of(content: Mapping[str, Any]) -> dict[str, str]:
    """By column of the model in this model.json: what becomes of the rows in which it is empty."""
    inputs = content["inputs"]
    vectors = [vector["name"] for vector in inputs["vectors"] if not vector["libsvm"]]
    entries = tuple(name + "[" for name in vectors)
    numeric = [name for name in inputs["numeric"] if not name.startswith(entries)]
    offset = [inputs["offset"]["column"]] if inputs.get("offset") else []
    effects = {
        name: "are scored with its mean in training"
        if name in content["emptyCells"]
        else "get no prediction"
        for name in numeric + vectors + offset
    } | dict.fromkeys(inputs["text"], "are scored as of no level")
    with_term = [name for name in inputs.get("empty", {}).values() if name in effects]
    return effects | dict.fromkeys(with_term, "are scored as its empty cells in training were")


def _warn(name: str, amount: str, effect: str, is_mostly_empty: bool) -> None:
    advice = ": check that its values have not been lost" if is_mostly_empty else ""
    warn(f"column '{name}' is empty in {amount} row(s), which {effect}{advice}")


def warn_of_pandas(content: Mapping[str, Any], table: Any) -> None:
    """Text, and a column with a term for empty cells, usually has some, and is named only if most are."""
    usual = {*content["inputs"]["text"], *content["inputs"].get("empty", {}).values()}
    rows, effect = len(table), effects_of(content)
    counts = {name: int(_cells.column(table, name).isna().sum()) for name in effect}
    empty = [
        name
        for name in sorted(counts, key=lambda own: -counts[own])
        if counts[name] > (rows / 2 if name in usual else 0)
    ]
    for name in empty[:MAX_NAMED]:
        amount = f"all {rows}" if counts[name] == rows else f"{counts[name]} of {rows}"
        _warn(name, amount, effect[name], 2 * counts[name] > rows)
    if len(empty) > MAX_NAMED:
        warn(f"{len(empty) - MAX_NAMED} more column(s) have empty cells")


def warn_of_spark(content: Mapping[str, Any], frame: Any) -> None:
    """Names the columns that are empty in all of the first rows."""
    effect = effects_of(content)
    if frame.isStreaming or not effect:
        return
    spelled = {_cells.folded(name): name for name in frame.columns}
    quoted = [_cells.quoted(spelled[_cells.folded(name)]) for name in effect]
    first = frame.select([frame[name].isNull() for name in quoted]).take(FIRST_ROWS)
    empty = [name for j, name in enumerate(effect) if first and all(row[j] for row in first)]
    for name in empty[:MAX_NAMED]:
        _warn(name, f"all of the first {len(first)}", effect[name], True)
