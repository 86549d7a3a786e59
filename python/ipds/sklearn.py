"""scikit-learn estimators over `ipds.fit`."""

import json
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import (
    check_array,
    check_consistent_length,
    check_is_fitted,
    column_or_1d,
)

import ipds
from ipds import _cells, _frames, _reasons
from ipds._errors import IpdsWarning, Refusal
from ipds._sparse import SparseRows

LABEL, WEIGHT, SENSITIVE, VECTOR = "label", "sample_weight", "sensitive_feature", "x"

# A sparse matrix of up to this many cells is fitted as a plain table, which starts no Spark.
MAX_DENSE_CELLS = 1_000_000
IMPORTANCE_ROWS = 2000
NEEDS_GROUPS = ("worst-group", "score-gap", "rate-gap", "rate-ratio")


class _Estimator(BaseEstimator):
    """The parameters are the job's keys, and `keys` holds any others. None is the job's default.

    To `by` and `where`, y is the column `label`, and an array's columns are x0, x1 and so on.
    A column of X that only they should see goes in `exclude`.
    """

    # A pickled estimator may lack these.
    terms: str | None = None
    interactions: Sequence[Sequence[str]] | str | None = None
    _is_sparse = False

    def __init__(
        self,
        loss: str | None = None,
        l2: float | str | None = None,
        l1: float = 0.0,
        intercept: str = "free",
        objective: dict[str, Any] | None = None,
        constraints: Sequence[dict[str, Any]] | None = None,
        splines: Sequence[dict[str, Any]] | str | None = None,
        exclude: Sequence[str] | None = None,
        keys: dict[str, Any] | None = None,
        terms: str | None = None,
        interactions: Sequence[Sequence[str]] | str | None = None,
    ) -> None:
        self.loss = loss
        self.l2 = l2
        self.l1 = l1
        self.intercept = intercept
        self.objective = objective
        self.constraints = constraints
        self.splines = splines
        self.exclude = exclude
        self.keys = keys
        self.terms = terms
        self.interactions = interactions

    def _checked(self, X: Any) -> Any:
        """A pandas table for any frame, a CSR matrix for any sparse one, and else an array."""
        if _frames.is_in_memory(X):
            return _frames.as_pandas(X)
        cells = check_array(X, accept_sparse="csr", dtype=None, ensure_all_finite=False)
        if sparse.issparse(cells) and not cells.has_canonical_format:
            cells = cells.copy()
            cells.sum_duplicates()
        return cells

    def _takes_empty_cells(self) -> bool:
        keys = self.keys or {}
        return "auto" in (self.terms, keys.get("terms")) or "missing" in keys.get("data", {})

    def _stays_sparse(self, cells: Any, job: dict[str, Any]) -> bool:
        """A job that names a column, or gives columns curves, needs them one by one."""
        if not sparse.issparse(cells) or cells.shape[0] * cells.shape[1] <= MAX_DENSE_CELLS:
            return False
        names_columns = re.search(r"\bx\d+\b", json.dumps(job, default=str))
        return not (names_columns or job["splines"] or job["terms"] == "auto")

    def _fit(
        self, X: Any, labels: Any, sample_weight: Any, sensitive_features: Any, **own: Any
    ) -> None:
        cells = self._checked(X)
        uses_every_column = not (self.exclude or self.keys or self._takes_empty_cells())
        if uses_every_column and not isinstance(cells, pd.DataFrame):
            _require_finite(cells.data if sparse.issparse(cells) else cells)
        check_consistent_length(cells, labels, sample_weight, sensitive_features)
        given = self.get_params(deep=False)
        job = {"progress": False, **given, "keys": None, **own, **(self.keys or {})}
        added = {LABEL: labels}
        if sample_weight is not None:
            added[WEIGHT], job["weight"] = _weights(sample_weight), WEIGHT
        if sensitive_features is not None:
            groups = _sensitive_columns(sensitive_features)
            added |= groups
            job |= _with_groups(job, list(groups))
        features = cells if self._stays_sparse(cells, job) else _as_table(cells)
        if sparse.issparse(features):
            table, names = SparseRows(VECTOR, features, pd.DataFrame(added)), _numbered(cells)
        else:
            names = [str(name) for name in features.columns]
            if clash := {*map(_cells.folded, added), WEIGHT} & set(map(_cells.folded, names)):
                raise Refusal(
                    f"X has a column named '{clash.pop()}', which is kept for fit's argument: rename it"
                )
            table = pd.concat([features, pd.DataFrame(added, index=features.index)], axis=1)
        fit = ipds.fit(table, **job)
        if fit.status == "infeasible":
            raise Refusal(repr(fit))
        self.n_features_in_ = len(names)
        self.feature_names_in_ = np.array(names, dtype=object)
        self.result_, self.model_ = fit.result, fit.model
        self._is_sparse = sparse.issparse(features)
        self._importances = self._measured_importances(features)

    def _scores(self, X: Any) -> Any:
        check_is_fitted(self)
        cells = self._checked(X)
        is_frame = isinstance(cells, pd.DataFrame)
        if (not is_frame or self._is_sparse) and cells.shape[1] != self.n_features_in_:
            raise Refusal(
                f"X has {cells.shape[1]} features, but {type(self).__name__} is expecting"
                f" {self.n_features_in_} features as input: give it the columns that fit had"
            )
        if self._is_sparse or (sparse.issparse(cells) and self._is_plain_sum(cells)):
            return np.asarray(cells @ self._slopes().T) + self.model_.intercepts
        table = _as_table(cells)
        return self.model_.scores(
            table if is_frame else table.set_axis(self.feature_names_in_, axis=1)
        )

    def _has_slopes(self) -> bool:
        has_vector_cells = self.model_.content["inputs"]["vectors"] and not self._is_sparse
        return self.model_.is_linear and not has_vector_cells

    def _is_plain_sum(self, matrix: Any) -> bool:
        has_offset = self.model_.content["inputs"].get("offset")
        return self._has_slopes() and not has_offset and bool(np.isfinite(matrix.data).all())

    def _slopes(self) -> Any:
        """A row for each of the model's scores, and a column for each of X."""
        check_is_fitted(self)
        if not self._has_slopes():
            raise AttributeError(
                "a model with text, dates, curves or pairs has no one coefficient for each column:"
                " see feature_importances_ and model_.coefficients"
            )
        entries = (f"{VECTOR}[{j}]" for j in range(self.n_features_in_))
        return self.model_.slopes(list(entries if self._is_sparse else self.feature_names_in_))

    def _measured_importances(self, features: Any) -> Any:
        if sparse.issparse(features):
            matrix = features.astype(float)
            squares, means = (np.ravel(own.mean(axis=0)) for own in (matrix.power(2), matrix))
            spreads = np.abs(self._slopes()).mean(axis=0) * np.sqrt(
                np.maximum(squares - means**2, 0)
            )
        else:
            rows = features.sample(min(len(features), IMPORTANCE_ROWS), random_state=0)
            parts: dict[str, Any] = {}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", IpdsWarning)
                self.model_.scores(rows, parts=parts)
            found = _reasons.spreads(self.model_.content["inputs"], parts)
            spreads = np.array([found.get(name, 0.0) for name in self.feature_names_in_])
        return spreads / (spreads.sum() or 1)

    @property
    def feature_importances_(self) -> Any:
        """How much each column moves the score over the training rows, as shares that sum to 1."""
        return self._importances

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = tags.input_tags.categorical = tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self._takes_empty_cells()
        return tags


def _numbered(matrix: Any) -> list[str]:
    return [f"x{j}" for j in range(matrix.shape[1])]


def _as_table(cells: Any) -> Any:
    if isinstance(cells, pd.DataFrame):
        return cells
    dense = cells.toarray() if sparse.issparse(cells) else cells
    return pd.DataFrame(dense, columns=_numbered(dense)).infer_objects()


def _require_finite(values: Any) -> None:
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        raise Refusal(
            "X has empty or non-finite numbers (NaN or inf): fill them, or fit with terms='auto' or"
            " keys={'data': {'missing': 'mean'}}"
        )


def _targets(y: Any) -> Any:
    if y is None:
        raise Refusal("fit requires y to be passed, but the target y is None")
    return column_or_1d(y, warn=True)


def _weights(sample_weight: Any) -> Any:
    weights = np.asarray(sample_weight, float)
    if weights.ndim != 1:
        raise Refusal(
            f"sample_weight must have one number for each row, but has the shape {weights.shape}"
        )
    if not weights.any():
        raise Refusal("every sample_weight is zero: give some row a weight")
    return weights


def _sensitive_columns(given: Any) -> dict[str, Any]:
    """They are named sensitive_feature_0, sensitive_feature_1 and so on, as fairlearn names them."""
    table = (
        _frames.as_pandas(given) if _frames.is_in_memory(given) else pd.DataFrame(np.asarray(given))
    )
    return {f"{SENSITIVE}_{j}": table.iloc[:, j].array for j in range(table.shape[1])}


def _with_groups(job: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """The keys that keep these columns out of the model, and make them the groups of whatever needs some and names none."""

    def grouped(section: Any) -> Any:
        needs = isinstance(section, dict) and section.get("type") in NEEDS_GROUPS
        return {"by": names, **section} if needs else section

    return {
        "exclude": None if job.get("features") else [*(job["exclude"] or ()), *names],
        "objective": grouped(job["objective"]),
        "constraints": job["constraints"] and [grouped(own) for own in job["constraints"]],
    }


class IpdsClassifier(ClassifierMixin, _Estimator):
    """The default loss is `logistic`, or `softmax` for more than two classes. Of two, `classes_[1]` is positive."""

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, *, sensitive_features: Any = None
    ) -> "IpdsClassifier":
        labels = _targets(y)
        check_classification_targets(labels)
        self.classes_ = np.unique(labels)
        if len(self.classes_) == 1:
            raise Refusal(f"y has one class, '{self.classes_[0]}': a classifier needs rows of two")
        loss = self.loss or ("softmax" if len(self.classes_) > 2 else "logistic")
        if loss != "softmax" and len(self.classes_) > 2:
            raise Refusal(
                f"y has {len(self.classes_)} classes, but loss = {loss} takes two: use softmax"
            )
        positive = None if loss == "softmax" else _cells.level(next(reversed(self.classes_), None))
        self._fit(X, labels, sample_weight, sensitive_features, loss=loss, positive=positive)
        return self

    def _by_class(self, columns: Any, absent: float) -> Any:
        """A softmax model's columns, in the order of `classes_`. It lacks a class whose rows all weigh 0."""
        places = {_cells.spelling(own): k for k, own in enumerate(self.model_.content["classes"])}
        chosen = [places.get(_cells.spelling(_cells.level(own)), -1) for own in self.classes_]
        return np.column_stack([columns, np.full(len(columns), absent)])[:, chosen]

    def _decisions(self, columns: Any, absent: float) -> Any:
        """From a column for each of the model's scores: one for each class, or of two classes one."""
        if self.model_.loss != "softmax":
            return columns
        ordered = self._by_class(columns, absent)
        return ordered if len(self.classes_) > 2 else np.diff(ordered)

    @property
    def coef_(self) -> Any:
        return self._decisions(self._slopes().T, 0).T

    @property
    def intercept_(self) -> Any:
        return self._decisions(self.model_.intercepts[None], -np.inf)[0]

    def decision_function(self, X: Any) -> Any:
        scores = self._scores(X)
        _require_finite(scores)
        decisions = self._decisions(scores, -np.inf)
        return decisions if len(self.classes_) > 2 else decisions[:, 0]

    def predict_proba(self, X: Any) -> Any:
        scores = self._scores(X)
        chances = self.model_.probabilities(scores)
        return self._by_class(chances, 0) if self.model_.loss == "softmax" else chances

    def predict(self, X: Any) -> Any:
        scores = self.decision_function(X)
        return self.classes_[scores.argmax(axis=1) if scores.ndim > 1 else (scores > 0).astype(int)]


class IpdsRegressor(RegressorMixin, _Estimator):
    """The default loss is `squared`. Under `logistic`, y holds proportions and `sample_weight` their trials."""

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, *, sensitive_features: Any = None
    ) -> "IpdsRegressor":
        self._fit(X, _targets(y), sample_weight, sensitive_features, loss=self.loss or "squared")
        return self

    @property
    def coef_(self) -> Any:
        return self._slopes()[0]

    @property
    def intercept_(self) -> float:
        return float(self.model_.intercepts[0])

    def predict(self, X: Any) -> Any:
        scores = self._scores(X)
        if not _frames.is_in_memory(X):
            _require_finite(scores)
        if self.model_.loss == "logistic":
            return self.model_.probabilities(scores)[:, 1]
        return self.model_.means(scores)
