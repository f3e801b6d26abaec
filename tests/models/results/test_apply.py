"""A fit on other data."""

import literal
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, stats
from statsmodels.tsa.arima.model import ARIMA

import weakrepro as wr

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

DATES = pd.bdate_range("2020-01-01", periods=700)
Y = pd.Series(wr.Process([0.6, -0.3], [0.5], 0.1, mean=4).simulate(700, rng=0), DATES)
X = pd.DataFrame({"wave": np.cos(np.arange(700) / 5), "trend": np.arange(700.0)}, DATES)
REGIMES = pd.Series(np.array(["calm", "storm"])[np.arange(700) // 7 % 2], DATES)


def statsmodels_twin(fit, y, exog=None):
    p, q = fit.model.order
    slopes = fit.params.iloc[p + q :]
    params = [fit.mean, *slopes, *fit.params.iloc[: p + q], fit.sigma2]
    return ARIMA(y, exog, (p, 0, q), trend="c").smooth(np.array(params), cov_type="none")


# statsmodels cannot apply a fit to a single value.
@pytest.mark.parametrize(
    ("how", "count"), [("apply", 2), ("apply", 150), ("append", 1), ("append", 150)]
)
@pytest.mark.parametrize("has_regressors", [False, True])
def test_against_statsmodels(how, count, has_regressors):
    def exog(start, stop):
        return X[start:stop] if has_regressors else None

    stop = 500 + count
    fit = wr.ARMA(Y[:500], (2, 1), exog=exog(0, 500)).fit("exact")
    ours = getattr(fit, how)(Y[500:stop], exog(500, stop))
    theirs = getattr(statsmodels_twin(fit, Y[:500], exog(0, 500)), how)(
        Y[500:stop], exog(500, stop)
    )
    forecast = ours.forecast(4, exog=exog(stop, stop + 4))
    expected = theirs.get_forecast(4, exog=exog(stop, stop + 4))
    assert_allclose(forecast["mean"], expected.predicted_mean, rtol=1e-7)
    assert_allclose(forecast["se"], expected.se_mean, rtol=1e-7)
    assert forecast.index.equals(expected.predicted_mean.index)
    assert_allclose(ours.fittedvalues, theirs.fittedvalues, rtol=1e-7)
    assert_allclose(ours.resid / fit.sigma2**0.5, theirs.standardized_forecasts_error[0], atol=1e-7)
    assert ours.llf == pytest.approx(theirs.llf)
    assert ours.bic == pytest.approx(theirs.bic)


@pytest.mark.parametrize("count", [1, 3, 40])
def test_long_memory_against_dense_matrices(count):
    fit = wr.FARIMA(Y[:600], (2, 1)).fit("exact")
    *ar, ma, d = fit.params
    G = fit.sigma2 * linalg.toeplitz(wr.Process(ar, [ma], d).autocovariances(count + 2))
    x = Y[600 : 600 + count].to_numpy() - fit.mean
    applied = fit.apply(x + fit.mean)
    expected = G[count:, :count] @ np.linalg.solve(G[:count, :count], x)
    assert_allclose(applied.forecast(2)["mean"], fit.mean + expected)
    assert applied.llf == pytest.approx(stats.multivariate_normal(cov=G[:count, :count]).logpdf(x))


@given(st.sampled_from(["ls", "whittle", "one-step"]), st.integers(1, 60), literal.seeds)
def test_residuals_against_the_literal_recursion(method, count, seed):
    fit = wr.FARIMA(Y, (2, 1)).fit(method)
    y = 100 * np.random.default_rng(seed).standard_normal(count)
    applied = fit.apply(y)
    *ar, ma, d = fit.params
    expected = literal.residuals(y - fit.mean, ar, [ma], d)
    assert_allclose(applied.resid, expected, atol=1e-8)
    assert_allclose(applied.fittedvalues, y - expected, atol=1e-8)
    assert applied.llf == pytest.approx(stats.norm(0, fit.sigma2**0.5).logpdf(expected).sum())


def fits():
    yield wr.FARIMA(Y[:600], (1, 0)).fit(cov="hac"), lambda rows: {}
    yield wr.FARIMA(Y[:600], (1, 1), mean="estimate").fit("exact"), lambda rows: {}
    yield wr.ARMA(Y[:600], exog=X[:600], mean=4).fit(), lambda rows: {"exog": X[rows]}
    model = wr.RegimeARMA(Y[:600], REGIMES[:600], (3, 1), exog=X[:600])
    yield model.fit(cov="small-sample"), lambda rows: {"exog": X[rows], "regimes": REGIMES[rows]}


@pytest.mark.parametrize("case", range(4))
def test_the_estimates_stay_and_each_value_was_the_last_forecast(case):
    fit, extras = list(fits())[case]
    same = fit.apply(Y[:600], **extras(slice(600)))
    assert_allclose(same.resid, fit.resid, atol=1e-10)
    assert same.llf == pytest.approx(fit.llf)

    stepwise = fit
    for t in range(600, 605):
        forecast = stepwise.forecast(1, **extras(slice(t, t + 1)))
        stepwise = stepwise.append(Y[t : t + 1], **extras(slice(t, t + 1)))
        assert stepwise.fittedvalues.iloc[-1] == pytest.approx(forecast["mean"].item())
    at_once = fit.append(Y[600:605], **extras(slice(600, 605)))
    pd.testing.assert_series_equal(stepwise.resid, at_once.resid, check_freq=False)
    assert at_once.resid.index.equals(DATES[:605])

    alone = fit.apply(Y[650:651], **extras(slice(650, 651)))
    for other in (at_once, alone):
        pd.testing.assert_frame_equal(other.tidy(), fit.tidy())
        assert_array_equal(other.with_cov("mds").bse, fit.with_cov("mds").bse)
        assert (other.sigma2, other.mean, other.mean_se) == (fit.sigma2, fit.mean, fit.mean_se)
        assert other.lm_test({fit.model.names[0]: 0}) == fit.lm_test({fit.model.names[0]: 0})
        assert "Not refitted: the estimates come from a sample of 600." in str(other.summary())
    assert (fit.nobs, at_once.nobs, alone.nobs) == (600, 605, 1)
    assert "Not refitted" not in str(fit.summary())


def test_one_new_value_may_be_given_bare():
    fit = wr.RegimeARMA(Y[:600], REGIMES[:600], exog=X[:600]).fit()
    expected = fit.append(Y[600:601], X[600:601], REGIMES[600:601]).resid
    for row in (X.iloc[600], X.iloc[600][::-1], X.iloc[600].tolist()):
        found = fit.append(Y.iloc[600], row, REGIMES.iloc[600]).resid
        pd.testing.assert_series_equal(found, expected, check_freq=False)


def test_a_regime_keeps_its_coefficients_when_it_is_the_only_one():
    fit = wr.RegimeARMA(Y, REGIMES, (1, 0)).fit()
    forecast = fit.apply([5.0, 7.0], regimes=["storm", "storm"]).forecast(regimes=["storm"])
    assert forecast["mean"].item() == pytest.approx(
        fit.mean + fit.params["ar.L1[storm]"] * (7 - fit.mean)
    )


def test_the_new_model_can_be_fitted_afresh():
    fit = wr.FARIMA(Y[:300], (1, 0), (0, 1)).fit()
    refit = fit.append(Y[300:] + 1).model.fit()
    direct = wr.FARIMA(pd.concat([Y[:300], Y[300:] + 1]), (1, 0), (0, 1)).fit()
    assert_allclose([*refit.params, refit.mean], [*direct.params, direct.mean])
    for y, cause in (([1.0], "too few values"), (np.ones(50), "constant")):
        with pytest.raises(wr.DataError, match=cause):
            fit.apply(y).model.fit()


def test_tests_on_new_data_do_not_allow_for_an_estimation_that_was_not_on_them():
    fit = wr.ARMA(Y, (1, 0)).fit()
    applied = fit.apply(Y[:300])
    found = applied.portmanteau([5]).iloc[0]
    assert found["pvalue_standard"] == pytest.approx(stats.chi2.sf(found["statistic"], 5))


def test_a_lone_date_takes_the_calendar_of_the_fit():
    monthly = pd.Series(Y.to_numpy()[:120], pd.date_range("2000-01-31", periods=120, freq="ME"))
    lone = pd.Series([4.0], pd.DatetimeIndex(["2024-01-31"]))
    assert wr.ARMA(monthly).fit().apply(lone).forecast(1).index[0] == pd.Timestamp("2024-02-29")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.apply([]), "empty"),
        (lambda fit: fit.apply([1.0, np.nan], X[:2], REGIMES[:2]), "position 1"),
        (
            lambda fit: fit.apply(Y[:5], regimes=REGIMES[:5]),
            "need exog, their values of wave, trend",
        ),
        (lambda fit: fit.apply(Y[:5], X[:5]), "need their regimes"),
        (lambda fit: fit.apply(Y[:5], X[1:6], REGIMES[:5]), "different indexes"),
        (lambda fit: fit.apply(Y[:5], X[:4], REGIMES[:5]), "4 rows"),
        (lambda fit: fit.apply(Y[:1], X[:1], ["gale"]), "'gale' is not one of"),
        (lambda fit: fit.append(Y[599:602], X[599:602], REGIMES[599:602]), "in order after 2022"),
        (lambda fit: fit.append(pd.Series([1.0]), [0, 0], "calm"), "labels are of type"),
        (lambda fit: wr.ARMA(Y).fit().apply(Y, X), "no regressors"),
        (lambda fit: wr.ARMA(Y).fit().append([1.0], regimes=["calm"]), "no regimes"),
    ],
)
def test_refusals(call, cause):
    fit = wr.RegimeARMA(Y[:600], REGIMES[:600], exog=X[:600]).fit()
    with pytest.raises(wr.WeakReproError, match=cause):
        call(fit)


@pytest.mark.parametrize(
    ("index", "has_fixed_step"),
    [
        (pd.RangeIndex(700), True),
        (pd.period_range("1950-01", periods=700, freq="M"), True),
        (pd.date_range("1950-01-31", periods=700, freq="ME"), True),
        (DATES, False),
        (pd.Index(DATES.date), False),
    ],
)
def test_appended_values_must_follow_the_data(index, has_fixed_step):
    y = Y.set_axis(index)
    fit = wr.ARMA(y.iloc[:600]).fit()
    assert fit.append(y.iloc[600:]).resid.index.equals(index)
    with pytest.raises(wr.DataError, match="in order after"):
        fit.append(y.iloc[599:])
    if has_fixed_step:
        with pytest.raises(wr.DataError, match="skip"):
            fit.append(y.iloc[601:])
    else:
        assert fit.append(y.iloc[601:]).nobs == 699


def test_a_single_value_has_no_autocorrelations():
    with pytest.raises(wr.DataError, match="at least 4 values"):
        wr.ARMA(Y).fit().apply([1.0]).portmanteau()
