"""A model on a new table: its constraints, its metrics, and the drift of its features."""

import json
import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from ipds import _cells, _frames, _jobs, _results, _spark
from ipds._folders import Folder, location
from ipds._progress import Progress


class Evaluation(_results._Output):
    """What `Result.evaluate` returns."""

    @cached_property
    def result(self) -> dict[str, Any]:
        """result.json."""
        return self._json("result.json")

    @property
    def status(self) -> str:
        """One of missed, inconclusive, not-judged, met and unconstrained."""
        return str(self.result["status"])

    @property
    def missed(self) -> bool:
        """Whether some constraint is missed by more than its interval, where the command exits 5."""
        return self.status == "missed"

    @property
    def constraints(self) -> Any:
        """Each bound's value, interval and verdict, the worst first."""
        names = ["key", "name", "value", "low", "high", "side", "bound", "verdict", "reason"]
        return pd.DataFrame(self.result["constraints"], columns=names)

    @property
    def drift(self) -> Any:
        """Each feature's population stability index, the largest first."""
        names = ["feature", "psi", "byChance", "shifted", "emptyShare", "unseenShare"]
        return pd.DataFrame(self.result["drift"], columns=names)

    @property
    def groups(self) -> Any:
        """The metrics of all rows that have a label, and of each group."""
        return _results._groups(self.result)

    def __repr__(self) -> str:
        return f"{self.status}: {self.result['summary']}"

    def _repr_html_(self) -> str:
        tables = {"Constraints": self.constraints, "Drift": self.drift, "Groups": self.groups}
        return _results._page(self.status.capitalize(), self.result["summary"], tables)


def _without_untyped_columns(table: Any, fit: _results.Result) -> Any:
    """The type of a pandas column with no value says nothing, and may be one that the model refuses."""
    empty = [name for name, cells in table.items() if cells.isna().all()]
    if not empty:
        return table
    inputs = fit.model.content["inputs"]
    features = {_cells.folded(name) for name in inputs["numeric"] + inputs["text"]}
    kept = {str(name): float("nan") for name in empty if _cells.folded(name) in features}
    return table.drop(columns=empty).assign(**kept)


def evaluate(
    fit: _results.Result,
    table: Any,
    data: Mapping[str, Any],
    output: str | os.PathLike[str] | None,
    overwrite: bool,
    progress: Progress,
) -> Evaluation:
    table = _frames.as_pandas(table) if _frames.is_in_memory(table) else table
    if isinstance(table, pd.DataFrame) and len(table):
        table = _without_untyped_columns(table, fit)
    spark = _jobs.session_of({"data": table}, None)
    folder = Folder.scratch(spark) if output is None else Folder(location(output, spark))
    with _jobs.Tables(spark) as tables:
        keys = _jobs.plain({**data, **tables.section("data", table)})
        keys |= {"path": location(keys["path"], spark)} if "path" in keys else {}
        arguments = [fit.folder, [f"data={json.dumps(keys)}"], folder.location, overwrite]
        _spark.call(spark, "evaluate", arguments, progress, tables.reworded)
    return Evaluation(folder)
