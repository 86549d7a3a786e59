"""A model's scores as a list of simple steps, which `_row` runs and `_onnx` translates."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ipds import _cells, _terms


@dataclass(frozen=True, eq=False)
class Value:
    """The result of the step with this number. Arithmetic on it records more steps."""

    formula: "Formula"
    number: int

    def __add__(self, other: Any) -> "Value":
        return self.formula.step("add", self, other)

    def __sub__(self, other: Any) -> "Value":
        return self.formula.step("subtract", self, other)

    def __mul__(self, other: Any) -> "Value":
        return self.formula.step("multiply", self, other)

    def __floordiv__(self, other: Any) -> "Value":
        return self.formula.step("floor_divide", self, other)

    def __mod__(self, other: Any) -> "Value":
        return self.formula.step("remainder", self, other)


class Step(NamedTuple):
    """Each argument is the `Value` of an earlier step, or a constant."""

    operation: str
    arguments: tuple[Any, ...]


class Part(NamedTuple):
    """Adds table[place] * factor to the scores. The table has a column for each score."""

    table: Any
    place: Value | int
    factor: Value | float


class _Coded(NamedTuple):
    codes: Value
    names: list[str]


class Formula:
    """A `_terms.Source` that computes nothing, and records what the terms ask of it."""

    def __init__(
        self, content: Mapping[str, Any], intercepts: Any, values: Mapping[str, Mapping[Any, Any]]
    ) -> None:
        """`values` has the coefficients by feature, and then by level or by the range of a piece."""
        inputs = content["inputs"]
        self.steps: list[Step] = []
        self.parts = [Part(intercepts[None, :], 0, 1.0)]
        # By text column: its level, and the level's place, which is -1 if training did not see it.
        self.matches: dict[str, tuple[Value, Value]] = {}
        self.coded: dict[str, Any] = {}
        self._recorded: dict[Any, Value] = {}
        self._means = content["emptyCells"]
        self._scores = len(intercepts)
        self.numeric = self._numeric_columns(inputs, values)
        for name, term in _terms.expanded(inputs, self):
            if name in self.coded:
                self._add_levels(name, term, values.get(name, {}))
            else:
                self._add_curve(term, values.get(name, {}))
        if offset := inputs.get("offset"):
            cells = self.step("read_number", offset["column"])
            factor = self.step("log", cells) if offset["exposure"] else cells
            self.parts.append(Part(np.eye(1, self._scores), 0, factor))

    def step(self, operation: str, *arguments: Any) -> Value:
        """A step that was recorded before is not recorded again."""
        step = Step(operation, arguments)
        if step not in self._recorded:
            self._recorded[step] = Value(self, len(self.steps))
            self.steps.append(step)
        return self._recorded[step]

    def _numeric_columns(
        self, inputs: Mapping[str, Any], values: Mapping[str, Any]
    ) -> dict[str, Value]:
        """With the entries of the vectors that have a coefficient."""
        entries: dict[str, Value] = {}
        for vector in inputs["vectors"]:
            if vector["libsvm"]:
                indices = [name for name in values if name.isdigit() and name not in inputs["text"]]
                entries |= {name: self.step("read_number_or_zero", name) for name in indices}
                continue
            cells = self.step("read_vector", vector["name"], vector["size"])
            for j in range(vector["size"]):
                if (name := f"{vector['name']}[{j}]") in values:
                    entries[name] = self.step("entry", cells, j)
        dates = inputs.get("dates", [])
        return {
            name: self.step("read_days" if name in dates else "read_number", name)
            for name in inputs["numeric"]
            if name not in entries
        } | entries

    def _add_levels(self, name: str, levels: Any, values: Mapping[str, Any]) -> None:
        numbers, table = _terms.level_table(values, self._scores)
        if isinstance(levels, _Coded):
            places = [*map(numbers.of, levels.names), numbers.otherwise]
            self.parts.append(Part(table[places], levels.codes, 1.0))
        else:
            self.matches[name] = levels, self.look_up(levels, numbers)
            self.parts.append(Part(table, self.matches[name][1], 1.0))

    def _add_curve(self, numbers: Value, pieces: Mapping[tuple[float, float], Any]) -> None:
        """Between two neighbouring ends of its pieces a curve is a line, and beyond them it is flat."""
        lows, highs = np.array(list(pieces), float).reshape(-1, 2).T
        slopes = np.array(list(pieces.values())).reshape(-1, self._scores)
        ends = sorted({end for piece in pieces for end in piece if np.isfinite(end)})
        if not ends:
            self.parts.append(Part(slopes.sum(axis=0, keepdims=True), 0, numbers))
            return
        starts = np.array([-np.inf, *ends])[:, None]
        is_inside = (lows <= starts) & (starts < highs)
        clipped = np.where(is_inside, 0, np.clip(starts, lows, highs))
        line = self.cuts_below(ends, numbers)
        self.parts += [Part(clipped @ slopes, line, 1.0), Part(is_inside @ slopes, line, numbers)]

    def numbers(self, name: str) -> Value:
        """An infinity stays, since it makes the score infinite or NaN just as well."""
        read = self.numeric[name]
        return (
            self.where(self.is_empty(read), self._means[name], read)
            if name in self._means
            else read
        )

    def text(self, name: str) -> Value:
        return self.step("read_level", name)

    def is_empty(self, column: Value) -> Value:
        is_text = self.steps[column.number].operation == "read_level"
        return self.step("is_no_level" if is_text else "is_nan", column)

    def where(self, condition: Value, value: Any, otherwise: Any) -> Value:
        return self.step("where", condition, value, otherwise)

    def cuts_below(self, cuts: list[float], numbers: Value) -> Value:
        return self.step("cuts_below", tuple(cuts), numbers)

    def levels(self, codes: Value, names: list[str]) -> _Coded:
        return _Coded(self.step("nan_to_minus_one", codes), names)

    def look_up(self, levels: Any, numbers: _cells.LevelNumbers) -> Value:
        if isinstance(levels, _Coded):
            return self.step(
                "take", (*map(numbers.of, levels.names), numbers.otherwise), levels.codes
            )
        return self.step("match", numbers, levels)
