"""Seeded synthetic data, as awkward as real data. Each table is written once and then reused."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

DATA = Path(os.environ["BENCHMARK_DATA"])
SEGMENT_SHARES = [0.5, 0.25, 0.15, 0.07, 0.02, 0.008, 0.0018, 0.0002]
GROUP_SHARES = [0.62, 0.25, 0.1, 0.03]
FILES = 4

Columns = dict[str, Any]
Chunk = Callable[[np.random.Generator, int], Columns]


def names(count: int) -> list[str]:
    return [f"x{j}" for j in range(count)]


def table(name: str, rows: int, chunk: Chunk, seed: int = 1) -> Path:
    """A Parquet folder, in files of equal size and row groups of at most 125,000 rows."""
    folder = DATA / f"{name}-{rows}"
    if not folder.exists():
        draft = DATA / "draft"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        size = min(125_000, rows // FILES)
        for file in range(FILES):
            random = np.random.default_rng([seed, file])
            part = pa.table(chunk(random, size))
            texts = [field.name for field in part.schema if pa.types.is_string(field.type)]
            with pq.ParquetWriter(
                draft / f"{file}.parquet", part.schema, use_dictionary=texts
            ) as out:
                out.write_table(part)
                for _ in range(rows // FILES // size - 1):
                    out.write_table(pa.table(chunk(random, size)))
        draft.rename(folder)
    return folder


def correlated(random: np.random.Generator, rows: int, width: int) -> Any:
    """One row for each column. Five common factors explain from half to 99% of each."""
    fixed = np.random.default_rng(0)
    loadings = fixed.normal(size=(width, 5))
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    own = np.geomspace(0.1, 1, width)[fixed.permutation(width), None]
    return loadings @ random.normal(size=(5, rows)) + own * random.normal(size=(width, rows))


def learning(rows: int, width: int = 100) -> Path:
    """Columns scaled from 1e-3 to 1e3, a tenth of them skewed; rare levels; unequal groups."""
    fixed = np.random.default_rng(2)
    scale, truth = 10 ** fixed.uniform(-3, 3, width), fixed.normal(size=width) * 2 / width**0.5

    def chunk(random: np.random.Generator, size: int) -> Columns:
        group = random.choice(len(GROUP_SHARES), size, p=GROUP_SHARES)
        segment = random.choice(len(SEGMENT_SHARES), size, p=SEGMENT_SHARES)
        z = (
            correlated(random, size, width)
            + 0.15 * np.outer(np.sign(truth), group) / (width / 25) ** 0.5
        )
        z[::10] = np.exp(z[::10] / 2)
        score = truth @ z + 0.5 * np.cos(segment) - 1
        columns = dict(zip(names(width), (z + 3) * scale[:, None], strict=True))
        return columns | {
            "segment": pa.array([f"s{k}" for k in range(len(SEGMENT_SHARES))]).take(segment),
            "group": group.astype(np.int32),
            "label": (random.logistic(size=size) < score).astype(np.float64),
            "amount": score + random.normal(size=size) * (1 + 0.2 * group),
        }

    return table(f"learning{width}", rows, chunk)


def classes(rows: int, width: int = 100, count: int = 10) -> Path:
    """Columns as in `learning`, and a label of unequal classes that follows a softmax model."""
    fixed = np.random.default_rng(8)
    scale = 10 ** fixed.uniform(-3, 3, width)
    truth = fixed.normal(size=(count, width)) * 2 / width**0.5

    def chunk(random: np.random.Generator, size: int) -> Columns:
        z = correlated(random, size, width)
        z[::10] = np.exp(z[::10] / 2)
        scores = truth @ z - 0.3 * np.arange(count)[:, None] + random.gumbel(size=(count, size))
        columns = dict(zip(names(width), (z + 3) * scale[:, None], strict=True))
        return columns | {"label": scores.argmax(axis=0).astype(np.float64)}

    return table(f"classes{count}x{width}", rows, chunk)


def business(rows: int, claims: bool = False) -> Path:
    return table("claims" if claims else "business", rows, business_chunk(claims, bends=False))


def curved(rows: int, seed: int = 1) -> Path:
    return table(f"curved{seed}", rows, business_chunk(claims=False, bends=True), seed)


def bent(numbers: list[Any], codes: list[Any]) -> Any:
    """Effects of the business columns that are curved, stepped, or of two columns together."""
    count, flag = numbers[:8], numbers[16:]
    price = [2 * (np.log(own) - 3) for own in numbers[8:16]]
    return (
        0.6 * np.sin(2 * price[0])
        - 0.2 * price[1] ** 2
        + 0.7 * (price[2] > 0.5)
        + 0.4 * np.abs(price[3])
        + 0.5 * (count[0] == 0)
        + 0.7 * np.tanh(price[4]) * np.tanh(price[5])
        + 0.5 * flag[0] * price[6]
        + 0.8 * (count[1] > 2) * (price[7] < 0)
        + 0.4 * np.cos(2 * codes[2]) * np.tanh(price[0])
        + 0.6 * (codes[0] == 1) * (codes[3] % 3 == 0)
    )


def business_chunk(claims: bool, bends: bool) -> Chunk:
    """Eight each of counts, prices and flags, and eight text columns of skewed levels.

    With `claims` it has a cost too, which is mostly 0, and the years that it arose in.
    """
    fixed = np.random.default_rng(9)
    sizes = [3, 5, 8, 12, 30, 50, 200, 1000]
    effects = [fixed.normal(size=size) * 0.3 for size in sizes]
    truth = fixed.normal(size=24) * 0.3

    def chunk(random: np.random.Generator, size: int) -> Columns:
        z = correlated(random, size, 24)
        numbers = [random.poisson(np.exp(0.5 + z[j] / 2)).astype(np.int32) for j in range(8)]
        numbers += [np.round(np.exp(3 + z[j] / 2), 2) for j in range(8, 16)]
        numbers += [(z[j] > 0.8).astype(np.int32) for j in range(16, 24)]
        codes = [((count + 1) ** random.random(size)).astype(int) - 1 for count in sizes]
        score = truth @ z + sum(own[code] for own, code in zip(effects, codes, strict=True)) - 1
        score += bent(numbers, codes) if bends else 0
        texts = {
            f"t{j}": pa.array([f"level {k}" for k in range(count)]).take(code)
            for j, (count, code) in enumerate(zip(sizes, codes, strict=True))
        }
        columns = (
            dict(zip(names(24), numbers, strict=True))
            | texts
            | {
                "group": np.digitize(z[0] + random.normal(size=size), [0.4, 1.6, 2.6]).astype(
                    np.int32
                ),
                "label": (random.logistic(size=size) < score).astype(np.float64),
            }
        )
        if claims:
            years = np.round(random.uniform(0.1, 1, size), 2)
            count = random.poisson(years * np.exp(score / 3 - 1))
            columns |= {"years": years, "cost": np.round(random.gamma(2 * count, 0.5), 2)}
        return columns

    return chunk


def as_csv(folder: Path) -> Path:
    """The same table in one file."""
    path = folder.with_suffix(".csv")
    if not path.exists():
        options = csv.WriteOptions(quoting_style="none", quoting_header="none")
        csv.write_csv(pq.read_table(folder), DATA / "draft.csv", options)
        (DATA / "draft.csv").rename(path)
    return path


def narrow(rows: int) -> Path:
    """Two counts, a price, a flag and one text column."""

    def chunk(random: np.random.Generator, size: int) -> Columns:
        z, code = correlated(random, size, 4), random.integers(0, 12, size)
        return {
            "x0": np.exp(1 + z[0] / 2).astype(np.int32),
            "x1": np.exp(1 + z[1] / 2).astype(np.int32),
            "x2": np.round(np.exp(3 + z[2] / 2), 2),
            "x3": (z[3] > 0.5).astype(np.int32),
            "segment": pa.array([f"s{k}" for k in range(12)]).take(code),
            "group": (z[0] + random.normal(size=size) > 1).astype(np.int32),
            "label": (random.logistic(size=size) < z[0] - z[2] + np.cos(code)).astype(np.int32),
        }

    return table("narrow", rows, chunk)


def heavy_tailed(rows: int, width: int = 20) -> Path:
    """A label with Student's noise of 2.5 degrees of freedom, and 1,000 unequal groups."""
    fixed = np.random.default_rng(6)
    truth, shifts = fixed.normal(size=width) / width**0.5, 0.3 * fixed.normal(size=(width, 1000))

    def chunk(random: np.random.Generator, size: int) -> Columns:
        group = (1000 * random.random(size) ** 2).astype(np.int32)
        z = correlated(random, size, width) + shifts[:, group]
        z[::5] = np.exp(z[::5] / 2)
        return dict(zip(names(width), z, strict=True)) | {
            "group": group,
            "label": (random.logistic(size=size) < truth @ z).astype(np.float64),
            "amount": truth @ z + random.standard_t(2.5, size) * (1 + 0.3 * np.abs(z[1])),
        }

    return table("heavy", rows, chunk)


def rare_levels(rows: int) -> Path:
    """Two text columns of up to 400 levels each, of which most have a few rows."""
    effects = np.random.default_rng(7).normal(size=(2, 400))

    def chunk(random: np.random.Generator, size: int) -> Columns:
        z, codes = correlated(random, size, 5), (400 ** random.random((2, size))).astype(int)
        score = z[0] - z[1] + effects[0, codes[0]] + 0.3 * effects[1, codes[1]]
        return dict(zip(names(5), z, strict=True)) | {
            "town": [f"t{code}" for code in codes[0]],
            "job": [f"j{code}" for code in codes[1]],
            "group": (z[2] + random.normal(size=size) > 1).astype(np.int32),
            "label": (random.logistic(size=size) < score).astype(np.float64),
        }

    return table("rare", rows, chunk)


def lists(matrix: Any) -> Any:
    rows, width = matrix.shape
    return pa.ListArray.from_arrays(np.arange(rows + 1, dtype=np.int32) * width, matrix.ravel())


def wide(rows: int, width: int) -> Path:
    """LIBSVM rows of about 40 features, from very common ones to some that occur once."""
    path = DATA / f"wide-{rows}.svm"
    if not path.exists():
        random = np.random.default_rng(3)
        truth = random.normal(size=width + 1)
        draws = np.hstack(
            [width ** random.random((rows, 20)), 1 + width * random.random((rows, 20))]
        )
        with (DATA / "draft.svm").open("w") as out:
            for row, noise in zip(draws.astype(np.int64), random.logistic(size=rows), strict=True):
                used = np.unique(row)
                label = int(truth[used].sum() / 3 + noise > 2)
                out.write(f"{label} {':0.16 '.join(map(str, used.tolist()))}:0.16\n")
        (DATA / "draft.svm").rename(path)
    return path


def objective(width: int, curved: bool = True) -> tuple[Any, Any]:
    """A program's c, and the diagonal of its Q."""
    fixed = np.random.default_rng(4)
    return 5 * fixed.normal(size=width), curved * 10 ** fixed.uniform(-1, 1, width)


def variables(width: int, curved: bool = True) -> Path:
    path = DATA / f"variables-{width}-{curved}.csv"
    rows = zip(names(width), *objective(width, curved), strict=True)
    path.write_text("name,linear,quadratic\n" + "".join(f"{n},{c},{q}\n" for n, c, q in rows))
    return path


def linear_rows(rows: int, width: int = 50) -> Path:
    """Correlated constraints, each scaled by between 1e-2 and 1e2."""

    def chunk(random: np.random.Generator, size: int) -> Columns:
        scale = 10 ** random.uniform(-2, 2, size)
        columns = dict(zip(names(width), correlated(random, size, width) * scale, strict=True))
        return columns | {"upper": scale * random.uniform(1, 3, size)}

    return table("linear", rows, chunk)


def quadratic_rows(rows: int, width: int = 50) -> Path:
    """Each has ten linear terms, and a convex form in three of their variables."""

    def chunk(random: np.random.Generator, size: int) -> Columns:
        scale = 10 ** random.uniform(-2, 2, (size, 1))
        used = random.random((size, width)).argsort(axis=1)[:, :10].astype(np.int32)
        factor = random.normal(size=(size, 3, 3))
        return {
            "indices": lists(used),
            "values": lists(scale * random.normal(size=(size, 10))),
            "q_rows": lists(np.repeat(used[:, :3], 3, axis=1)),
            "q_columns": lists(np.tile(used[:, :3], 3)),
            "q_values": lists(scale * (factor @ factor.transpose(0, 2, 1)).reshape(size, 9)),
            "upper": scale[:, 0] * random.uniform(1, 3, size),
        }

    return table("quadratic", rows, chunk)


def samples(objects: int, count: int) -> Path:
    """Two overlapping clouds of objects in eight dimensions, each seen with noise in every sample."""
    random = np.random.default_rng(5)
    points = random.normal(size=(objects, 8))
    points[::2, 0] += 5
    seen = np.tile(points, (count, 1)) + 0.3 * random.normal(size=(objects * count, 8))
    rows = np.arange(objects * count)
    path = DATA / f"samples-{objects}.parquet"
    columns = {"sample": rows // objects, "object": rows % objects}
    pq.write_table(pa.table(columns | dict(zip(names(8), seen.T, strict=True))), path)
    return path
