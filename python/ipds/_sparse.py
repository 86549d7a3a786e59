"""A SciPy sparse matrix as a column of Spark ML vectors, which the solver keeps sparse."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ipds import _cells


@dataclass
class SparseRows:
    """`matrix` is in canonical CSR form, and becomes the column `name` beside those of `others`."""

    name: str
    matrix: Any
    others: Any

    def _spark_schema(self, others: Any) -> Any:
        from pyspark.ml.linalg import VectorUDT
        from pyspark.sql.pandas.types import from_arrow_schema

        return from_arrow_schema(others.schema).add(self.name, VectorUDT())

    def as_arrow(self) -> Any:
        """In the form in which Spark stores a vector, where the type 0 is sparse."""
        rows, width = self.matrix.shape
        starts = pa.array(self.matrix.indptr, pa.int64())
        parts = {
            "type": pa.array(np.zeros(rows, np.int8)),
            "size": pa.array(np.full(rows, width, np.int32)),
            "indices": pa.LargeListArray.from_arrays(starts, self.matrix.indices.astype(np.int32)),
            "values": pa.LargeListArray.from_arrays(starts, self.matrix.data.astype(float)),
        }
        others = _cells.as_arrow(self.others)
        vectors = pa.StructArray.from_arrays(list(parts.values()), list(parts))
        whole = others.append_column(self.name, vectors)
        return _cells.with_spark_types(whole, self._spark_schema(others))

    def as_spark(self, spark: Any) -> Any:
        from pyspark.ml.linalg import SparseVector

        others, matrix = _cells.as_arrow(self.others), self.matrix
        vectors = [
            SparseVector(matrix.shape[1], matrix.indices[start:end], matrix.data[start:end])
            for start, end in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)
        ]
        rows = zip(*(column.to_pylist() for column in others.columns), vectors, strict=True)
        return spark.createDataFrame(list(rows), self._spark_schema(others))
