"""Turns Python's values into a job's keys, and DataFrames into tables that a job can name."""

import json
import os
import tempfile
import uuid
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from ipds import _cells, _connect, _frames, _programs, _spark, _sparse, _worker
from ipds._errors import Refusal
from ipds._folders import location

TABLES = ("data", "validation", "variables", "quadratic")

# The keys inside these belong to a Spark source or to the user's class, or are columns.
FOREIGN = ("options", "parameters", "base")


def plain(value: Any, foreign: bool = False) -> Any:
    """As JSON can hold it, with `-` for `_` in the keys, and without those that are None."""
    if isinstance(value, Mapping):
        return {
            (str(key) if foreign else str(key).replace("_", "-")): plain(
                own, foreign or key in FOREIGN
            )
            for key, own in value.items()
            if own is not None
        }
    if isinstance(value, list | tuple | range | np.ndarray | pd.Index | pd.Series):
        return [plain(own, foreign) for own in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if not isinstance(value, str | int | float):
        raise Refusal(
            f"a job cannot hold a {type(value).__name__}: give text, numbers, lists and dicts"
        )
    return value


def as_text(value: Any) -> str:
    """As `--set` takes it."""
    return value if isinstance(value, str) else json.dumps(plain(value), ensure_ascii=False)


def is_frame(value: object) -> bool:
    return (
        _frames.is_in_memory(value)
        or _spark.is_spark_frame(value)
        or isinstance(value, _sparse.SparseRows)
    )


def session_of(job: Any, spark: Any) -> Any:
    """That of the job's Spark DataFrames, or the one that is given, or the usual one, or None.

    Spark Connect runs no solver, so it counts as none.
    """
    sections = job.values() if isinstance(job, Mapping) else []
    tables: list[Any] = [own.get("table") if isinstance(own, Mapping) else own for own in sections]
    owners = [table.sparkSession for table in tables if _spark.is_spark_frame(table)]
    classic = [own for own in (*owners, spark) if own is not None and not _spark.is_connect(own)]
    session = _spark.attach(classic[0]) if classic else _spark.usual_session()
    if session is None:
        _worker.KEPT.start()
    return session


def _temporary_name(key: str) -> str:
    """The report knows this form, and does not show it as the data's name."""
    return f"ipds_{key}_{uuid.uuid4().hex}"


def _as_arrow(frame: Any) -> Any:
    if _spark.is_connect(frame):
        return _connect.collected(frame)
    if isinstance(frame, _sparse.SparseRows):
        return frame.as_arrow()
    return _cells.as_arrow(_frames.as_pandas(frame))


class Tables(ExitStack):
    """Lets a job name DataFrames, until it is closed."""

    def __init__(self, spark: Any) -> None:
        super().__init__()
        self._spark = spark
        self._keys: dict[str, str] = {}

    def section(self, key: str, value: Any) -> Any:
        """From a DataFrame, a path, or a section whose `table` may be a DataFrame."""
        if isinstance(value, str | os.PathLike):
            return {"path": value}
        if isinstance(value, Mapping) and is_frame(value.get("table")):
            return {**value, "table": None, **self.section(key, value["table"])}
        if not is_frame(value):
            return value
        if _spark.is_connect(value) or not _spark.is_spark_frame(value):
            if _spark.is_local(self._spark):
                return self._in_file(key, _as_arrow(value))
            is_sparse = isinstance(value, _sparse.SparseRows)
            value = (
                value.as_spark(self._spark)
                if is_sparse
                else _spark.sent(_as_arrow(value), self._spark)
            )
        view = _temporary_name(key)
        value.createTempView(view)
        # Spark's public dropTempView would also drop the user's cache of the DataFrame.
        self.callback(self._spark._jsparkSession.sessionState().catalog().dropTempView, view)
        self._keys[view] = key
        return {"table": view}

    def _in_file(self, key: str, cells: Any) -> dict[str, str]:
        file = Path(self.enter_context(tempfile.TemporaryDirectory()), _temporary_name(key))
        pq.write_table(cells, file, compression="none", row_group_size=1 << 17)
        self._keys[str(file)] = key
        return {"path": f"file:{file}", "format": "parquet"}

    def _hold_order(self, frame: Any) -> None:
        """An allocation reads its rows twice. After a shuffle, only a cache gives them in one order."""
        if _spark.is_spark_frame(frame) and not _spark.is_connect(frame):
            level = frame.storageLevel
            if not (level.useMemory or level.useDisk):
                self.callback(frame.persist().unpersist)

    def job(self, keys: Mapping[str, Any]) -> str:
        """The job as JSON."""
        job = dict(keys)
        if job.get("problem") == "allocation":
            data = job.get("data")
            self._hold_order(data.get("table") if isinstance(data, Mapping) else data)
        if job.get("problem") == "program":
            job |= _programs.tables_of(job)
        if isinstance(job.get("constraints"), list | tuple):
            job["constraints"] = [
                {**own, "limits": self.section("limits", own["limits"])}
                if isinstance(own, Mapping) and "limits" in own
                else own
                for own in job["constraints"]
            ]
        return json.dumps(plain(job | {key: self.section(key, job.get(key)) for key in TABLES}))

    def settings(self, keys: Mapping[str, Any]) -> list[str]:
        """The keys as `--set` takes them. A table takes the place of the job's own."""
        settings = []
        for key, value in json.loads(self.job(keys)).items():
            if key in TABLES and value.keys() & {"path", "table"}:
                settings.append(f"{key}={{path = null, table = null, format = null}}")
                value |= {"path": location(value["path"], self._spark)} if "path" in value else {}
            settings.append(f"{key}={json.dumps(value)}")
        return settings

    def reworded(self, message: str) -> str:
        """With each DataFrame called by its key, and not by the name that it had for the job."""
        for name, key in self._keys.items():
            message = message.replace("file:" + name, name).replace(name, f"the {key} DataFrame")
        return message
