"""Puts the pandas tables of a program into the form of the job's tables."""

from typing import Any

import numpy as np
import pandas as pd

from ipds import _frames, _spark
from ipds._errors import Refusal


def _named(table: Any) -> Any:
    """An index of names stands in for the column `name`."""
    if (
        not isinstance(table, pd.DataFrame)
        or "name" in table
        or pd.api.types.is_integer_dtype(table.index)
    ):
        return table
    return table.assign(name=[str(name) for name in table.index])


def _is_matrix(table: Any) -> bool:
    return (
        isinstance(table, pd.DataFrame)
        and set(table.columns) != {"row", "column", "value"}
        and table.shape[0] == table.shape[1]
    )


def _symmetric(matrix: Any) -> Any:
    if set(matrix.index) != set(matrix.columns) or not matrix.index.is_unique:
        raise Refusal(
            "quadratic: the matrix needs the same names, each once, on its rows and its columns"
        )
    values = matrix.loc[matrix.columns].to_numpy(float)
    if not np.isfinite(values).all():
        raise Refusal("quadratic: the matrix has an empty or infinite entry: fill it")
    if np.abs(values - values.T).max() > 1e-9 * np.abs(values).max():
        raise Refusal("quadratic: the matrix is not symmetric: use (Q + Q.T) / 2")
    return (values + values.T) / 2


def tables_of(job: dict[str, Any]) -> dict[str, Any]:
    """The job's tables. A labelled square matrix as `quadratic` is added to Q."""
    data, variables, matrix = _named(job.get("data")), job.get("variables"), job.get("quadratic")
    if matrix is None or not _is_matrix(matrix):
        return {"data": data, "variables": _named(variables), "quadratic": matrix}
    values, names = _symmetric(matrix), np.array([str(name) for name in matrix.columns])
    if variables is None:
        variables = pd.DataFrame({"name": names, "linear": 0.0})
    variables = _frames.as_pandas(variables) if _frames.is_in_memory(variables) else variables
    variables = _named(variables.toPandas() if _spark.is_spark_frame(variables) else variables)
    if not isinstance(variables, pd.DataFrame) or "name" not in variables:
        raise Refusal(
            "variables: beside a matrix, give a DataFrame with names in its index or in a column `name`"
        )
    own = variables["name"].astype(str)
    if unknown := sorted(set(names) - set(own)):
        raise Refusal(f"quadratic: '{unknown[0]}' is not in the variables table")
    diagonal = own.map(dict(zip(names, values.diagonal(), strict=True))).fillna(0.0)
    rows, columns = np.nonzero(np.triu(values, 1))
    entries = pd.DataFrame(
        {"row": names[rows], "column": names[columns], "value": values[rows, columns]}
    )
    return {
        "data": data,
        "variables": variables.assign(quadratic=variables.get("quadratic", 0.0) + diagonal),
        "quadratic": entries if len(entries) else None,
    }
