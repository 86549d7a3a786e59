"""Runs a `Formula` on one row in plain Python, which spares it the fixed costs of pandas."""

import bisect
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ipds import _cells, _dates
from ipds._formula import Formula, Value

Row = Mapping[str, Any]


def _cell(row: Row, name: str) -> Any:
    """None if it is empty."""
    cell = row[name] if name in row else row[list(row)[_cells.place(list(map(str, row)), name)]]
    return None if pd.isna(cell) is True else cell


def _read_number(row: Row, name: str) -> float:
    cell = _cell(row, name)
    try:
        return math.nan if cell is None or cell == "" else float(cell)
    except (TypeError, ValueError):
        raise _cells.not_numeric(name) from None


def _read_days(row: Row, name: str) -> float:
    cell = _cell(row, name)
    return math.nan if cell is None else _dates.days_of_cell(cell, f"column '{name}'")


def _read_level(row: Row, name: str) -> str | None:
    cell = _cell(row, name)
    return None if cell is None else _cells.level(cell)


# These take the row before their arguments.
READERS: dict[str, Callable[..., Any]] = {
    "read_number": _read_number,
    "read_number_or_zero": lambda row, name: _read_number(row, name) if name in row else 0.0,
    "read_days": _read_days,
    "read_level": _read_level,
    "read_vector": lambda row, name, size: _cells.vector(_cell(row, name), name, size).tolist(),
}

OPERATIONS: dict[str, Callable[..., Any]] = READERS | {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "floor_divide": operator.floordiv,
    "remainder": operator.mod,
    "log": lambda number: math.log(number) if number > 0 else math.nan,
    "entry": operator.getitem,
    "is_nan": math.isnan,
    "is_no_level": lambda level: level is None,
    "nan_to_minus_one": lambda code: -1 if math.isnan(code) else int(code),
    "where": lambda condition, value, otherwise: value if condition else otherwise,
    "cuts_below": bisect.bisect_left,
    "take": operator.getitem,
    "match": _cells.LevelNumbers.of,
}


class RowScorer:
    """Each call works on its own list of slots: the steps' results, the row, and the constants."""

    def __init__(self, formula: Formula) -> None:
        self._row_slot = len(formula.steps)
        self._slots: list[Any] = [None] * (self._row_slot + 1)
        self._steps = [
            (
                operation,
                [self._row_slot] * (operation in READERS) + list(map(self._slot, arguments)),
            )
            for operation, arguments in formula.steps
        ]
        self._matches = {
            name: (level.number, place.number) for name, (level, place) in formula.matches.items()
        }
        self._places = [self._slot(part.place) for part in formula.parts]
        self._factors = [self._slot(part.factor) for part in formula.parts]
        # The parts' tables, one below the other.
        self._table = np.vstack([part.table for part in formula.parts])
        self._sizes = np.array([len(part.table) for part in formula.parts])
        self._starts = np.cumsum(self._sizes) - self._sizes

    def _slot(self, argument: Any) -> int:
        if isinstance(argument, Value):
            return argument.number
        self._slots.append(argument)
        return len(self._slots) - 1

    def scores(self, row: Row) -> tuple[Any, dict[str, str]]:
        """A matrix of one row, and by column the levels that training did not see."""
        slots = self._slots.copy()
        slots[self._row_slot] = row
        read = slots.__getitem__
        for number, (operation, arguments) in enumerate(self._steps):
            slots[number] = OPERATIONS[operation](*map(read, arguments))
        # The place -1 is the last row of its own table.
        rows = self._starts + np.array(list(map(read, self._places))) % self._sizes
        with np.errstate(all="ignore"):
            factors = np.array(list(map(read, self._factors)))[:, None]
            scores = (factors * self._table[rows]).sum(axis=0, keepdims=True)
        return scores, {
            name: slots[level]
            for name, (level, place) in self._matches.items()
            if slots[place] < 0 and slots[level] is not None
        }
