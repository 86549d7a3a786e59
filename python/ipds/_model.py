"""Scores rows by the formula in model.json."""

import json
import tempfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ipds import _cells, _connect, _dates, _empty, _frames, _reasons, _spark, _terms
from ipds._errors import IpdsError, Refusal, warn
from ipds._formula import Formula
from ipds._row import RowScorer

NEWEST_FORMAT = 4
LOG_LINKS = ("poisson", "negative-binomial", "gamma", "tweedie")


def require_known_format(content: dict[str, Any], name: str) -> dict[str, Any]:
    if content.get("formatVersion", 0) not in range(1, NEWEST_FORMAT + 1):
        raise Refusal(f"{name} is from a newer IPDS, or not from IPDS: upgrade to read it")
    return content


def _sigmoid(scores: Any) -> Any:
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(-scores))


def _numbers(table: Any, name: str) -> Any:
    cells = _cells.column(table, name)
    try:
        known = cells.where(cells.notna(), np.nan) if cells.dtype == object else cells
        return np.array(pd.to_numeric(known).to_numpy(float, na_value=np.nan))
    except (TypeError, ValueError):
        raise _cells.not_numeric(name) from None


def _check_unseen(unseen: str) -> None:
    if unseen not in ("warn", "refuse"):
        raise Refusal(f"unseen must be 'warn' or 'refuse', but is {unseen!r}")


def _report_unseen(name: str, rows: int, example: str, unseen: str) -> None:
    message = (
        f"column '{name}': {rows} row(s) have a level unseen in training, such as '{example[:60]}'"
    )
    if unseen == "refuse":
        raise Refusal(message + ": map it to a known one, or fit again")
    warn(message + ", which counts as 0")


def _warn_of_unscored(rows: int) -> None:
    warn(
        f"{rows} row(s) have an empty or non-finite numeric feature or offset,"
        " or an exposure that is not above 0, and so an empty prediction"
    )


class Model:
    """A fitted model. It is plain data, so it can be pickled, and needs no JVM for pandas."""

    def __init__(self, content: dict[str, Any]) -> None:
        self.content = require_known_format(content, "model.json")
        self.loss: str = content["loss"]
        self._inputs = content["inputs"]
        self._classes: list[str] = content.get("classes", [])
        scored = self._classes if self.loss == "softmax" else [None]
        self._intercepts = np.array(
            [content["intercepts"][k] if k is not None else content["intercept"] for k in scored]
        )
        # By feature, and then by level or by the range of a piece: the value for each score.
        self._values: dict[str, dict[Any, Any]] = {}
        for entry in content["coefficients"]:
            part = entry.get("level", (entry.get("from", -np.inf), entry.get("to", np.inf)))
            parts = self._values.setdefault(entry["feature"], {})
            own = parts.setdefault(part, np.zeros(len(scored)))
            own[scored.index(entry.get("class"))] = entry["value"]

    @property
    def coefficients(self) -> Any:
        """A row for each entry of model.json, in original units, after the intercepts."""
        intercepts = self.content.get("intercepts", {None: self.content.get("intercept")})
        rows = [{"class": k, "feature": "(intercept)", "value": b} for k, b in intercepts.items()]
        names = ["class", "feature", "level", "from", "to", "value"]
        return pd.DataFrame(rows + self.content["coefficients"], columns=names).dropna(
            axis=1, how="all"
        )

    @property
    def intercepts(self) -> Any:
        """One for each score."""
        return self._intercepts

    @property
    def is_linear(self) -> bool:
        """Whether each score is an intercept plus a multiple of each numeric column."""
        return not any(self._inputs.get(kind) for kind in ("text", "dates", *_terms.KINDS))

    def slopes(self, names: list[str]) -> Any:
        """Of a linear model: a row for each score, and a column for each name. An unused one has 0."""
        places = {name: j for j, name in enumerate(names)}
        slopes = np.zeros((len(self._intercepts), len(names)))
        for name, parts in self._values.items():
            j = places[name] if name in places else _cells.place(names, name)
            slopes[:, j] = sum(parts.values())
        return slopes

    def predict(
        self, rows: Any, unseen: str = "warn", *, reasons: int = 0, effects: bool = False
    ) -> Any:
        """The rows with `score` and `prediction`, and for a classifier `probability`.

        `rows` is a pandas, polars, Arrow or Spark table, and so is the result. A level that training did not see counts as 0,
        or with `unseen="refuse"` is refused. `reasons=N` adds `reason_1` to `reason_N`, and
        `effects=True` adds `base_score` and an `effect_FEATURE` for each feature.
        """
        _check_unseen(unseen)
        reasons = _reasons.require_count(reasons)
        if _spark.is_connect(rows):
            if reasons or effects or unseen == "refuse":
                raise Refusal(
                    "reasons, effects and unseen='refuse' do not work through Spark Connect:"
                    " predict on rows.toPandas(), or use a classic session"
                )
            return _connect.scored(rows, self.content, self.to_sql("spark"))
        if _spark.is_spark_frame(rows):
            return self._predict_on_spark(rows, unseen == "refuse", reasons, bool(effects))
        rows = _frames.computed(rows) if _frames.is_in_memory(rows) else pd.DataFrame(rows)
        table = _frames.as_pandas(rows)
        taken = {_cells.folded(name) for name in table.columns}
        parts: dict[str, Any] | None = {} if reasons or effects else None
        scores = self.scores(table, unseen, parts)
        added = self._outputs(scores)
        if parts is not None:
            added |= _reasons.columns(self.content, parts, scores, reasons, effects)
        named = {_cells.unused_name(name, taken): added[name] for name in added}
        return _frames.with_columns(rows, named)

    def predict_one(self, row: Mapping[str, Any], unseen: str = "warn") -> dict[str, Any]:
        """What `predict` adds to one row, given as a dict of its cells. It is far quicker.

        None and NaN are empty cells. Every value is None if the row cannot be scored.
        """
        _check_unseen(unseen)
        scores, unseen_levels = self._row_scorer.scores(row)
        for name, level in unseen_levels.items():
            _report_unseen(name, 1, level, unseen)
        if not np.isfinite(scores).all():
            _warn_of_unscored(1)
            return dict.fromkeys(self._outputs(np.zeros_like(scores)))
        return {name: values.item() for name, values in self._outputs(scores).items()}

    @cached_property
    def _row_scorer(self) -> RowScorer:
        return RowScorer(self._formula())

    def _formula(self) -> Formula:
        return Formula(self.content, self._intercepts, self._values)

    def to_sql(self, dialect: str = "spark") -> str:
        """One SELECT that adds the columns of `predict` to a table named `input`, as `ipds export` writes it.

        `dialect` is spark, duckdb, postgres or sqlite. It runs Java, but starts no Spark session.
        """
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.json").write_text(json.dumps(self.content))
            return str(_spark.call(None, "sql", [f"file:{folder}", dialect]))

    def to_onnx(self) -> Any:
        """An `onnx.ModelProto`, with an input for each column and an output for each that `predict` adds."""
        try:
            from ipds import _onnx
        except ImportError as lack:
            raise IpdsError("to_onnx needs the package onnx: pip install onnx") from lack
        return _onnx.model(self._formula(), self.content, self._class_names, self.loss in LOG_LINKS)

    def _predict_on_spark(
        self, rows: Any, refuses_unseen: bool, reasons: int, effects: bool
    ) -> Any:
        from pyspark.errors import IllegalArgumentException
        from pyspark.sql import DataFrame

        bridge = _spark.bridge(rows.sparkSession)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.json").write_text(json.dumps(self.content))
            try:
                scored = bridge.predict(
                    "file:" + folder, rows._jdf, refuses_unseen, reasons, effects
                )
            except IllegalArgumentException as refused:
                raise Refusal(str(refused).splitlines()[0]) from None
        _empty.warn_of_spark(self.content, rows)
        return DataFrame(scored, rows.sparkSession)

    def scores(self, table: Any, unseen: str = "warn", parts: dict[str, Any] | None = None) -> Any:
        """For a pandas table: one column, or under softmax one for each class. NaN where a number is missing.

        `parts` is filled with what each term adds to them.
        """
        scores = np.tile(self._intercepts, (len(table), 1)).astype(float)
        with np.errstate(all="ignore"):
            columns = _terms.Cells(table, self._numeric_columns(table), self.content["emptyCells"])
            for name, term in _terms.expanded(self._inputs, columns):
                if isinstance(term, np.ndarray):
                    part = np.zeros_like(scores)
                    for (low, high), values in self._values.get(name, {}).items():
                        part += np.outer(np.clip(term, low, high), values)
                else:
                    part = self._of_levels(name, term, unseen)
                scores += part
                if parts is not None:
                    parts[name] = part
            if offset := self._inputs.get("offset"):
                cells = _numbers(table, offset["column"])
                scores[:, 0] += np.log(cells) if offset["exposure"] else cells
        _empty.warn_of_pandas(self.content, table)
        if (unscored := ~np.isfinite(scores).all(axis=1)).any():
            scores[unscored] = np.nan
            _warn_of_unscored(unscored.sum())
        return scores

    def _numeric_columns(self, table: Any) -> dict[str, Any]:
        """With the entries of the vectors. A LIBSVM column that the table lacks is 0."""
        columns: dict[str, Any] = {}
        for vector in self._inputs["vectors"]:
            if vector["libsvm"]:
                present = set(map(str, table.columns)) - set(self._inputs["text"])
                columns |= {name: _numbers(table, name) for name in self._values if name in present}
                continue
            matrix = np.full((len(table), vector["size"]), np.nan)
            for i, cell in enumerate(_cells.column(table, vector["name"])):
                matrix[i] = _cells.vector(cell, vector["name"], vector["size"])
            columns |= {f"{vector['name']}[{j}]": matrix[:, j] for j in range(vector["size"])}
        plain = [name for name in self._inputs["numeric"] if name not in columns]
        dates = self._inputs.get("dates", [])
        return {
            name: _dates.days(_cells.column(table, name), name)
            if name in dates
            else _numbers(table, name)
            for name in plain
        } | columns

    def _of_levels(self, name: str, cells: Any, unseen: str) -> Any:
        numbers, table = _terms.level_table(self._values.get(name, {}), len(self._intercepts))
        places = _terms.look_up(cells, numbers)
        if name in self._inputs["text"] and len(new := cells[places < 0].dropna()):
            _report_unseen(name, len(new), _cells.level(new.iloc[0]), unseen)
        return table[places]

    def probabilities(self, scores: Any) -> Any:
        """From `scores`, a column for each class. Of two classes, the negative one is first."""
        if self.loss == "softmax":
            shares = np.exp(scores - scores.max(axis=1, keepdims=True))
            return shares / shares.sum(axis=1, keepdims=True)
        if calibration := self.content.get("calibration"):
            positive = _sigmoid(calibration["slope"] * scores + calibration["intercept"])
        elif self.loss == "squared-hinge":
            positive = np.clip((scores + 1) / 2, 0, 1)
        else:
            positive = _sigmoid(scores)
        return np.hstack([1 - positive, positive])

    def means(self, scores: Any) -> Any:
        """From `scores`, a regression's predictions."""
        return np.exp(scores[:, 0]) if self.loss in LOG_LINKS else scores[:, 0]

    def _outputs(self, scores: Any) -> dict[str, Any]:
        if not self._classes:
            return {"score": scores[:, 0], "prediction": self.means(scores)}
        chances, missing = self.probabilities(scores), np.isnan(scores[:, 0])
        if self.loss != "softmax":
            chosen = self._predicted((scores[:, 0] > 0).astype(int), missing)
            return {"score": scores[:, 0], "probability": chances[:, 1], "prediction": chosen}
        return {
            "score": scores.max(axis=1),
            "probability": chances.max(axis=1),
            "prediction": self._predicted(scores.argmax(axis=1), missing),
        } | {f"probability_{name}": chances[:, k] for k, name in enumerate(self._classes)}

    @property
    def _class_names(self) -> list[str]:
        """In the order of `probabilities`. A regression has none."""
        if self.loss == "softmax" or not self._classes:
            return self._classes
        return [(self._classes + ["not " + self._classes[0]])[1], self._classes[0]]

    @cached_property
    def _labels(self) -> Any:
        """The classes as booleans or numbers if all of them are, so that they compare with the labels."""
        names = self._class_names
        labels: Any = np.array(names, dtype=object)
        if set(names) <= {"true", "false"}:
            return labels == "true"
        return pd.to_numeric(labels) if all(map(_cells.NUMBER.fullmatch, names)) else labels

    def _predicted(self, chosen: Any, missing: Any) -> Any:
        labels = self._labels[chosen]
        return pd.Series(labels).mask(missing).to_numpy() if missing.any() else labels
