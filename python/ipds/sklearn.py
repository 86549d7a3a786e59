"""scikit-learn estimators over `ipds.fit`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d

import ipds
from ipds import _cells
from ipds._errors import Refusal

LABEL, WEIGHT = "label", "sample_weight"


class _Estimator(BaseEstimator):
    """The parameters are the job's keys, and `keys` holds any others. None is the job's default.

    To `by` and `where`, y is the column `label`, and an array's columns are x0, x1 and so on.
    A column of X that only they should see goes in `exclude`.
    """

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

    @staticmethod
    def _table(X: Any) -> Any:
        if isinstance(X, pd.DataFrame):
            return X
        cells = X.toarray() if hasattr(X, "toarray") else np.asarray(X)
        return pd.DataFrame(cells).add_prefix("x").infer_objects()

    def _fit(self, X: Any, labels: Any, sample_weight: Any, **own: Any) -> None:
        table = self._table(X)
        if clash := {LABEL, WEIGHT} & {_cells.folded(name) for name in table.columns}:
            raise Refusal(
                f"X has a column named '{clash.pop()}', which is kept for fit's argument: rename it"
            )
        self.n_features_in_ = table.shape[1]
        self.feature_names_in_ = np.array([str(name) for name in table.columns], dtype=object)
        table = table.assign(**{LABEL: labels})
        if sample_weight is not None:
            table, own["weight"] = table.assign(**{WEIGHT: np.asarray(sample_weight)}), WEIGHT
        given = self.get_params(deep=False)
        job = {"progress": False, **given, "keys": None, **own, **(self.keys or {})}
        fit = ipds.fit(table, **job)
        if fit.status == "infeasible":
            raise Refusal(repr(fit))
        self.result_, self.model_ = fit.result, fit.model

    def _scores(self, X: Any) -> Any:
        check_is_fitted(self)
        table = self._table(X)
        if not isinstance(X, pd.DataFrame):
            table = table.set_axis(self.feature_names_in_, axis=1)
        return self.model_.scores(table)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = tags.input_tags.categorical = True
        tags.input_tags.allow_nan = self.terms == "auto"
        return tags


class IpdsClassifier(ClassifierMixin, _Estimator):
    """The default loss is `logistic`, or `softmax` for more than two classes. Of two, `classes_[1]` is positive."""

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "IpdsClassifier":
        labels = column_or_1d(y, warn=True)
        check_classification_targets(labels)
        self.classes_ = np.unique(labels)
        loss = self.loss or ("softmax" if len(self.classes_) > 2 else "logistic")
        if loss != "softmax" and len(self.classes_) > 2:
            raise Refusal(
                f"y has {len(self.classes_)} classes, but loss = {loss} takes two: use softmax"
            )
        positive = None if loss == "softmax" else _cells.level(self.classes_[-1])
        self._fit(X, labels, sample_weight, loss=loss, positive=positive)
        return self

    def _by_class(self, columns: Any) -> Any:
        """A softmax model's columns, in the order of `classes_`."""
        names = [_cells.spelling(name) for name in self.model_.content["classes"]]
        return columns[
            :, [names.index(_cells.spelling(_cells.level(own))) for own in self.classes_]
        ]

    def decision_function(self, X: Any) -> Any:
        scores = self._scores(X)
        if np.isnan(scores).any():
            raise Refusal(
                "X has empty or non-finite numbers: fill them, or fit with terms='auto' or keys={'data': {'missing': 'mean'}}"
            )
        if self.model_.loss != "softmax":
            return scores[:, 0]
        scores = self._by_class(scores)
        return scores if len(self.classes_) > 2 else scores[:, 1] - scores[:, 0]

    def predict_proba(self, X: Any) -> Any:
        scores = self._scores(X)
        chances = self.model_.probabilities(scores)
        return self._by_class(chances) if self.model_.loss == "softmax" else chances

    def predict(self, X: Any) -> Any:
        scores = self.decision_function(X)
        return self.classes_[scores.argmax(axis=1) if scores.ndim > 1 else (scores > 0).astype(int)]


class IpdsRegressor(RegressorMixin, _Estimator):
    """The default loss is `squared`. Under `logistic`, y holds proportions and `sample_weight` their trials."""

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "IpdsRegressor":
        self._fit(X, column_or_1d(y, warn=True), sample_weight, loss=self.loss or "squared")
        return self

    def predict(self, X: Any) -> Any:
        scores = self._scores(X)
        if self.model_.loss == "logistic":
            return self.model_.probabilities(scores)[:, 1]
        return self.model_.means(scores)
