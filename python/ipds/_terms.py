"""What the coefficients of each kind of term multiply, as `Term` says in Java.

A kind is a function of the cells, the term's name, and its definition in model.json's inputs.
A coded one gives a Series of levels. A numeric one gives an array, which each coefficient
multiplies, clipped to the range that its entry in model.json states.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ipds import _cells, _dates


@dataclass
class Cells:
    """A pandas table, with its numeric columns as they were read: NaN where they are empty."""

    table: Any
    numeric: Mapping[str, Any]
    means: Mapping[str, float]
    # The levels of the coded terms so far, which pairs read.
    coded: dict[str, Any] = field(default_factory=dict)

    def numbers(self, name: str) -> Any:
        """Empty cells give the column's mean in training. NaN where a row cannot be scored."""
        read = self.numeric[name]
        filled = np.where(np.isnan(read), self.means.get(name, np.nan), read)
        return np.where(np.isfinite(filled), filled, np.nan)


def _levels(codes: Any, names: list[str]) -> Any:
    """The code -1 is no level."""
    return pd.Series(pd.Categorical.from_codes(codes, names))


def _spline(cells: Cells, name: str, _knots: list[float]) -> Any:
    """Its trend, if it has one, is one more coefficient with a range."""
    return cells.numbers(name)


def _empty(cells: Cells, _name: str, source: str) -> Any:
    is_empty = (
        cells.coded[source].isna() if source in cells.coded else np.isnan(cells.numeric[source])
    )
    return _levels(np.where(is_empty, 0, -1), ["yes"])


def _date_part(cells: Cells, _name: str, definition: Mapping[str, str]) -> Any:
    days = cells.numeric[definition["feature"]]
    parts = _dates.part_of(np.nan_to_num(days), definition["part"])
    return _levels(np.where(np.isnan(days), -1, parts), [str(k) for k in range(24)])


def _bins(cells: Cells, axis: Mapping[str, Any]) -> tuple[Any, int]:
    """As Java's `Axis`: each row's bin, and the number of bins. The last takes what no other does."""
    if "cuts" in axis:
        read, last = cells.numeric[axis["feature"]], len(axis["cuts"]) + 1
        return np.where(np.isnan(read), last, np.searchsorted(axis["cuts"], read)), last + 1
    last = len(axis["levels"])
    bins: dict[str, int] = {}
    for form in (str, _cells.spelling):
        for number, group in enumerate(axis["levels"]):
            for level in group:
                bins.setdefault(form(level), number)
    codes, distinct = pd.factorize(cells.coded[axis["feature"]])
    levels = map(_cells.level, distinct)
    found = [bins[own] if own in bins else bins.get(_cells.spelling(own), last) for own in levels]
    return np.array([*found, last])[codes], last + 1


def _pair(cells: Cells, _name: str, axes: list[Mapping[str, Any]]) -> Any:
    (first, rows), (second, columns) = (_bins(cells, axis) for axis in axes)
    names = [f"{i}:{j}" for i in range(rows) for j in range(columns)]
    return _levels(first * columns + second, names)


# By key of model.json's inputs. A kind may read the terms of those before it.
KINDS: dict[str, Callable[[Cells, str, Any], Any]] = {
    "knots": _spline,
    "empty": _empty,
    "dateParts": _date_part,
    "pairs": _pair,
}


def expanded(inputs: Mapping[str, Any], cells: Cells) -> Iterator[tuple[str, Any]]:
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
        cells.coded[name] = (
            values_of(name) if name in declared else _cells.column(cells.table, name)
        )
        yield name, cells.coded[name]
