"""The problems written plainly in NumPy. Every side's answer is judged here."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.special import expit

import generate

L2 = 1e-4
GAP = 0.1
RATE_GAP = 0.02
TAIL = 0.7
NO_FEATURES = ("label", "group", "amount", "cost", "years")


def features(path: Path) -> list[str]:
    columns = pq.ParquetDataset(path).schema.names
    return [name for name in columns if name not in NO_FEATURES]


@dataclass
class Learning:
    """A learning table, standardised. A model is the intercept, the numbers, then the levels."""

    z: Any
    label: Any
    group: Any
    mean: Any
    deviation: Any

    @staticmethod
    def read(path: Path) -> "Learning":
        data, names = pq.read_table(path), features(path)
        texts = [name for name in names if data[name].type in (pa.string(), pa.large_string())]
        numbers = [name for name in names if name not in texts]
        levels = [(name, v) for name in texts for v in sorted(data[name].unique().to_pylist())]
        z = np.ones((data.num_rows, 1 + len(numbers) + len(levels)), order="F")
        mean, deviation = np.zeros(z.shape[1]), np.ones(z.shape[1])
        for j, name in enumerate(numbers, 1):
            column = data[name].to_numpy()
            mean[j], deviation[j] = column.mean(), column.std()
            z[:, j] = (column - mean[j]) / deviation[j]
        cells = {name: data[name].to_numpy() for name in texts}
        for j, (name, level) in enumerate(levels, 1 + len(numbers)):
            z[:, j] = cells[name] == level
        group = data["group"].to_numpy() if "group" in data.column_names else np.zeros(len(z))
        return Learning(z, data["label"].to_numpy(), group, mean, deviation)

    @property
    def sign(self) -> Any:
        return 2 * self.label - 1

    def standardised(self, intercept: float, coefficients: list[float]) -> Any:
        original = np.array([intercept, *coefficients])
        return np.array([intercept + self.mean @ original, *(original * self.deviation)[1:]])

    def from_model(self, model: dict[str, Any]) -> Any:
        return self.standardised(model["intercept"], [c["value"] for c in model["coefficients"]])

    def members(self) -> list[Any]:
        return [self.group == g for g in np.unique(self.group)]

    def gaps(self) -> Any:
        """The matrix that gives each group's mean score, less that of all rows."""
        return np.array(
            [rows @ self.z / rows.sum() - self.z.mean(axis=0) for rows in self.members()]
        )

    def losses(self, x: Any) -> Any:
        return np.logaddexp(0, -self.sign * (self.z @ x))

    def judge(self, kind: str, x: Any) -> tuple[float, float]:
        """The objective, and the largest violation relative to its bound."""
        losses = self.losses(x)
        if kind == "worst-group":
            risk = max(losses[rows].mean() for rows in self.members())
        else:
            risk = (
                np.sort(losses)[-round(TAIL * len(losses)) :].mean()
                if kind == "cvar"
                else losses.mean()
            )
        violation = np.abs(self.gaps() @ x).max() / GAP - 1 if kind == "parity" else 0
        return float(risk + L2 / 2 * x @ x), max(0.0, float(violation))

    def error(self, x: Any, ridge: Any) -> float:
        """How far a mean loss plus this ridge is above its minimum, by Newton's method from x."""

        def value(u: Any) -> float:
            return float(self.losses(u).mean() + ridge @ u**2 / 2)

        best = x
        for _ in range(4):
            wrong = expit(-self.sign * (self.z @ best))
            root = self.z * np.sqrt(wrong * (1 - wrong) / len(wrong))[:, None]
            gradient = ridge * best - (self.sign * wrong) @ self.z / len(wrong)
            best = best - np.linalg.solve(root.T @ root + np.diag(ridge), gradient)
        return value(x) / value(best) - 1

    def mllib_ridge(self) -> Any:
        """MLlib leaves the intercept free, and standardises the levels too."""
        return L2 * self.z.var(axis=0, ddof=1)


@dataclass
class Columns:
    """A table whose levels are too many for a matrix. A model has the table's own units."""

    table: Any
    features: list[str]

    @staticmethod
    def read(path: Path) -> "Columns":
        return Columns(pq.read_table(path).combine_chunks(), features(path))

    def objective(self, fit: dict[str, Any], model: dict[str, float], l1: float) -> float:
        """With a free intercept, which the model has under the empty name."""
        score, penalised = np.full(self.table.num_rows, model[""]), []
        for name in self.features:
            column = self.table[name].chunk(0)
            if pa.types.is_string(column.type):
                coded = column.dictionary_encode()
                values = [model[f"{name}={level}"] for level in coded.dictionary.to_pylist()]
                score += np.array(values)[coded.indices.to_numpy()]
                penalised += values
            else:
                score += model[name] * column.to_numpy()
                penalised.append(model[name] * column.to_numpy().std())
        y = self.table[fit["label"]].to_numpy()
        if fit["loss"] == "logistic":
            losses = np.logaddexp(0, (1 - 2 * y) * score)
        else:
            root = np.sqrt(np.exp(score) * self.table[fit["exposure"]].to_numpy())
            losses = 2 * root + 2 * y / root - 4 * np.sqrt(y)
        w = np.array(penalised)
        return float(losses.mean() + fit["l2"] / 2 * w @ w + l1 * np.abs(w).sum())


def program(path: Path, width: int = 50) -> tuple[Any, Any]:
    data = pq.read_table(path)
    matrix = np.array([data[name].to_numpy() for name in generate.names(width)]).T
    return matrix, data["upper"].to_numpy()


def judge_program(matrix: Any, upper: Any, x: Any, curved: bool = True) -> tuple[float, float]:
    """The objective, and the largest violation relative to its row's size."""
    linear, quadratic = generate.objective(len(x), curved)
    size = np.maximum(np.abs(upper), np.abs(matrix).max(axis=1))
    return float(linear @ x + quadratic @ x**2 / 2), max(
        0.0, float(((matrix @ x - upper) / size).max())
    )
