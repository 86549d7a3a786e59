"""What the coefficients of each kind of term multiply, as `Term` says in Java.

A kind is a function of the cells, the term's name, and its definition in model.json's inputs.
A coded one gives levels. A numeric one gives numbers, which each coefficient multiplies, clipped
to the range that its entry in model.json states.

A kind uses only arithmetic and the methods of `Source`. So the same function scores a pandas table,
through `Cells`, and records the `Formula` that scores one row and becomes ONNX.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ipds import _cells, _dates


class Source(Protocol):
    """The rows that are scored. Each value stands for a whole column."""

    @property
    def numeric(self) -> Mapping[str, Any]:
        """The numeric columns as they were read: NaN where they are empty."""

    @property
    def coded(self) -> dict[str, Any]:
        """The levels of the coded terms so far, which pairs read."""

    def numbers(self, name: str) -> Any:
        """Empty cells give the column's mean in training. NaN where a row cannot be scored."""

    def text(self, name: str) -> Any:
        """The levels of a text column."""

    def is_empty(self, column: Any) -> Any:
        """For a numeric column as it was read, or a text column."""

    def where(self, condition: Any, value: Any, otherwise: Any) -> Any: ...

    def cuts_below(self, cuts: list[float], numbers: Any) -> Any:
        """How many of the rising cuts are below each number."""

    def levels(self, codes: Any, names: list[str]) -> Any:
        """The names at these places. The code -1, and NaN, is no level."""

    def look_up(self, levels: Any, numbers: _cells.LevelNumbers) -> Any: ...


@dataclass
class Cells:
    """A pandas table as a `Source`. Numbers are arrays, and levels are Series."""

    table: Any
    numeric: Mapping[str, Any]
    means: Mapping[str, float]
    coded: dict[str, Any] = field(default_factory=dict)

    def numbers(self, name: str) -> Any:
        read = self.numeric[name]
        filled = np.where(np.isnan(read), self.means.get(name, np.nan), read)
        return np.where(np.isfinite(filled), filled, np.nan)

    def text(self, name: str) -> Any:
        return _cells.column(self.table, name)

    def is_empty(self, column: Any) -> Any:
        return pd.isna(column)

    def where(self, condition: Any, value: Any, otherwise: Any) -> Any:
        return np.where(condition, value, otherwise)

    def cuts_below(self, cuts: list[float], numbers: Any) -> Any:
        return np.searchsorted(cuts, numbers)

    def levels(self, codes: Any, names: list[str]) -> Any:
        return pd.Series(pd.Categorical.from_codes(np.nan_to_num(codes, nan=-1).astype(int), names))

    def look_up(self, levels: Any, numbers: _cells.LevelNumbers) -> Any:
        return look_up(levels, numbers)


def look_up(levels: Any, numbers: _cells.LevelNumbers) -> Any:
    """The number of each cell of a Series."""
    codes, distinct = pd.factorize(levels)
    # An empty cell has the code -1, and so takes the last entry.
    return np.array([*(numbers.of(_cells.level(own)) for own in distinct), numbers.otherwise])[
        codes
    ]


def level_table(values: Mapping[str, Any], scores: int) -> tuple[_cells.LevelNumbers, Any]:
    """A coded term's coefficients, and each level's row among them. The row -1 is zeros, for any other."""
    levels = sorted(values)
    table = np.array([*(values[level] for level in levels), np.zeros(scores)])
    return _cells.LevelNumbers({level: k for k, level in enumerate(levels)}, -1), table


def _spline(cells: Source, name: str, _knots: list[float]) -> Any:
    """Its trend, if it has one, is one more coefficient with a range."""
    return cells.numbers(name)


def _empty(cells: Source, _name: str, source: str) -> Any:
    column = cells.coded[source] if source in cells.coded else cells.numeric[source]
    return cells.levels(cells.where(cells.is_empty(column), 0, -1), ["yes"])


def _date_part(cells: Source, _name: str, definition: Mapping[str, str]) -> Any:
    parts = _dates.part_of(cells.numeric[definition["feature"]], definition["part"])
    return cells.levels(parts, [str(k) for k in range(24)])


def _bins(cells: Source, axis: Mapping[str, Any]) -> tuple[Any, int]:
    """As Java's `Axis`: each row's bin, and the number of bins. The last takes what no other does."""
    if "cuts" in axis:
        read, last = cells.numeric[axis["feature"]], len(axis["cuts"]) + 1
        return cells.where(
            cells.is_empty(read), last, cells.cuts_below(axis["cuts"], read)
        ), last + 1
    last = len(axis["levels"])
    bins = {level: number for number, group in enumerate(axis["levels"]) for level in group}
    # Of two levels with one spelling, a third gets the bin of the one that is spelled just so.
    bins = dict(sorted(bins.items(), key=lambda own: own[0] != _cells.spelling(own[0])))
    return cells.look_up(cells.coded[axis["feature"]], _cells.LevelNumbers(bins, last)), last + 1


def _pair(cells: Source, _name: str, axes: list[Mapping[str, Any]]) -> Any:
    (first, rows), (second, columns) = (_bins(cells, axis) for axis in axes)
    names = [f"{i}:{j}" for i in range(rows) for j in range(columns)]
    return cells.levels(first * columns + second, names)


# By key of model.json's inputs. A kind may read the terms of those before it.
KINDS: dict[str, Callable[[Source, str, Any], Any]] = {
    "knots": _spline,
    "empty": _empty,
    "dateParts": _date_part,
    "pairs": _pair,
}


def expanded(inputs: Mapping[str, Any], cells: Source) -> Iterator[tuple[str, Any]]:
    """Each term's name and values. A declared term replaces the numeric column of its name."""
    declared = {
        name: (kind, definition)
        for key, kind in KINDS.items()
        for name, definition in inputs.get(key, {}).items()
    }

    def values_of(name: str) -> Any:
        kind, definition = declared.pop(name)
        return kind(cells, name, definition)

    for name in cells.numeric:
        yield name, values_of(name) if name in declared else cells.numbers(name)
    for name in [*inputs["text"], *declared]:
        cells.coded[name] = values_of(name) if name in declared else cells.text(name)
        yield name, cells.coded[name]
