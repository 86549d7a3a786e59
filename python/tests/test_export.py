"""SQL, ONNX and `predict_one` against Java's `predict`. Most models have drawn coefficients."""

import datetime as dt
import io
import json
import pickle
import unicodedata
import zipfile
from decimal import Decimal
from functools import partial

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pyarrow as pa
import pytest

import databases
import ipds
from conftest import ROOT, command, in_this_jvm
from ipds import _cells, _dates, _terms

pytestmark = pytest.mark.filterwarnings("ignore::ipds.IpdsWarning")

DIALECTS = ["spark", "duckdb", "postgres", "sqlite"]
EVERYWHERE = [*DIALECTS, "onnx", "dict", "pandas"]
AWKWARD = [
    "O'Brien",
    'say "no"',
    "back\\slash\\",
    "\\'",
    "`tick`",
    "${spark.app.name}",
    "100% %s",
    "why? :x $1 {0}",
    "two\nlines",
    "-- /* ; */",
    "Köln 東京 😀",
    "\uff21",
    "ipds__score_1",
]
NAME = " ".join(AWKWARD[:5])
OTHER_NAME = " ".join(AWKWARD[6:11])
COUNT = 60


def drawn(inputs, levels, loss="squared", classes=(), **more):
    """model.json with random coefficients. `levels` are those of the text columns."""
    random, inputs = (
        np.random.default_rng(5),
        {"numeric": [], "text": list(levels), "vectors": []} | inputs,
    )
    entries = []
    for name in inputs["numeric"]:
        knots, trend = inputs.get("knots", {}).get(name), inputs.get("trends", {}).get(name)
        ranges = (
            [*zip(knots, knots[1:], strict=False), *([trend] if trend else [])] if knots else []
        )
        pieces = [{"from": low, "to": high} for low, high in ranges] or [{}]
        entries += [{"feature": name} | piece for piece in pieces]
    coded = levels | dict.fromkeys(inputs.get("empty", {}), ["yes"])
    coded |= dict.fromkeys(inputs.get("dateParts", {}), [str(k) for k in range(23)])
    for name, axes in inputs.get("pairs", {}).items():
        rows, columns = (len(a["cuts"]) + 2 if "cuts" in a else len(a["levels"]) + 1 for a in axes)
        coded[name] = [f"{i}:{j}" for i in range(rows) for j in range(columns)][1:]
    entries += [{"feature": name, "level": level} for name in coded for level in coded[name]]
    scored = [{"class": name} for name in classes] if loss == "softmax" else [{}]
    return {
        "formatVersion": 4,
        "loss": loss,
        "intercept": 0.25,
        "intercepts": {name: random.normal() for name in classes},
        "classes": list(classes),
        "inputs": inputs,
        "emptyCells": {},
        "coefficients": [
            own | entry | {"value": random.normal() * (1e-4 if entry["feature"] == "at" else 0.3)}
            for own in scored
            for entry in entries
        ],
    } | more


def cycled(cells, kind=None):
    """COUNT of the cells, in an order of their own."""
    order = np.random.default_rng(len(cells)).permutation(COUNT)
    return pa.array([cells[k % len(cells)] for k in order], kind)


def in_onnx(model, table):
    graph = model.to_onnx()
    onnx.checker.check_model(graph, full_check=True)
    session = onnxruntime.InferenceSession(
        graph.SerializeToString(), providers=["CPUExecutionProvider"]
    )
    feeds = {}
    for own in session.get_inputs():
        cells = table[own.name].to_pylist()
        if own.type == "tensor(string)":
            feeds[own.name] = np.array(
                ["" if c is None else _cells.level(c) for c in cells], object
            )
        elif own.name in model.content["inputs"].get("dates", []):
            feeds[own.name] = _dates.days(pd.Series(cells, dtype=object), own.name)
        else:
            feeds[own.name] = np.array(cells, float)
    names = [own.name for own in session.get_outputs()]
    return pd.DataFrame(dict(zip(names, session.run(None, feeds), strict=True))).replace("", None)


class Exports:
    """Scores an Arrow table in each of the ways."""

    def __init__(self, spark, postgres, folders):
        self.spark, self.folders = spark, folders
        self.databases = {
            "spark": partial(databases.in_spark, spark, folders.mktemp("tables")),
            "duckdb": databases.in_duckdb,
            "postgres": partial(databases.in_postgres, postgres),
            "sqlite": databases.in_sqlite,
        }

    def sql(self, content, dialect):
        folder = self.folders.mktemp("model")
        (folder / "model.json").write_text(json.dumps(content))
        file = folder / "model.sql"
        in_this_jvm(
            self.spark, "export", folder, "--format=sql", "--dialect", dialect, "--output", file
        )
        return file.read_bytes().decode()

    def added(self, way, content, table):
        model = ipds.Model(content)
        if way == "onnx":
            return in_onnx(model, table)
        if way == "dict":
            return pd.DataFrame(map(model.predict_one, table.to_pylist()))
        if way == "pandas":
            return model.predict(table.to_pandas()).iloc[:, table.num_columns :]
        scored = self.databases[way](self.sql(content, way), table)
        assert list(scored.columns[: table.num_columns]) == table.column_names
        return scored.iloc[:, table.num_columns :]

    def predicted(self, content, table):
        rows = databases.spark_frame(self.spark, table, self.folders.mktemp("rows"))
        scored = ipds.Model(content).predict(rows)
        return pd.DataFrame(scored.collect(), columns=scored.columns).iloc[:, table.num_columns :]

    def check(self, content, table, ways=EVERYWHERE, expected=None):
        expected = self.predicted(content, table) if expected is None else expected
        assert expected.iloc[:, 0].notna().mean() > 0.3
        for way in ways:
            found = self.added(way, content, table)
            assert way == "dict" or list(found.columns) == list(expected.columns), way
            for (name, wanted), (_, own) in zip(expected.items(), found.items(), strict=True):
                if content["classes"] and name.endswith("prediction"):
                    assert list(own.fillna("")) == list(wanted.fillna("")), way
                else:
                    np.testing.assert_allclose(
                        own.astype(float),
                        wanted.astype(float),
                        1e-11,
                        1e-10,
                        err_msg=f"{way}: {name}",
                    )


@pytest.fixture(scope="module")
def exports(spark, tmp_path_factory):
    with databases.postgres() as postgres:
        yield Exports(ipds.attach(spark), postgres, tmp_path_factory)


def moments(count=COUNT):
    seconds = np.random.default_rng(6).uniform(-3e8, 2e9, count - 4)
    edges = [0, -0.4, 86_399.4996, 951_868_799.6]
    return [dt.datetime(1970, 1, 1) + dt.timedelta(seconds=own) for own in [*edges, *seconds]]


DATED = {
    "numeric": ["at"],
    "dates": ["at"],
    "dateParts": {
        f"{part} of at": {"feature": "at", "part": part} for part in ("month", "weekday", "hour")
    },
}


@pytest.mark.parametrize("loss", ["logistic", "softmax"])
def test_every_kind_of_term_with_awkward_names_and_levels(exports, loss):
    cuts = [-1 / 3, 0.0, 0.1 + 0.2, 2.0]
    inputs = DATED | {
        "numeric": ["at", NAME, "score", "whole"],
        "knots": {NAME: list(np.linspace(-2, 3, 40)), "at": [0.0, 9000.5, 20_000.0]},
        "trends": {NAME: [-1.01, 2.5]},
        "empty": {"no number": NAME, "no text": OTHER_NAME, "no date": "at"},
        "pairs": {
            "number and text": [
                {"feature": NAME, "cuts": cuts},
                {"feature": OTHER_NAME, "levels": [AWKWARD[:3], [*AWKWARD[3:9], "only here"]]},
            ],
            "date and part": [
                {"feature": "at", "cuts": [0.0, 12_000.0]},
                {"feature": "weekday of at", "levels": [["1", "2"], ["7"]]},
            ],
        },
    }
    assert _terms.KINDS.keys() <= inputs.keys()
    classes = AWKWARD[:2] if loss == "logistic" else [*AWKWARD[:11], "a", "A", *"bcdefg"]
    content = drawn(
        inputs, {OTHER_NAME: AWKWARD}, loss, classes, emptyCells={NAME: 0.7, "at": 5000.25}
    )
    numbers = [*cuts, *np.nextafter(cuts, 9), None, np.inf, -1.7e308, *np.linspace(-3, 4, 12)]
    table = {
        "at": cycled([None, None, *moments(COUNT - 2)], pa.timestamp("us")),
        NAME: cycled(numbers, pa.float64()),
        OTHER_NAME: cycled([*AWKWARD, None, "unseen", "only here"]),
        "score": cycled(
            [None, *map(Decimal, range(-9, 9)), Decimal("1.2345")], pa.decimal128(12, 4)
        ),
        "whole": cycled([1, 2, -7]),
    }
    exports.check(content, pa.table(table))
    sql = exports.sql(content, "postgres")
    assert not [mark for mark in ("${", "%", "?", ":x", "--", "/*", ";") if mark in sql]


def test_a_name_like_a_variable_of_spark_and_a_level_that_postgres_cannot_hold(exports):
    name = "a.`${spark.app.name}`"
    exports.check(drawn({}, {name: ["a", "b\0", "c"]}), pa.table({name: ["a", "b", "c"]}))


def test_every_loss_with_extreme_scores_and_offsets(spark, exports):
    extremes = [1e4, -1e4, 2400.0, -2400.0, 5e-324, 1e200, None, -np.inf]
    table = pa.table(
        {
            "x": cycled([*extremes, *np.linspace(-9, 9, 15)], pa.float64()),
            "years": cycled([0.0, -1.0, None, np.inf, *np.linspace(0.1, 2, 20)], pa.float32()),
        }
    )
    calibration = {"calibration": {"slope": 1.7, "intercept": -0.4}}
    keys = {
        "logistic": {"classes": ["yes"]},
        "squared-hinge": {"classes": ["yes", "no"]},
        "hinge": {"classes": ["yes", "no"]} | calibration,
        "softmax": {"classes": ["a", "b", "c"]},
    }
    for k, loss in enumerate(spark._jvm.io.ipds.problems.learning.loss.LossType.names()):
        offset = (
            {} if loss == "softmax" else {"offset": {"column": "years", "exposure": k % 2 == 0}}
        )
        exports.check(drawn({"numeric": ["x"]} | offset, {}, loss, **keys.get(loss, {})), table)


def test_nan_is_no_empty_cell(exports):
    content = drawn(
        {"numeric": ["x", "y"], "knots": {"y": [0.0, 1.0]}}, {}, emptyCells={"x": 1, "y": 2}
    )
    content["coefficients"][0]["value"] = 0.0
    table = pa.table(
        {"x": cycled([np.nan, None, 1.0, 2.0]), "y": cycled([np.nan, None, 0.5, 3.0, 4.0])}
    )
    exports.check(content, table, ["spark", "duckdb", "postgres"])


def test_levels_match_by_their_spelling(exports):
    numbers = ["1", "2.5", "01", "0", "12345678", "1.0E-5", "0.30000000000000004", str(2**62)]
    levels = {
        "text": [*numbers, "True", "Köln", " padded", "2024-03-01", "7", "7.0", "7.00"],
        "double": numbers,
        "decimal": numbers,
        "integer": numbers,
        "flag": ["true", "false"],
        "day": ["2024-03-01 00:00:00", "2024-03-02"],
        "time": ["2024-03-01", "2024-03-02 14:30:00"],
    }
    texts = [
        "1.0",
        "2.50",
        "25e-1",
        "01",
        "001",
        "+1",
        "-0",
        "1e999",
        "TRUE",
        "7",
        "7.0",
        "7.00",
        "7e0",
    ]
    texts += [
        unicodedata.normalize("NFD", "Köln"),
        "köln",
        "padded\t",
        "\u2003 1",
        "2024-03-01 00:00:00",
    ]
    table = pa.table(
        {
            "text": cycled([*texts, str(2**62 + 1), "", None]),
            "double": cycled([1.0, 2.5, -0.0, 12345678.0, 1e-5, 0.1 + 0.2, 0.3, np.inf, None]),
            "decimal": cycled([Decimal(1), Decimal("2.5"), Decimal(0)], pa.decimal128(12, 4)),
            "integer": cycled([1, 0, 2**62, 2**62 + 1, 5]),
            "flag": cycled([True, False, None]),
            "day": cycled([dt.date(2024, 3, day) for day in (1, 2, 3)]),
            "time": cycled(
                [dt.datetime(2024, 3, 1), dt.datetime(2024, 3, 2, 14, 30)], pa.timestamp("us")
            ),
        }
    )
    axes = [
        {"feature": "text", "levels": [["7.0", "Köln"], ["7", "1"]]},
        {"feature": "flag", "levels": [["true"]]},
    ]
    content = drawn({"pairs": {"pair": axes}}, levels)
    exports.check(content, table, [*DIALECTS, "dict", "pandas"])
    usual = ["1.0", "2.5", "TRUE", "padded", "7.0", "2024-03-01 00:00:00", texts[13], "new", None]
    exports.check(
        content,
        table.set_column(0, "text", cycled(usual)).set_column(2, "decimal", table["integer"]),
        ["onnx"],
    )


@pytest.mark.parametrize("kind", ["date", "zoned", "text"])
def test_dates_of_each_type(exports, kind):
    times = moments()
    forms = ["{:%Y-%m-%d}", " {:%Y-%m-%d %H:%M} ", "{:%Y-%m-%dT%H:%M:%S.%f}", " "]
    forms += ["{:%Y-%m-%dT%H:%M:%S}Z", "{:%Y-%m-%d %H:%M:%S.%f}-03:30"]
    cells = {
        "date": pa.array([own.date() for own in times]),
        "zoned": pa.array(times, pa.timestamp("us", "UTC")),
        "text": pa.array([forms[k % len(forms)].format(own) for k, own in enumerate(times)]),
    }
    exports.check(drawn(DATED, {}, emptyCells={"at": 9.5}), pa.table({"at": cells[kind]}))


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_date_in_another_form_gets_no_score_and_not_a_wrong_one(exports, dialect):
    table = pa.table({"at": ["01.03.2024", "2024", "2024-03-01 02:30 PM", "now"]})
    assert (
        exports.added(dialect, drawn(DATED, {}, emptyCells={"at": 9.5}), table).score.isna().all()
    )


def test_the_month_of_every_day():
    days = np.arange(-200_000, 200_000)
    expected = days.astype("datetime64[D]").astype("datetime64[M]").astype(int) % 12 + 1
    np.testing.assert_array_equal(_dates.part_of(days.astype(float), "month"), expected)


def test_thousands_of_coefficients_and_levels(exports):
    random = np.random.default_rng(7)
    curves = [f"curve{j}" for j in range(30)]
    plain = [f"x{j}" for j in range(600)]
    cuts = list(np.linspace(-2, 2, 10))
    inputs = {
        "numeric": curves + plain,
        "knots": dict.fromkeys(curves, list(np.linspace(-2, 2, 33))),
        "pairs": {
            f"pair{j}": [{"feature": name, "cuts": cuts} for name in curves[j : j + 2]]
            for j in range(10)
        },
    }
    levels = [f"{own}{k}" for k in range(1000) for own in ("a", "É", "\uff21", "😀")]
    table = {name: random.normal(size=COUNT) for name in inputs["numeric"]}
    table["id"] = [levels[k] for k in random.integers(len(levels), size=COUNT)]
    exports.check(drawn(inputs, {"id": levels}), pa.table(table))


def test_vectors_are_arrays(exports):
    vectors = [
        {"name": "dense", "size": 3, "dense": True, "libsvm": False},
        {"name": "sparse", "size": 5, "dense": False, "libsvm": False},
    ]
    inputs = {
        "numeric": [f"dense[{j}]" for j in range(3)],
        "vectors": vectors,
        "knots": {"dense[1]": [-1.0, 0.0, 1.0]},
    }
    content = drawn(inputs, {})
    content["coefficients"].append({"feature": "sparse[3]", "value": 2.5})
    random = np.random.default_rng(8)
    table = pa.table(
        {own["name"]: random.normal(size=(9, own["size"])).tolist() for own in vectors}
    )
    expected = exports.added("pandas", content, table)
    exports.check(content, table, expected=expected)
    short = table.set_column(1, "sparse", pa.array([[1.0] * 4] * 8 + [None]))
    for dialect in DIALECTS:
        assert exports.added(dialect, content, short).score.isna().all()


@pytest.mark.parametrize("release", ["5e01fc0", "8228ea8"])
def test_the_models_of_a_release_score_as_they_did(exports, release):
    file = ROOT / f"local-runner/src/test/resources/released-examples/{release}.zip"
    with zipfile.ZipFile(file) as archive:
        jobs = [
            name.removesuffix("/model.json")
            for name in archive.namelist()
            if name.endswith("/model.json")
        ]
        assert jobs
        for job in jobs:
            content = json.loads(archive.read(f"{job}/model.json"))
            written = pd.read_csv(io.BytesIO(archive.read(f"{job}-predicted.csv")))
            own = list(written.columns).index("score")
            table = pa.Table.from_pydict(written.iloc[:, :own].to_dict("list"))
            exports.check(content, table, expected=written.iloc[:, own:])


def test_a_fit_is_exported_from_python(exports, claims):
    keys = {"features": ["age", "size", "zone", "owner"], "interactions": [["age", "zone"]]}
    fit = ipds.fit(claims, label="claims", loss="poisson", exposure="years", terms="auto", **keys)
    table = pa.Table.from_pydict(claims[:COUNT].to_dict("list"))
    exports.check(fit.model.content, table)
    assert fit.to_sql("sqlite") == exports.sql(fit.model.content, "sqlite")
    assert fit.to_onnx() == fit.model.to_onnx()
    row = claims.iloc[0].to_dict()
    assert fit.predict_one(row) == pickle.loads(pickle.dumps(fit.model)).predict_one(row)
    with pytest.raises(
        ipds.Refusal, match="must be spark, duckdb, postgres or sqlite, but is 'db2'"
    ):
        fit.to_sql("db2")


def test_a_libsvm_model_has_no_sql_but_scores_a_dict():
    content = drawn(
        {"vectors": [{"name": "features", "size": 9, "dense": False, "libsvm": True}]}, {}
    )
    content["coefficients"] = [{"feature": "3", "value": 2.0}, {"feature": "8", "value": 5.0}]
    assert ipds.Model(content).predict_one({"3": 1.5, "4": 1})["score"] == 3.25
    with pytest.raises(ipds.Refusal, match="LIBSVM file"):
        ipds.Model(content).to_sql()


def test_the_command_refuses_another_format_and_a_file_that_exists(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(drawn({"numeric": ["x"]}, {})))
    for chosen, complaint in (("onnx", "--format must be sql"), ("sql", "model.json exists")):
        run = command("export", tmp_path, "--format", chosen, f"--output={tmp_path}/model.json")
        assert run.returncode == 2 and complaint in run.stderr


def test_one_row_is_warned_of_and_refused_as_a_table_is():
    model = ipds.Model(drawn({"numeric": ["x"]}, {"zone": ["a"]}))
    assert model.predict_one({"X": "2", "Zone": "a"}) == model.predict_one({"x": 2, "zone": "a"})
    with pytest.warns(ipds.IpdsWarning, match=r"'zone': 1 row.* such as 'b'"):
        model.predict_one({"x": 1, "zone": "b"})
    with pytest.warns(ipds.IpdsWarning, match="empty prediction"):
        assert model.predict_one({"x": pd.NA, "zone": None}) == {"score": None, "prediction": None}
    for row, complaint in (
        ({"x": 1, "zone": "b"}, "unseen in training"),
        ({"x": "many", "zone": "a"}, "column 'x' holds text"),
        ({"zone": "a"}, "needs the column 'x'"),
    ):
        with pytest.raises(ipds.Refusal, match=complaint):
            model.predict_one(row, unseen="refuse")
