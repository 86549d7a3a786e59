"""The estimators as scikit-learn's own tools use them."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from fairlearn.metrics import demographic_parity_difference
from scipy import sparse
from sklearn.ensemble import BaggingClassifier
from sklearn.feature_selection import RFE, SelectFromModel
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.utils.estimator_checks import check_estimator

import ipds
from ipds.sklearn import IpdsClassifier, IpdsRegressor

pytestmark = [
    pytest.mark.usefixtures("no_session"),
    pytest.mark.filterwarnings("ignore::ipds.IpdsWarning"),
]
EXACT = {"standardize": False, "solver": {"tolerance": 1e-9}}


@pytest.fixture(scope="module")
def rows():
    """Only the second and the fourth column matter."""
    random = np.random.default_rng(1)
    X = random.normal(size=(400, 5))
    return X, 3 * X[:, 1] - 2 * X[:, 3] + 1 + random.normal(size=400)


@pytest.mark.parametrize("estimator", [IpdsClassifier(), IpdsRegressor()], ids=repr)
def test_every_check_of_scikit_learn_passes(estimator):
    checks = check_estimator(estimator, on_fail=None, on_skip=None)
    assert len(checks) > 40
    assert not {
        own["check_name"]: str(own["exception"]) for own in checks if own["status"] == "failed"
    }


@pytest.mark.parametrize("cuts", [[1], [-1, 2]])
def test_coefficients_are_those_of_scikit_learn(rows, cuts):
    X, y = rows
    labels = np.array([10, 9, -1])[np.digitize(y, cuts)]
    ours = IpdsClassifier(l2=0.1, keys=EXACT).fit(X, labels)
    theirs = LogisticRegression(C=10 / len(X), tol=1e-12).fit(X, labels)
    np.testing.assert_allclose(ours.coef_, theirs.coef_, atol=1e-4)
    scores = (X @ ours.coef_.T + ours.intercept_).squeeze()
    np.testing.assert_allclose(ours.decision_function(X), scores, atol=1e-12)


def test_the_selectors_find_the_columns_that_matter(rows):
    X, y = rows
    assert list(RFE(IpdsRegressor(), n_features_to_select=2).fit(X, y).get_support(True)) == [1, 3]
    assert list(SelectFromModel(IpdsClassifier()).fit(X, y > 1).get_support(True)) == [1, 3]
    ours, theirs = IpdsRegressor(l2=0.1, keys=EXACT).fit(X, y), Ridge(0.1 * len(X)).fit(X, y)
    assert (*ours.coef_, ours.intercept_) == pytest.approx(
        (*theirs.coef_, theirs.intercept_), abs=1e-4
    )
    spreads = abs(theirs.coef_) * X.std(axis=0)
    assert ours.feature_importances_ == pytest.approx(spreads / spreads.sum(), abs=1e-4)


def test_a_model_with_text_has_importances_but_no_coef(rows):
    X, y = rows
    table = pd.DataFrame({"noise": X[:, 0], "sign": np.where(X[:, 1] > 0, "up", "down")})
    fitted = IpdsRegressor().fit(table, y)
    assert not hasattr(fitted, "coef_")
    assert list(SelectFromModel(fitted, prefit=True).get_support()) == [False, True]


@pytest.mark.parametrize("kind", [pl.from_pandas, pa.table])
def test_columns_are_found_by_name_in_any_frame(rows, kind):
    X, y = rows
    table = pd.DataFrame(X, columns=list("abcde"))
    fitted = IpdsRegressor().fit(kind(table), y)
    assert list(fitted.feature_names_in_) == list("abcde")
    assert fitted.predict(kind(table[list("edcba")])) == pytest.approx(fitted.predict(X))


def test_a_class_whose_rows_weigh_nothing_is_never_predicted(rows):
    X, y = rows
    labels = np.digitize(y, [-1, 2])
    fitted = IpdsClassifier().fit(X, labels, sample_weight=labels != 1)
    assert set(fitted.predict(X)) == {0, 2}
    assert (fitted.predict_proba(X)[:, 1] == 0).all()
    labels[0] = 3
    bagged = BaggingClassifier(IpdsClassifier(), n_estimators=5, random_state=0).fit(X, labels)
    assert bagged.score(X, labels) > 0.7


def test_sensitive_features_give_the_groups_and_stay_out_of_the_model(loans):
    table, repaid = loans.drop(columns=["repaid", "sex"]), loans.repaid == "yes"
    parity = {"type": "rate-gap", "rate": "selection", "at_most": 0.02}

    def gap(**keys):
        fitted = IpdsClassifier(**keys).fit(table, repaid, sensitive_features=loans.sex)
        predicted = fitted.predict(table)
        return demographic_parity_difference(repaid, predicted, sensitive_features=loans.sex)

    assert gap(constraints=[parity]) <= 0.02 < gap()


@pytest.mark.parametrize("session", ["none", "local", "cluster"])
def test_a_wide_sparse_matrix_stays_sparse(spark, monkeypatch, session):
    monkeypatch.setattr("ipds._spark.is_local", lambda _: session != "cluster")
    random, rows, width = np.random.default_rng(1), 1000, 100_000
    columns = (width * random.random((rows, 8)) ** 6).astype(int)
    X = sparse.coo_matrix(
        (np.ones(8 * rows), (np.repeat(range(rows), 8), columns.ravel())), (rows, width)
    )
    y = X @ random.normal(size=width)
    keys = EXACT | ({} if session == "none" else {"spark": spark})
    tracemalloc.start()
    fitted = IpdsRegressor(l2=0.01, keys=keys).fit(X, y)
    predicted = fitted.predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * rows * width / 4
    expected = Ridge(0.01 * rows, tol=1e-10).fit(X, y)
    assert predicted == pytest.approx(expected.predict(X), abs=1e-3)
    with pytest.raises(ipds.Refusal, match="expecting 100000 features"):
        fitted.predict(X.tocsr()[:, :5])


def test_a_pickle_with_only_the_released_attributes_predicts(rows):
    X, y = rows
    fitted = IpdsRegressor().fit(X, y)
    old = IpdsRegressor.__new__(IpdsRegressor)
    old.model_ = ipds.Model.__new__(ipds.Model)
    for name in ("content", "loss", "_inputs", "_classes", "_intercepts", "_values"):
        setattr(old.model_, name, vars(fitted.model_)[name])
    kept = "loss l2 l1 intercept objective constraints splines exclude keys n_features_in_ feature_names_in_ result_"
    vars(old).update({name: vars(fitted)[name] for name in kept.split()})
    assert list(old.predict(X)) == list(fitted.predict(X))
    assert old.get_params() == fitted.get_params()
