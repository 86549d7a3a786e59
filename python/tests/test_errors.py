"""Standard errors against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import ipds
import ipds.ml

pytestmark = pytest.mark.filterwarnings("ignore::ipds.IpdsWarning")

LOG = sm.families.links.Log()
FAMILIES = {
    "logistic": ("lapsed", sm.families.Binomial()),
    "squared": ("cost", sm.families.Gaussian()),
    "poisson": ("claims", sm.families.Poisson()),
    "gamma": ("cost", sm.families.Gamma(LOG)),
    "tweedie": ("claims", sm.families.Tweedie(LOG, var_power=1.5)),
    "negative-binomial": ("claims", sm.families.NegativeBinomial(alpha=1.0)),
}
FEATURES = ["age", "size", "home_zone"]


@pytest.fixture(scope="module")
def policies(claims):
    return claims.rename(columns={"zone": "home_zone"}).assign(copies=1 + claims.index % 3)


def assert_matches(table, policies, loss, kind, weights):
    """The table's base level must be 01."""
    label, family = FAMILIES[loss]
    zones = pd.get_dummies(policies.home_zone, dtype=float).drop(columns="01")
    expected = sm.GLM(
        policies[label],
        policies[["age", "size"]].join(zones).assign(**{"(intercept)": 1.0}),
        family=family,
        offset=np.log(policies.years),
        **{weights: policies.copies.to_numpy()},
    ).fit(cov_type="HC0" if kind == "robust" else "nonrobust", tol=1e-13)
    found = table.set_index(table.level.fillna(table.feature))
    assert found.value["01"] == 0
    found = found.loc[expected.params.index]
    np.testing.assert_allclose(found.value, expected.params, rtol=5e-5)
    np.testing.assert_allclose(found.standard_error, expected.bse, rtol=5e-5)
    np.testing.assert_allclose(found.p_value, expected.pvalues, atol=5e-5)
    np.testing.assert_allclose(found[["low", "high"]], expected.conf_int(), rtol=5e-5, atol=1e-6)
    assert ("relativity" in found) == (loss != "squared")


@pytest.mark.parametrize("weights", ["var_weights", "freq_weights"])
@pytest.mark.parametrize("kind", ["model", "robust"])
@pytest.mark.parametrize("loss", FAMILIES)
def test_the_table_is_that_of_statsmodels(policies, loss, kind, weights):
    fit = ipds.fit(
        policies,
        label=FAMILIES[loss][0],
        loss=loss,
        features=FEATURES,
        l2=0,
        exposure="years",
        weight="copies",
        weight_is_count=weights == "freq_weights",
        standard_errors=kind,
        base={"home_zone": "01"},
    )
    assert_matches(fit.coefficient_table, policies, loss, kind, weights)
    assert fit.result["standardErrors"]["passes"] <= 2


def test_spark_ml_has_the_table(spark, policies):
    estimator = ipds.ml.IpdsRegressor(
        labelCol="cost",
        loss="gamma",
        inputCols=FEATURES,
        regParam=0.0,
        exposureCol="years",
        weightCol="copies",
        standardErrors="robust",
        base={"home_zone": "01"},
    )
    table = estimator.fit(spark.createDataFrame(policies)).coefficientTable
    assert_matches(table, policies, "gamma", "robust", "var_weights")
    assert "HC0" in table.attrs["notes"][0]


def test_a_fit_that_did_not_ask_says_how_to(policies):
    fit = ipds.fit(policies, label="cost", loss="gamma", features=FEATURES)
    with pytest.raises(ipds.Refusal, match="needs standard_errors"):
        _ = fit.coefficient_table
