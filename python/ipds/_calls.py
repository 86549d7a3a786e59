"""The functions that solve."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ipds import _connect, _frames, _jobs, _spark
from ipds._errors import IpdsError, Refusal, warn
from ipds._folders import Folder, location
from ipds._progress import Progress
from ipds._results import Path, Result

Place = str | os.PathLike[str]


def _run(
    job: Mapping[str, Any] | Place,
    keys: dict[str, Any],
    vary: tuple[str, list[str]] | None,
    output: Place | None,
    overwrite: bool,
    spark: Any,
    progress: Progress,
) -> Folder:
    spark = _jobs.session_of({**job, **keys} if isinstance(job, Mapping) else keys, spark)
    folder = Folder.scratch(spark) if output is None else Folder(location(output, spark))
    with _jobs.Tables(spark) as tables:
        if isinstance(job, Mapping):
            given = [tables.job({**job, **keys}), location(".", spark), []]
        else:
            given = ["", location(job, spark), tables.settings(keys)]
        arguments = [*given, *(vary or ()), folder.location, overwrite]
        _spark.call(spark, "path" if vary else "solve", arguments, progress, tables.reworded)
    return folder


def solve(
    job: Mapping[str, Any] | Place,
    *,
    output: Place | None = None,
    overwrite: bool = False,
    spark: Any = None,
    progress: Progress = None,
    **keys: Any,
) -> Result:
    """Solves a job of any kind, given as a dict or as the path of a job file.

    `keys` are added to the job, with `_` for `-`. Its `data`, `validation`, `variables` and
    `quadratic` may be DataFrames. `progress` is True, False, or a function that takes each line;
    by default it is shown in a terminal or a notebook.
    """
    result = Result(_run(job, keys, None, output, overwrite, spark, progress))
    if result.status not in ("optimal", "feasible"):
        warn(repr(result))
    return result


def fit(table: Any, **keys: Any) -> Result:
    """Fits a model to a Spark, pandas, polars or Arrow table, or to the table at a path.

    The keywords are a learning job's keys and those of `solve`. `data` may hold keys that say how
    to read the table, such as {"missing": "mean"}.
    """
    return solve(_job("learning", table, keys.pop("data", {})), **keys)


def allocate(table: Any, **keys: Any) -> Any:
    """The rows that the best allocation chooses, with their `share`, as the kind of frame that it is given.

    The keywords are an allocation's keys and those of `solve`. It raises `IpdsError` unless the rows
    meet every limit. For the prices and the report, name an `output` and `load` it.
    """
    if _spark.is_connect(table):
        return _spark.sent(allocate(_connect.collected(table), **keys), table.sparkSession)
    table = _frames.computed(table)
    result = solve(_job("allocation", table, keys.pop("data", {})), **keys)
    if result.status not in ("optimal", "feasible"):
        raise IpdsError(repr(result))
    if _spark.is_spark_frame(table):
        # The output folder may be a temporary one, which the frame must not depend on.
        return table.sparkSession.read.parquet(f"{result.folder}/allocation").localCheckpoint()
    chosen = result.allocation
    if not _frames.is_in_memory(table):
        return chosen
    kept = _frames.rows_of(table, chosen["row"].to_numpy(), renamed={"share": "input_share"})
    return _frames.with_columns(kept, {"share": chosen["share"].to_numpy()})


def _job(problem: str, table: Any, data: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "problem": problem,
        "data": {**data, "path" if isinstance(table, str | os.PathLike) else "table": table},
    }


def path(
    job: Any,
    vary: Mapping[str, Iterable[Any]],
    *,
    output: Place | None = None,
    overwrite: bool = False,
    spark: Any = None,
    progress: Progress = None,
    **keys: Any,
) -> Path:
    """Solves for each value of one key, such as vary={"constraints[0].at_most": [0.1, 0.05]}.

    `job` is a DataFrame as `fit` takes it, or a job as `solve` does.
    """
    varied = [
        (key.replace("_", "-"), [_jobs.as_text(value) for value in values])
        for key, values in vary.items()
    ]
    if len(varied) != 1 or not varied[0][1]:
        raise Refusal("vary must have one key, with a list of its values")
    if _jobs.is_frame(job):
        problem = "allocation" if {"maximize", "minimize"} & keys.keys() else "learning"
        job = _job(problem, job, keys.pop("data", {}))
    return Path(_run(job, keys, varied[0], output, overwrite, spark, progress))
