"""DataFrames of Spark Connect, whose server runs only Spark's own code."""

import os
import uuid
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from ipds import _cells, _empty
from ipds._errors import Refusal

MAX_CELLS = 100_000_000
LIMIT_VARIABLE = "IPDS_MAX_COLLECTED_CELLS"


def collected(frame: Any) -> Any:
    """Its rows as an Arrow table that states their Spark types, in one read."""
    most = int(float(os.environ.get(LIMIT_VARIABLE, MAX_CELLS))) // len(frame.columns)
    first = frame.limit(most + 1)
    # Spark 3.5 has no toArrow.
    rows = first.toArrow() if hasattr(first, "toArrow") else pa.table(first.toPandas())
    if len(rows) > most:
        raise Refusal(
            f"through Spark Connect the rows are collected to this machine, and this table has over {most:,}"
            f" rows of {len(frame.columns)} columns. Select fewer rows or columns, raise {LIMIT_VARIABLE},"
            " or run the job on the cluster with spark-submit and the jar at ipds.jar()"
        )
    return _cells.with_spark_types(rows, frame.schema)


def scored(rows: Any, content: Mapping[str, Any], sql: str) -> Any:
    """The rows with the columns that a model's exported SQL adds to its table `input`."""
    from pyspark.ml.connect.functions import vector_to_array
    from pyspark.sql.connect import functions

    taken = {_cells.folded(name) for name in rows.columns}
    # The query sees only the model's columns. The others, which may be named as it names its own,
    # pass through in a struct.
    whole = _cells.unused_name("ipds_row", set(taken))
    read = {
        name: rows.columns[_cells.place(rows.columns, name)] for name in _empty.effects_of(content)
    }
    inputs = [
        vector_to_array(_cells.quoted(name)).alias(name)
        if rows.schema[name].dataType.simpleString() == "vector"
        else rows[_cells.quoted(name)]
        for name in dict.fromkeys(read.values())
    ]
    view = f"ipds_input_{uuid.uuid4().hex}"
    # The result is lazy and names this view, which therefore stays until the session ends.
    rows.select(functions.struct("*").alias(whole), *inputs).createTempView(view)
    result = rows.sparkSession.sql(f"WITH input AS (SELECT * FROM {view}) SELECT * FROM ({sql})")
    _empty.warn_of_spark(content, rows)
    added = [
        result[_cells.quoted(name)].alias(_cells.unused_name(name, taken))
        for name in result.columns[1 + len(inputs) :]
    ]
    return result.select(f"{whole}.*", *added)
