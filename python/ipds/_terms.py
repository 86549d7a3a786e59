"""What the coefficients of each kind of term multiply, as `Term` says in Java.

A kind is a function of the cells, the term's name, and its definition in model.json's inputs.
A coded one gives a Series of levels. A numeric one gives an array, which each coefficient
multiplies, clipped to the range that its entry in model.json states.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ipds import _cells


@dataclass
class Cells:
    """A pandas table, with its numeric columns as they were read: NaN where they are empty."""

    table: Any
    numeric: Mapping[str, Any]
    means: Mapping[str, float]

    def numbers(self, name: str) -> Any:
        """Empty cells give the column's mean in training. NaN where a row cannot be scored."""
        read = self.numeric[name]
        filled = np.where(np.isnan(read), self.means.get(name, np.nan), read)
        return np.where(np.isfinite(filled), filled, np.nan)


def _spline(cells: Cells, name: str, _knots: list[float]) -> Any:
    return cells.numbers(name)


# By key of model.json's inputs.
KINDS = {"knots": _spline}


def expanded(inputs: Mapping[str, Any], cells: Cells) -> Iterator[tuple[str, Any]]:
    """Each term's name and values. A declared term replaces the numeric column of its name."""
    declared = {
        name: partial(kind, cells, name, definition)
        for key, kind in KINDS.items()
        for name, definition in inputs.get(key, {}).items()
    }
    for name in cells.numeric:
        yield name, declared.pop(name)() if name in declared else cells.numbers(name)
    for name in inputs["text"]:
        yield name, _cells.column(cells.table, name)
    for name, values in declared.items():
        yield name, values()
