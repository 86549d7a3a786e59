"""How the cells of a pandas table are read, in training and in scoring alike."""

import contextlib
import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime, timezone
from decimal import Context, Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ipds._errors import Refusal

NUMBER = re.compile(r"-?(0|[1-9]\d{0,40})(\.\d{1,40})?([eE][-+]?\d{1,3})?", re.ASCII)
ZONED = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{6})?[-+]\d\d:\d\d", re.ASCII)
NUMERIC_KINDS = {"integer", "floating", "mixed-integer-float", "decimal"}
# As floats, which pandas makes of integers with a null, large ids would lose their last digits.
WITH_NULLS = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}


def level(cell: Any) -> str:
    """A cell as the level of a text feature. A whole number has no ".0", whatever its type."""
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    if isinstance(cell, float | np.floating) and float(cell).is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.tzinfo is not None:
        # As Spark writes it in a session whose zone is UTC.
        in_utc = cell.astimezone(timezone.utc).strftime("%Y-%m-%d %H:%M:%S.%f")
        return in_utc.rstrip("0").rstrip(".")
    return str(cell)


def spelling(text: str) -> str:
    """What the spellings of one level share; the same as Java's Names.spelling."""
    plain = unicodedata.normalize("NFC", text.strip())
    plain = re.sub(r"^(\d{4}-\d\d-\d\d) 00:00:00$", r"\1", plain)
    if plain.lower() in ("true", "false"):
        return plain.lower()
    exact = Context(prec=100)
    return str(exact.normalize(exact.plus(Decimal(plain)))) if NUMBER.fullmatch(plain) else plain


class LevelNumbers:
    """Numbers by level. A level matches as it is written, or else the first with its spelling."""

    def __init__(self, numbers: Mapping[str, int], otherwise: int) -> None:
        self.numbers = numbers
        self.otherwise = otherwise

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        spelled = {spelling(own): number for own, number in reversed(list(self.numbers.items()))}
        # A level that states its zone, as stored models may have, matches that moment too.
        for own in filter(ZONED.fullmatch, self.numbers):
            with contextlib.suppress(ValueError):
                spelled.setdefault(spelling(level(datetime.fromisoformat(own))), self.numbers[own])
        return spelled

    def of(self, text: str | None) -> int:
        """`otherwise` for an unknown level, and for None, which is an empty cell."""
        if text is None:
            return self.otherwise
        exact = self.numbers.get(text)
        return self._by_spelling.get(spelling(text), self.otherwise) if exact is None else exact


def folded(name: object) -> str:
    return unicodedata.normalize("NFC", str(name).strip()).lower()


def quoted(name: str) -> str:
    """A column's name as Spark reads it."""
    return "`" + name.replace("`", "``") + "`"


def place(names: list[str], name: str) -> int:
    """Of the column with this name, in any letter case."""
    places = [j for j, own in enumerate(names) if own == name]
    places = places or [j for j, own in enumerate(names) if folded(own) == folded(name)]
    if not places:
        raise Refusal(f"the model needs the column '{name}', but the table has only {names[:30]}")
    return places[0]


def _ordinary(cells: Any) -> Any:
    """A Series that is sparse or backed by Arrow, in pandas' usual types."""
    if isinstance(cells.dtype, pd.SparseDtype):
        return cells.sparse.to_dense()
    if isinstance(cells.dtype, pd.ArrowDtype):
        converted = pa.table([pa.array(cells)], ["cells"]).to_pandas(types_mapper=WITH_NULLS.get)
        return converted["cells"].set_axis(cells.index)
    return cells


def column(table: Any, name: str) -> Any:
    return _ordinary(table.iloc[:, place([str(own) for own in table.columns], name)])


def unused_name(wanted: str, taken: set[str]) -> str:
    """For an added column. `taken` has folded names, and gets this one too."""
    while folded(wanted) in taken:
        wanted = "ipds_" + wanted
    taken.add(folded(wanted))
    return wanted


def not_numeric(name: str) -> Refusal:
    return Refusal(f"column '{name}' holds text, unlike in training: convert it")


def vector(cell: Any, name: str, size: int) -> Any:
    """The entries of a Spark ML vector or of a sequence. All are NaN for an empty cell."""
    entries = cell.toArray() if hasattr(cell, "toArray") else cell
    if np.ndim(entries) and len(entries) != size:
        raise Refusal(
            f"column '{name}' has a vector of {len(entries)} entries, but the model has {size}"
        )
    return np.full(size, entries, float)


def _is_beyond_int64(cells: Any) -> bool:
    return bool(cells.dtype.kind == "u" and (cells.dropna().to_numpy(np.uint64) >> 63).any())


def _as_arrow(cells: Any) -> Any:
    """Categories are text, even where they are numbers."""
    kind = pd.api.types.infer_dtype(cells, skipna=True)
    if kind == "boolean":
        return pa.array(cells, pa.bool_(), from_pandas=True)
    if kind == "integer" and cells.dtype != object and not _is_beyond_int64(cells):
        return pa.array(cells, pa.int64(), from_pandas=True)
    if kind in NUMERIC_KINDS:
        numbers = cells.to_numpy(float, na_value=np.nan)
        largest = np.nanmax(np.abs(numbers), initial=0)
        # As floats, ids of this size would be merged with their neighbours.
        if kind in ("integer", "decimal") and 2**53 <= largest < 1e37:
            exact = [None if pd.isna(cell) else Decimal(str(cell)) for cell in cells]
            if all(cell is None or cell == cell.to_integral_value() for cell in exact):
                return pa.array(exact, pa.decimal128(38, 0))
        return pa.array(numbers, from_pandas=True)
    if cells.dtype == object and isinstance(
        next(iter(cells.dropna()), None), list | tuple | np.ndarray
    ):
        return pa.array(cells, from_pandas=True)
    codes, distinct = pd.factorize(cells)
    return pa.array([level(cell) for cell in distinct], pa.string()).take(
        pa.array(codes, mask=codes < 0)
    )


def as_arrow(table: Any) -> Any:
    """Without the index, and with NaN as an empty cell."""
    return pa.Table.from_arrays(
        [_as_arrow(_ordinary(table.iloc[:, j])) for j in range(table.shape[1])],
        [str(name) for name in table.columns],
    )


def with_spark_types(cells: Any, schema: Any) -> Any:
    """An Arrow table that Spark reads with this schema once it is a Parquet file."""
    return cells.replace_schema_metadata(
        {"org.apache.spark.sql.parquet.row.metadata": schema.json()}
    )
