"""`pyspark.ml` estimators over the Java ones. Import this before loading a pipeline that has one."""

import io
import json
import sys
import types
from collections.abc import Callable
from typing import Any

import pandas as pd
from pyspark.errors import IllegalArgumentException
from pyspark.ml.classification import (
    _JavaProbabilisticClassificationModel,
    _JavaProbabilisticClassifier,
)
from pyspark.ml.param import Param, Params, TypeConverters
from pyspark.ml.param.shared import HasWeightCol
from pyspark.ml.regression import _JavaRegressionModel, _JavaRegressor
from pyspark.ml.util import JavaMLReadable, JavaMLReader, JavaMLWritable

from ipds import _jobs, _spark
from ipds._errors import IpdsError, Refusal

__all__ = ["IpdsClassificationModel", "IpdsClassifier", "IpdsRegressionModel", "IpdsRegressor"]


def _param(name: str, doc: str, converter: Callable[[Any], Any]) -> Any:
    return Param(Params._dummy(), name, doc, converter)


def _texts(values: Any) -> list[str]:
    return [
        _jobs.as_text(value) for value in ([values] if isinstance(values, str | dict) else values)
    ]


def _levels(value: Any) -> str:
    """The keys are columns, whose underscores must stay."""
    return value if isinstance(value, str) else json.dumps(_jobs.plain(value, foreign=True))


class _IpdsParams(HasWeightCol):
    """Each has a getter and a setter. Their defaults come from Java."""

    regParam = _param("regParam", "l2", TypeConverters.toFloat)
    autoRegParam = _param(
        "autoRegParam", "whether cross-validation chooses regParam", TypeConverters.toBoolean
    )
    folds = _param("folds", "the folds of autoRegParam", TypeConverters.toInt)
    l1 = _param("l1", "the weight of the l1 penalty", TypeConverters.toFloat)
    loss = _param("loss", "the name of the loss", TypeConverters.toString)
    huberDelta = _param("huberDelta", "where the huber loss turns linear", TypeConverters.toFloat)
    power = _param("power", "the power of the tweedie loss", TypeConverters.toFloat)
    theta = _param(
        "theta",
        "the negative-binomial loss has the variance m + m^2 / theta",
        TypeConverters.toFloat,
    )
    quantile = _param("quantile", "the level of the quantile loss", TypeConverters.toFloat)
    standardization = _param(
        "standardization",
        "whether features are scaled before the penalty",
        TypeConverters.toBoolean,
    )
    fitIntercept = _param(
        "fitIntercept", "whether the model has an intercept", TypeConverters.toBoolean
    )
    freeIntercept = _param(
        "freeIntercept", "whether the penalty leaves the intercept out", TypeConverters.toBoolean
    )
    inputCols = _param(
        "inputCols", "raw columns, in place of featuresCol", TypeConverters.toListString
    )
    offsetCol = _param("offsetCol", "a column that is added to the score", TypeConverters.toString)
    exposureCol = _param(
        "exposureCol", "a column whose logarithm is added to the score", TypeConverters.toString
    )
    splines = _param("splines", "auto, or a list of dicts", _jobs.as_text)
    terms = _param(
        "terms", "linear, or auto to choose the terms from the data", TypeConverters.toString
    )
    interactions = _param("interactions", "auto, or a list of pairs of features", _jobs.as_text)
    objective = _param("objective", "a dict, or text as in a job file", _jobs.as_text)
    constraints = _param("constraints", "a list of dicts, or of text as in a job file", _texts)
    confidence = _param(
        "confidence",
        "the probability with which the rates must hold on new rows",
        TypeConverters.toFloat,
    )
    weightIsCount = _param(
        "weightIsCount",
        "whether a row of weight k stands for k independent rows",
        TypeConverters.toBoolean,
    )
    standardErrors = _param(
        "standardErrors", "model or robust, for coefficientTable", TypeConverters.toString
    )
    base = _param("base", "the base levels of that table: a dict by feature", _levels)
    tol = _param("tol", "the relative gap and violation to prove", TypeConverters.toFloat)
    maxPasses = _param("maxPasses", "the most passes over the data", TypeConverters.toFloat)

    def __getattr__(self, name: str) -> Any:
        param = name[3:4].lower() + name[4:]
        if name[:3] not in ("get", "set") or not isinstance(
            getattr(type(self), param, None), Param
        ):
            raise AttributeError(f"{type(self).__name__} has no attribute '{name}'")
        if name.startswith("get"):
            return lambda: self.getOrDefault(param)
        return lambda value: self._set(**{param: value})


class _Stage(_IpdsParams, JavaMLWritable, JavaMLReadable):
    @classmethod
    def _java_class(cls) -> str:
        return next(f"io.ipds.ml.{own.__name__}" for own in cls.__mro__ if own.__name__ in __all__)

    @classmethod
    def read(cls) -> Any:
        return _Reader(cls)


class _Reader(JavaMLReader):
    @classmethod
    def _java_loader_class(cls, clazz: type[_Stage]) -> str:
        _spark.attach()
        return clazz._java_class()


class _Estimator(_Stage):
    def __init__(self, **params: Any) -> None:
        super().__init__()
        _spark.attach()
        self._java_obj = self._new_java_obj(self._java_class(), self.uid)
        self._transfer_params_from_java()
        self.setParams(**params)

    def setParams(self, **params: Any) -> Any:
        if unknown := [name for name in params if not self.hasParam(name)]:
            raise Refusal(
                f"there is no Param '{unknown[0]}'. There are: {', '.join(own.name for own in self.params)}"
            )
        return self._set(**params)

    def _fit(self, dataset: Any) -> Any:
        _spark.attach(dataset.sparkSession)
        try:
            return super()._fit(dataset)
        except IllegalArgumentException as refused:
            raise Refusal(str(refused).splitlines()[0]) from None


class _Model(_Stage):
    @property
    def coefficients(self) -> Any:
        return self._call_java("coefficients")

    @property
    def intercept(self) -> float:
        return float(self._call_java("intercept"))

    @property
    def hasSummary(self) -> bool:
        return bool(self._java_obj.hasSummary())

    @property
    def summary(self) -> dict[str, Any]:
        """The status, certificate, constraints and groups, with the names of result.json."""
        if not self.hasSummary:
            raise IpdsError("a loaded model has no training summary")
        return dict(json.loads(self._java_obj.summary().json()))

    @property
    def coefficientTable(self) -> Any:
        """coefficients.csv as a pandas DataFrame. Its `attrs["notes"]` say what its errors mean."""
        if (errors := self.summary.get("standardErrors")) is None:
            raise IpdsError("the table needs the Param standardErrors: set it to model or robust")
        table = pd.DataFrame(errors["table"])
        table = table.astype(dict.fromkeys(table.columns[2:], float))
        table.attrs["notes"] = errors["notes"]
        return table


class IpdsClassificationModel(_JavaProbabilisticClassificationModel, _Model):
    """What IpdsClassifier fits. `load` also takes the output folder of a solve."""

    @property
    def coefficientMatrix(self) -> Any:
        return self._call_java("coefficientMatrix")

    @property
    def interceptVector(self) -> Any:
        return self._call_java("interceptVector")

    @property
    def labels(self) -> list[str]:
        """The label that each predicted number stands for."""
        return list(self._java_obj.labels())


class IpdsRegressionModel(_JavaRegressionModel, _Model):
    """What IpdsRegressor fits. `load` also takes the output folder of a solve."""


class IpdsClassifier(_Estimator, _JavaProbabilisticClassifier):
    """A linear classifier under constraints. The keywords are its Params."""

    def _create_model(self, java_model: Any) -> IpdsClassificationModel:
        return IpdsClassificationModel(java_model)


class IpdsRegressor(_Estimator, _JavaRegressor):
    """A linear regressor under constraints. The keywords are its Params."""

    def _create_model(self, java_model: Any) -> IpdsRegressionModel:
        return IpdsRegressionModel(java_model)


def _make_stages_loadable() -> None:
    """PySpark imports a stage by its Java name, and may have Java read a whole pipeline first."""
    package = sys.modules["io.ipds"] = types.ModuleType("io.ipds")
    vars(package)["ml"] = sys.modules["io.ipds.ml"] = sys.modules[__name__]
    vars(io)["ipds"] = package
    plain_load = JavaMLReader.load

    def load(reader: Any, path: str) -> Any:
        _spark.attach()
        return plain_load(reader, path)

    JavaMLReader.load = load


_make_stages_loadable()
