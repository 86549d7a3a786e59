"""What a solve returns: an output folder, with its files as Python's values."""

import html
import io
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ipds import _jobs, _spark
from ipds._errors import Refusal
from ipds._folders import Folder, location
from ipds._model import Model, require_known_format
from ipds._progress import Progress

if TYPE_CHECKING:
    from ipds._evaluation import Evaluation

MAX_SHOWN = 20
# The apostrophe that keeps a spreadsheet from running a cell.
GUARD = r"^'(?='*\s*[-=+@])"


class _Output:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    @property
    def folder(self) -> str:
        """Where the files are. Unless the solve had an `output`, they last only as long as this object."""
        return self._folder.location

    def __fspath__(self) -> str:
        return str(self._folder.local() or self.folder)

    def _text(self, name: str) -> str:
        if (text := self._folder.text(name)) is None:
            raise Refusal(
                f"{self.folder} has no {name}: it is from another kind of problem, or from an infeasible one"
            )
        return text

    def _json(self, name: str) -> dict[str, Any]:
        try:
            return require_known_format(json.loads(self._text(name)), name)
        except json.JSONDecodeError as error:
            raise Refusal(f"{self.folder}/{name} is damaged: {error}") from None

    def _csv(self, name: str, texts: Sequence[str] = (), guarded: bool = False) -> Any:
        table = pd.read_csv(
            io.StringIO(self._text(name)),
            dtype=dict.fromkeys(texts, str),
            keep_default_na=False,
            na_values=[""],
            float_precision="round_trip",
        )
        return table.replace(GUARD, "", regex=True) if guarded else table

    @property
    def report(self) -> str:
        """The text of report.html."""
        return self._text("report.html")

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Copies the output folder. It appears whole or not at all."""
        spark = _spark.usual_session()
        _spark.call(spark, "copy", [self.folder, location(path, spark), overwrite])


def _page(heading: str, text: str, tables: dict[str, Any]) -> str:
    parts = [f"<h3>{html.escape(heading)}</h3><p>{html.escape(text)}</p>"]
    for title, table in tables.items():
        if len(table):
            shown = table.to_html(
                max_rows=MAX_SHOWN, na_rep="", float_format="{:.4g}".format, index=False
            )
            parts.append(f"<h4>{title}</h4>{shown}")
    # Dollar signs in users' text are not mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _groups(section: dict[str, Any]) -> Any:
    return pd.DataFrame(section.get("groups", [])).drop(columns="confusion", errors="ignore")


class Result(_Output):
    """The answer to one job."""

    @cached_property
    def result(self) -> dict[str, Any]:
        """result.json."""
        return self._json("result.json")

    @property
    def status(self) -> str:
        return str(self.result["status"])

    @cached_property
    def model(self) -> Model:
        return Model(self._json("model.json"))

    def predict(
        self, rows: Any, unseen: str = "warn", *, reasons: int = 0, effects: bool = False
    ) -> Any:
        """See `Model.predict`."""
        return self.model.predict(rows, unseen, reasons=reasons, effects=effects)

    def evaluate(
        self,
        table: Any,
        *,
        data: dict[str, Any] | None = None,
        output: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        progress: Progress = None,
    ) -> "Evaluation":
        """Checks the model on a new DataFrame, or on the table at a path, with or without labels.

        `data` may hold keys that say how to read the table. The other keywords are those of `solve`.
        """
        from ipds._evaluation import evaluate

        return evaluate(self, table, data or {}, output, overwrite, progress)

    def predict_one(self, row: Mapping[str, Any], unseen: str = "warn") -> dict[str, Any]:
        """See `Model.predict_one`."""
        return self.model.predict_one(row, unseen)

    def to_sql(self, dialect: str = "spark") -> str:
        """See `Model.to_sql`."""
        return self.model.to_sql(dialect)

    def to_onnx(self) -> Any:
        """See `Model.to_onnx`."""
        return self.model.to_onnx()

    @property
    def coefficients(self) -> Any:
        return self.model.coefficients

    @property
    def coefficient_table(self) -> Any:
        """coefficients.csv. Its `attrs["notes"]` say what its standard errors mean."""
        if "standard-errors" not in self.result["job"]:
            raise Refusal("the table needs standard_errors: fit again with 'model' or 'robust'")
        table = self._csv("coefficients.csv", ["feature", "level"], self.result["guardedText"])
        table.attrs["notes"] = self.result["standardErrors"]["notes"]
        return table

    @property
    def constraints(self) -> Any:
        """Each one's value, bound and multiplier, and a rate's interval; of many, the tightest."""
        names = ["name", "value", "side", "bound", "multiplier"]
        if any("low" in own for own in self.result["constraints"]):
            names += ["low", "high"]
        return pd.DataFrame(self.result["constraints"], columns=names)

    @property
    def groups(self) -> Any:
        """The metrics of all training rows, and of each group."""
        return _groups(self.result)

    @property
    def validation(self) -> Any:
        """The same for the validation rows."""
        return _groups(self.result.get("validation", {}))

    @property
    def breakdowns(self) -> Any:
        """Each group's rates or means over all of its rows, with their 95% intervals."""
        sections = {"training": self.result, "validation": self.result.get("validation", {})}
        lines = [
            {"data": data, "group": group["name"], "rows": group["rows"], "measure": name, **own}
            for data, section in sections.items()
            for breakdown in section.get("breakdowns", [])
            for group in breakdown["groups"]
            for name, own in group.items()
            if isinstance(own, dict)
        ]
        names = ["data", "group", "rows", "measure", "value", "low", "high"]
        return pd.DataFrame(lines, columns=names)

    @property
    def solution(self) -> Any:
        """A program's or a custom problem's variables, as a Series by name."""
        return self._named("solution.csv", "variable")["value"]

    @property
    def clusters(self) -> Any:
        return self._named("clusters.csv", "object")["cluster"]

    @property
    def allocation(self) -> Any:
        """An allocation's chosen rows as a pandas DataFrame, in the order of the input."""
        if (local := self._folder.local()) and (local / "allocation").is_dir():
            chosen = pd.read_parquet(local / "allocation")
        elif self._folder.text("allocation.csv") is not None or local:
            chosen = self._csv("allocation.csv", guarded=self.result.get("guardedText", False))
        else:
            chosen = _spark.attach().read.parquet(f"{self.folder}/allocation").toPandas()
        return chosen.sort_values("row", ignore_index=True)

    @property
    def prices(self) -> Any:
        """Each of an allocation's limits, with its use and what one more unit of it is worth."""
        return self._csv("prices.csv", ["limit"], self.result.get("guardedText", False))

    def _named(self, name: str, names: str) -> Any:
        guarded = self._json("result.json").get("guardedText", False)
        return self._csv(name, [names], guarded).set_index(names)

    @property
    def trace(self) -> Any:
        return self._csv("trace.csv")

    def verify(self, data: Any = None, **tables: Any) -> Any:
        """Checks every claim against the data, and returns the checks. Pass any DataFrames of the job again."""
        given = {"data": data, **tables}
        spark = _jobs.session_of(given, None)
        with _jobs.Tables(spark) as named:
            job = json.loads(named.job(given | {"problem": self.result["job"]["problem"]}))
            places = [
                f"{key}.table={own['table']}"
                if "table" in own
                else f"{key}.path={location(own['path'], spark)}"
                for key, own in job.items()
                if key != "problem"
            ]
            checks = _spark.call(spark, "verify", [self.folder, places], None, named.reworded)
        return pd.DataFrame(checks)

    def _summary(self) -> str:
        conflict = self.result.get("conflict", {}).get("constraints", [])
        return " ".join([self.result.get("summary", ""), "; ".join(conflict[:MAX_SHOWN])]).strip()

    def __repr__(self) -> str:
        if self._folder.text("result.json") is None:
            return f"<ipds model in {self.folder}>"
        return f"{self.status}: {self._summary()}"

    def _repr_html_(self) -> str:
        if self._folder.text("result.json") is None:
            return _page("Model", self.folder, {"Coefficients": self.coefficients})
        tables = {
            "Constraints": self.constraints,
            "Groups": self.groups,
            "Validation": self.validation,
        }
        if self.status != "infeasible":
            kind = self.result["job"]["problem"]
            if kind == "learning":
                tables["Coefficients"] = self.coefficients
            elif kind == "allocation":
                tables["Prices"] = self.prices
            else:
                tables["Answer"] = (
                    self.clusters if kind == "clustering" else self.solution
                ).reset_index()
        return _page(self.status.capitalize(), self._summary(), tables)


class Path(_Output):
    """The answers to a job under each value of one key. It is a sequence of `Result`."""

    @property
    def table(self) -> Any:
        """path.csv: a row for each value, with its status, objective, metrics and constraints."""
        return self._csv("path.csv", ["folder"], guarded=True)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, index: int) -> Result:
        return Result(self._folder.child(self.table["folder"].iloc[index]))

    def __iter__(self) -> Iterator[Result]:
        return (Result(self._folder.child(name)) for name in self.table["folder"])

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return _page("Path", "", {"Results": self.table.drop(columns="folder")})


def load(path: str | os.PathLike[str]) -> Result:
    """Opens the output folder of a solve, or a saved Spark ML model. A local one needs no JVM."""
    folder = Folder(location(path))
    if folder.text("result.json") is None and folder.text("model.json") is None:
        raise Refusal(f"{os.fspath(path)} has no result.json: name the output folder of a solve")
    return Result(folder)
