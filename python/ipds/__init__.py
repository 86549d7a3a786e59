"""IPDS from PySpark and pandas. The solver is in Java; scoring a pandas table needs no JVM."""

from ipds._calls import allocate, fit, path, solve
from ipds._errors import IpdsError, IpdsWarning, Refusal
from ipds._evaluation import Evaluation
from ipds._java import jar
from ipds._model import Model
from ipds._results import Path, Result, load
from ipds._spark import attach

__all__ = [
    "Evaluation",
    "IpdsError",
    "IpdsWarning",
    "Model",
    "Path",
    "Refusal",
    "Result",
    "allocate",
    "attach",
    "fit",
    "jar",
    "load",
    "path",
    "solve",
]
