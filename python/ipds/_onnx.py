"""Translates a `Formula` to ONNX. Every number is a double, with one entry for each row."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from ipds import _cells
from ipds._formula import Formula, Value

# Those of ONNX 1.13, so that older runtimes load the model too.
IR_VERSION = 8
OPSETS = {"": 18, "ai.onnx.ml": 3}

# Steps that are one ONNX operator with the same arguments.
OPERATORS = {
    "add": "Add",
    "subtract": "Sub",
    "multiply": "Mul",
    "log": "Log",
    "is_nan": "IsNaN",
    "where": "Where",
}


def _spellings(level: str) -> Iterator[str]:
    """The usual ones. A graph cannot work out a cell's spelling, so it lists them."""
    plain = _cells.spelling(level)
    yield from (level, level.strip(), plain, unicodedata.normalize("NFD", plain))
    if plain in ("true", "false"):
        yield from (plain.title(), plain.upper())
    elif re.fullmatch(r"\d{4}-\d\d-\d\d", plain):
        yield plain + " 00:00:00"
    elif _cells.NUMBER.fullmatch(plain):
        yield from (f"{Decimal(plain):f}", repr(float(plain)))


class _Graph:
    """Has a method for each step that is not in `OPERATORS`. Tensors go by their names."""

    def __init__(self, columns: set[str]) -> None:
        self.nodes: list[Any] = []
        self.constants: list[Any] = []
        self.inputs: dict[str, Any] = {}
        self._prefix = "ipds/"
        while any(name.startswith(self._prefix) for name in columns):
            self._prefix += "/"

    def tensor(self, value: Any) -> str:
        """From the name of one, an array, or Python's numbers."""
        if isinstance(value, str):
            return value
        name = f"{self._prefix}constant{len(self.constants)}"
        array = value if isinstance(value, np.ndarray) else np.array(value, float)
        self.constants.append(numpy_helper.from_array(array, name))
        return name

    def node(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        name = f"{self._prefix}{operator}{len(self.nodes)}"
        tensors = list(map(self.tensor, inputs))
        self.nodes.append(helper.make_node(operator, tensors, [name], **attributes))
        return name

    def as_column(self, values: Any) -> str:
        return self.node("Unsqueeze", values, np.array([1], np.int64))

    def across(self, reduction: str, matrix: str) -> str:
        return self.node(reduction, matrix, np.array([1], np.int64), keepdims=0)

    def _input(self, name: str, kind: int, *size: int) -> str:
        self.inputs[name] = helper.make_tensor_value_info(name, kind, ["rows", *size])
        return name

    def read_number(self, name: str) -> str:
        return self._input(name, TensorProto.DOUBLE)

    read_days = read_number_or_zero = read_number

    def read_level(self, name: str) -> str:
        return self._input(name, TensorProto.STRING)

    def read_vector(self, name: str, size: int) -> str:
        return self._input(name, TensorProto.DOUBLE, size)

    def entry(self, matrix: str, index: int) -> str:
        return self.node("Gather", matrix, np.array(index, np.int64), axis=1)

    def floor_divide(self, values: str, divisor: Any) -> str:
        return self.node("Floor", self.node("Div", values, divisor))

    def remainder(self, values: str, divisor: Any) -> str:
        return self.node(
            "Sub", values, self.node("Mul", self.floor_divide(values, divisor), divisor)
        )

    def nan_to_minus_one(self, codes: str) -> str:
        return self.node("Where", self.node("IsNaN", codes), -1, codes)

    def cuts_below(self, cuts: tuple[float, ...], numbers: str) -> str:
        is_below = self.node("Less", cuts, self.as_column(numbers))
        return self.across("ReduceSum", self.node("Cast", is_below, to=TensorProto.DOUBLE))

    def take(self, table: Any, places: str) -> str:
        return self.node("Gather", table, self.node("Cast", places, to=TensorProto.INT64))

    def _encode(self, texts: str, numbers: Mapping[str, int], otherwise: int) -> str:
        keys = {"keys_strings": list(numbers), "values_int64s": list(numbers.values())}
        return self.node(
            "LabelEncoder", texts, domain="ai.onnx.ml", default_int64=otherwise, **keys
        )

    def is_no_level(self, texts: str) -> str:
        """ONNX has no null, so the empty text stands for an empty cell."""
        return self.node("Cast", self._encode(texts, {"": 1}, 0), to=TensorProto.BOOL)

    def match(self, numbers: _cells.LevelNumbers, texts: str) -> str:
        known = {own: numbers.of(own) for level in numbers.numbers for own in _spellings(level)}
        found = self._encode(texts, known | {"": numbers.otherwise}, numbers.otherwise)
        return self.node("Cast", found, to=TensorProto.DOUBLE)

    def decode(self, places: str, names: list[str]) -> str:
        """The empty text for any other place."""
        keys = {"keys_int64s": list(range(len(names))), "values_strings": names}
        whole = self.node("Cast", places, to=TensorProto.INT64)
        return self.node("LabelEncoder", whole, domain="ai.onnx.ml", default_string="", **keys)


def _scores(graph: _Graph, formula: Formula) -> str:
    """A column for each score. All are NaN in a row that has one that is not finite."""
    results: list[str] = []

    def resolved(argument: Any) -> Any:
        return results[argument.number] if isinstance(argument, Value) else argument

    for operation, arguments in formula.steps:
        given = map(resolved, arguments)
        if operation in OPERATORS:
            results.append(graph.node(OPERATORS[operation], *given))
        else:
            results.append(getattr(graph, operation)(*given))
    parts = []
    for table, place, factor in formula.parts:
        part = graph.take(table, resolved(place)) if isinstance(place, Value) else table
        if isinstance(factor, Value):
            part = graph.node("Mul", part, graph.as_column(resolved(factor)))
        parts.append(part)
    sums = graph.node("Sum", *parts)
    zero_or_nan = graph.across("ReduceSum", graph.node("Sub", sums, sums))
    return graph.node("Add", sums, graph.as_column(zero_or_nan))


def _probability(graph: _Graph, content: Mapping[str, Any], score: str) -> str:
    if calibration := content.get("calibration"):
        score = graph.node(
            "Add", graph.node("Mul", score, calibration["slope"]), calibration["intercept"]
        )
    elif content["loss"] == "squared-hinge":
        return graph.node("Clip", graph.node("Div", graph.node("Add", score, 1), 2), 0, 1)
    return graph.node("Div", 1, graph.node("Add", graph.node("Exp", graph.node("Neg", score)), 1))


def _outputs(
    graph: _Graph, scores: str, content: Mapping[str, Any], classes: list[str]
) -> dict[str, str]:
    """Of a classifier. ONNX does not say what most operators make of NaN, so it is put back."""
    is_unscored = graph.node("IsNaN", graph.entry(scores, 0))
    score, of_classes = graph.across("ReduceMax", scores), {}
    if content["loss"] == "softmax":
        shares = graph.node("Softmax", scores, axis=1)
        probability = graph.across("ReduceMax", shares)
        chosen = graph.node("ArgMax", scores, axis=1, keepdims=0)
        of_classes = {
            f"probability_{name}": graph.entry(shares, k) for k, name in enumerate(classes)
        }
    else:
        probability = _probability(graph, content, score)
        chosen = graph.node("Greater", score, 0)
    place = graph.node("Where", is_unscored, -1, graph.node("Cast", chosen, to=TensorProto.DOUBLE))

    def if_scored(values: str) -> str:
        return graph.node("Where", is_unscored, np.nan, values)

    return {
        "score": if_scored(score),
        "probability": if_scored(probability),
        "prediction": graph.decode(place, classes),
    } | {name: if_scored(values) for name, values in of_classes.items()}


def model(
    formula: Formula, content: Mapping[str, Any], classes: list[str], has_log_link: bool
) -> Any:
    """Of two `classes`, the negative one is first. A regression has none."""
    columns = {step.arguments[0] for step in formula.steps if step.operation.startswith("read_")}
    graph = _Graph(columns)
    scores = _scores(graph, formula)
    if classes:
        results = _outputs(graph, scores, content, classes)
    else:
        score = graph.entry(scores, 0)
        results = {
            "score": score,
            "prediction": graph.node("Exp", score) if has_log_link else score,
        }
    taken, outputs = set(map(_cells.folded, columns)), []
    for wanted, values in results.items():
        name = _cells.unused_name(wanted, taken)
        kind = TensorProto.STRING if classes and wanted == "prediction" else TensorProto.DOUBLE
        graph.nodes.append(helper.make_node("Identity", [values], [name]))
        outputs.append(helper.make_tensor_value_info(name, kind, ["rows"]))
    return helper.make_model(
        helper.make_graph(
            graph.nodes, "ipds", list(graph.inputs.values()), outputs, graph.constants
        ),
        producer_name="ipds",
        ir_version=IR_VERSION,
        opset_imports=[helper.make_opsetid(*opset) for opset in OPSETS.items()],
    )
