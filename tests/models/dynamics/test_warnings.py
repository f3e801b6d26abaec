"""Each warning and note about a fit comes with its condition, and only with it."""

import numpy as np
import pytest

import weakrepro as wr

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

NOISE = wr.noise.Gaussian().simulate(1000, rng=0)


def said(fit):
    return " ".join(f"{type(warning).__name__}: {warning}" for warning in fit.warnings)


def test_a_descent_that_does_not_end_is_reported():
    # With an explosive MA recursion in one regime, the sum of squares can fall without end.
    chain = wr.MarkovChain((1, 2), [[0.95, 0.05], [0.05, 0.95]])
    process = wr.RegimeProcess(chain, {1: [0.9], 2: [-0.45]}, {1: [-0.9], 2: [0.85]})
    fits = [wr.RegimeARMA(*process.simulate(500, seed), mean=0).fit() for seed in range(150)]
    assert 0 < sum(fit.converged for fit in fits) < len(fits)
    for fit in fits:
        assert ("ConvergenceWarning: the optimiser did not" in said(fit)) != fit.converged
    stuck = next(fit for fit in fits if not fit.converged)
    assert "ConvergenceWarning" in str(stuck.summary())
    with pytest.warns(wr.ConvergenceWarning):
        stuck.model.fit()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (wr.FARIMA(NOISE.cumsum(), (0, 0)), "BoundaryWarning: d is on its upper bound, 0.5,"),
        (wr.FARIMA(np.diff(NOISE), (0, 0)), "BoundaryWarning: d is on its lower bound, -0.5,"),
        (wr.ARMA(NOISE.cumsum(), (1, 0)), "may be non-stationary: difference it, or lower"),
        (wr.ARMA(np.diff(NOISE), (0, 1)), "may be over-differenced: fit its levels, or lower"),
        (wr.ARMA(wr.Process([-0.999]).simulate(500, rng=0), (1, 0)), "invalid. Lower the order."),
        (wr.ARMA(NOISE, (1, 1)), "IdentificationWarning: an AR root and an MA root nearly cancel"),
    ],
)
def test_a_warning_names_its_cause(model, words):
    assert words in said(model.fit())


@pytest.mark.parametrize("method", wr.FARIMA.methods)
def test_a_sound_fit_has_no_warning(method):
    fit = wr.FARIMA(wr.Process([-0.5], d=0.2).simulate(2000, rng=0), (1, 0)).fit(method)
    assert fit.converged
    assert not fit.warnings
    assert not fit.summary().below


def test_a_fixed_parameter_on_a_bound_is_no_fault():
    assert not wr.FARIMA(NOISE, (0, 0)).fit(fixed={"d": 0.5}).warnings
    assert not wr.ARMA(NOISE, (1, 0)).fit(fixed={"ar.L1": 0.999}).warnings


def test_the_distance_of_a_competing_minimum_is_its_likelihood_ratio():
    model = wr.FARIMA(wr.Process([0.5], d=0.2).simulate(200, rng=6), (1, 0))
    fit = model.fit()
    competing = fit.modes.iloc[0]
    there = model.fit(fixed=competing[["ar.L1", "d"]].to_dict())
    assert competing["distance"] == pytest.approx(2 * (fit.llf - there.llf), rel=1e-6)
    assert competing["sigma2"] == pytest.approx(there.sigma2)
    note = " ".join(fit.summary().below)
    assert f"with a variance {there.sigma2 / fit.sigma2 - 1:.3%} higher" in note
    assert f"d = {competing['d']:.4f}" in note
