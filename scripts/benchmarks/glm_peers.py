"""glum or scikit-learn on one table, from the file to the answer: glm_peers.py SIDE FIT.

FIT is JSON: path, features, label, loss, tolerance, l2 or a list l1, and optionally exposure and solver.
It prints one line of JSON, with each model in the table's own units. Each side imports only what it
uses, reads with Arrow on all cores, and gets its columns in the form that suits it best.
"""

import json
import sys
import time
from typing import Any

import numpy as np
import pyarrow as pa

Json = dict[str, Any]


def read(fit: Json) -> Any:
    """With dictionaries for the text columns."""
    columns = [*fit["features"], fit["label"], *filter(None, [fit.get("exposure")])]
    if fit["path"].endswith(".csv"):
        from pyarrow import csv

        options = csv.ConvertOptions(
            include_columns=columns, auto_dict_encode=True, auto_dict_max_cardinality=10_000
        )
        return csv.read_csv(fit["path"], convert_options=options).unify_dictionaries()
    import pyarrow.parquet as pq

    schema = pq.ParquetDataset(fit["path"]).schema
    texts = [name for name in columns if pa.types.is_string(schema.field(name).type)]
    return pq.read_table(fit["path"], columns=columns, read_dictionary=texts).unify_dictionaries()


class Design:
    """The standardised numbers, and each text column's codes."""

    def __init__(self, table: Any, features: list[str], spare_columns: bool) -> None:
        texts = [name for name in features if pa.types.is_dictionary(table[name].type)]
        numbers = [name for name in features if name not in texts]
        self.codes = [
            np.concatenate([part.indices.to_numpy() for part in table[name].chunks])
            for name in texts
        ]
        self.levels = [table[name].chunk(0).dictionary.to_pylist() for name in texts]
        self.names = numbers + [
            f"{name}={level}" for name, own in zip(texts, self.levels, strict=True) for level in own
        ]
        self.is_dense = spare_columns and len(self.names) < 2 * len(numbers)
        width = len(self.names) if self.is_dense else len(numbers)
        self.z = np.zeros((table.num_rows, width), order="F")
        self.mean, self.deviation = np.zeros(len(self.names)), np.ones(len(self.names))
        for j, name in enumerate(numbers):
            column = self.z[:, j]
            np.concatenate([part.to_numpy() for part in table[name].chunks], out=column)
            self.mean[j] = column.mean()
            column -= self.mean[j]
            self.deviation[j] = np.sqrt(column @ column / len(column))
            column /= self.deviation[j]
        self.firsts = np.cumsum([len(numbers), *map(len, self.levels)])[:-1]

    def model(self, intercept: float, coefficients: Any) -> Json:
        original = np.ravel(coefficients) / self.deviation
        return {"": float(intercept - original @ self.mean)} | dict(
            zip(self.names, original.tolist(), strict=True)
        )


def with_glum(table: Any, fit: Json) -> tuple[float, list[Json]]:
    import glum
    import pandas as pd
    import tabmat

    design = Design(table, fit["features"], spare_columns=False)
    parts = [
        tabmat.CategoricalMatrix(pd.Categorical.from_codes(codes, levels))
        for codes, levels in zip(design.codes, design.levels, strict=True)
    ]
    matrix = tabmat.SplitMatrix([tabmat.DenseMatrix(design.z), *parts])
    label = table[fit["label"]].to_numpy().astype(float)
    offset = np.log(table[fit["exposure"]].to_numpy()) if "exposure" in fit else None
    loaded = time.perf_counter()
    is_path = "l1" in fit
    model = glum.GeneralizedLinearRegressor(
        family="binomial" if fit["loss"] == "logistic" else glum.TweedieDistribution(1.5),
        link="logit" if fit["loss"] == "logistic" else "log",
        gradient_tol=fit["tolerance"],
        alpha=fit["l1"] if is_path else fit["l2"],
        alpha_search=is_path,
        l1_ratio=float(is_path),
    ).fit(matrix, label, offset=offset)
    if is_path:
        return loaded, list(map(design.model, model.intercept_path_, model.coef_path_))
    return loaded, [design.model(model.intercept_, model.coef_)]


def with_scikit_learn(table: Any, fit: Json) -> tuple[float, list[Json]]:
    from scipy import sparse
    from sklearn.linear_model import LogisticRegression

    design = Design(table, fit["features"], spare_columns=True)
    rows, numbers, matrix = table.num_rows, design.firsts[0], design.z
    if design.is_dense:
        for first, codes in zip(design.firsts, design.codes, strict=True):
            matrix[np.arange(rows), first + codes] = 1
    else:
        width = numbers + len(design.codes)
        values, indices = np.ones((rows, width)), np.empty((rows, width), np.int32)
        values[:, :numbers], indices[:, :numbers] = design.z, np.arange(numbers)
        indices[:, numbers:] = np.transpose(design.codes) + design.firsts
        starts = np.arange(rows + 1, dtype=np.int32) * np.int32(width)
        matrix = sparse.csr_matrix((values.ravel(), indices.ravel(), starts))
    label = table[fit["label"]].to_numpy()
    loaded = time.perf_counter()
    model = LogisticRegression(
        C=1 / (fit["l2"] * rows), solver=fit["solver"], tol=fit["tolerance"], max_iter=1000
    ).fit(matrix, label)
    return loaded, [design.model(model.intercept_[0], model.coef_)]


def main(side: str, text: str) -> None:
    began, fit = time.perf_counter(), json.loads(text)
    loaded, models = (with_glum if side == "glum" else with_scikit_learn)(read(fit), fit)
    solve = time.perf_counter() - loaded
    print(json.dumps({"models": models, "load": loaded - began, "solve": solve}))


if __name__ == "__main__":
    main(*sys.argv[1:])
