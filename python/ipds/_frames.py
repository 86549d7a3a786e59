"""Tables in Python's memory: those of pandas, polars and Arrow. The package works on pandas."""

from collections.abc import Mapping
from typing import Any

import narwhals.stable.v2 as nw
import pandas as pd
import pyarrow as pa

from ipds import _cells


def is_in_memory(value: object) -> bool:
    return (
        isinstance(value, pd.DataFrame | pa.Table | pa.RecordBatch)
        or nw.dependencies.is_polars_dataframe(value)
        or nw.dependencies.is_polars_lazyframe(value)
    )


def computed(table: Any) -> Any:
    """A lazy polars frame is collected, and an Arrow batch becomes a table."""
    if nw.dependencies.is_polars_lazyframe(table):
        return table.collect()
    return pa.Table.from_batches([table]) if isinstance(table, pa.RecordBatch) else table


def as_pandas(table: Any) -> Any:
    if isinstance(table, pd.DataFrame):
        return table
    cells = nw.from_native(computed(table), eager_only=True).to_arrow()
    return cells.to_pandas(types_mapper=_cells.WITH_NULLS.get, ignore_metadata=True)


def with_columns(table: Any, added: Mapping[str, Any]) -> Any:
    """A table of the same kind. Outside pandas, NaN in the added arrays becomes null."""
    if isinstance(table, pd.DataFrame):
        return table.assign(**added)
    frame = nw.from_native(table, eager_only=True)
    columns = pa.table({name: pa.array(own, from_pandas=True) for name, own in added.items()})
    new = nw.from_arrow(columns, backend=frame.implementation)
    return frame.with_columns(*new.iter_columns()).to_native()


def rows_of(table: Any, places: Any, renamed: Mapping[str, str]) -> Any:
    """The rows at these places, with any of the columns in `renamed` under their new names."""
    if isinstance(table, pd.DataFrame):
        return table.iloc[places].rename(columns=renamed)
    frame = nw.from_native(table, eager_only=True)
    names = {old: new for old, new in renamed.items() if old in frame.columns}
    return frame[places].rename(names).to_native()
