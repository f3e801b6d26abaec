import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

import weakrepro as wr
from weakrepro.inference import equality

N = 3000
DAYS = pd.bdate_range("2000-01-03", periods=2 * N)


def pair(correlation, phis=(0.5, 0.5), seed=0):
    """Two AR(1) series on the same dates. Their estimates have the correlation of the shocks, squared."""
    law = [[1, correlation], [correlation, 1]]
    shocks = np.random.default_rng(seed).multivariate_normal([0, 0], law, N).T
    return [pd.Series(ar(phi, row), DAYS[:N]) for phi, row in zip(phis, shocks, strict=True)]


def ar(phi, shocks):
    values = shocks.copy()
    for t in range(1, values.size):
        values[t] += phi * values[t - 1]
    return values


def fits(*series, **options):
    return {
        name: wr.ARMA(y, (1, 0), **options).fit() for name, y in zip("abc", series, strict=False)
    }


def wald(members, correlation=0.0):
    (a, b), (s, t) = (
        [getattr(fit, key).iloc[0] for fit in members.values()] for key in ("params", "bse")
    )
    return (a - b) ** 2 / (s**2 + t**2 - 2 * correlation * s * t)


def test_separate_periods_give_walds_test_where_the_likelihood_is_quadratic():
    first, second = pair(0, (0.5, 0.55))
    members = fits(first, second.set_axis(DAYS[N:]))
    test = wr.compare(members, "ar.L1")
    assert test.case == "separate"
    assert test.statistic == pytest.approx(wald(members), rel=0.05)
    assert test.pvalue == pytest.approx(stats.chi2.sf(test.statistic, 1))
    assert "do not overlap" in repr(test)


def test_overlapping_series_have_the_correlation_of_the_theory_and_gain_power():
    members = fits(*pair(0.8, (0.5, 0.54)))
    test = wr.compare(members, "ar.L1")
    (correlation,) = test.pairs["correlation"]
    assert test.case == "overlapping"
    assert correlation == pytest.approx(0.8**2, abs=0.12)
    assert test.statistic == pytest.approx(wald(members, correlation), rel=0.07)
    assert test.pvalue < wr.compare(members, "ar.L1", independent=True).pvalue


@pytest.mark.parametrize("as_gaps", [False, True])
def test_holidays_are_matched_by_date_and_not_by_position(as_gaps):
    is_open = np.random.default_rng(1).random((2, N)) > [[0.01], [0.05]]
    series = [y.where(days) for y, days in zip(pair(0.9), is_open, strict=True)]
    members = fits(*series, missing="skip") if as_gaps else fits(*(y.dropna() for y in series))
    assert wr.compare(members, "ar.L1").pairs["correlation"].item() > 0.6


def test_without_dates_it_asks():
    dated = pair(0.8)
    members = fits(*(y.to_numpy() for y in dated))
    with pytest.raises(wr.InputError, match=r"no dates.*independent=True"):
        wr.compare(members, "ar.L1")
    by_position = wr.compare(members, "ar.L1", independent=False)
    assert by_position.statistic == pytest.approx(wr.compare(fits(*dated), "ar.L1").statistic)
    with pytest.raises(wr.DataError, match="one length"):
        wr.compare(fits(dated[0].to_numpy(), dated[1].to_numpy()[5:]), "ar.L1", independent=False)


def test_three_samples_have_holms_pvalues_and_a_sentence_with_the_clearest_pair():
    test = wr.compare(fits(*pair(0.3, (0.3, 0.35)), pair(0, (0.6, 0), seed=1)[0]), "ar.L1")
    assert test.df == 2
    assert_allclose(
        test.pairs["adjusted_pvalue"], multipletests(test.pairs["pvalue"], method="holm")[1]
    )
    assert "higher in “c” than in “a”" in test.sentence
    assert [label.get_text() for label in test.plot().get_yticklabels()] == ["a", "b", "c"]


def test_studies_are_compared_on_their_answers_whatever_their_differences():
    studies = {
        "walk": wr.analyse(np.random.default_rng(0).standard_normal(1500).cumsum()),
        "long": wr.analyse(wr.Process(d=0.3).simulate(1500, rng=1)),
    }
    test = wr.compare(studies, "d", independent=True)
    assert test.table["estimate"].tolist() == [study.answer.d for study in studies.values()]
    assert test.table["conf_set"].tolist() == [study.answer.conf_set for study in studies.values()]
    lower, upper = test.pairs.iloc[0][["lower", "upper"]]
    assert 0 < lower < 0.7 < upper


def test_refusals_name_the_cause():
    members = fits(*pair(0))
    for arguments, cause in [
        ((members, "d"), "'a' has no estimate of 'd'; it has ar.L1"),
        (({"a": members["a"]}, "ar.L1"), "two or more"),
        (([*members.values()], "ar.L1"), "must map names"),
        ((members | {"c": 0.5}, "ar.L1"), "'c' must be the result"),
    ]:
        with pytest.raises(wr.InputError, match=cause):
            wr.compare(*arguments)


def normal(estimate, se):
    interval = tuple(stats.norm.interval(0.95, estimate, se))
    return equality.Plausibility(estimate, [interval], [equality.SignedRoot.of_interval(*interval)])


@given(st.lists(st.tuples(st.floats(-1, 1), st.floats(0.1, 1)), min_size=2, max_size=4))
def test_for_normal_estimates_the_statistic_is_cochrans_q(samples):
    estimates, errors = np.transpose(samples)
    mean = np.average(estimates, weights=errors**-2)
    found = equality.statistic([normal(*sample) for sample in samples], np.eye(len(samples)))
    assert found == pytest.approx(np.sum(((estimates - mean) / errors) ** 2), abs=1e-3)


@pytest.fixture
def file(tmp_path):
    table = pd.DataFrame(dict(zip("ab", pair(0.8, (0.2, 0.2)), strict=True))).iloc[:800]
    table.rename_axis("date").to_csv(tmp_path / "both.csv")
    return tmp_path / "both.csv", table


def test_the_command_compares_columns_and_periods_as_python_does(run_cli, file):
    path, table = file
    for options, samples in [
        (["--columns", "a,b"], {"a": table["a"], "b": table["b"]}),
        (
            ["--column", "a", "--split", "2001-07-02"],
            {
                "before 2001-07-02": table["a"][:"2001-07-01"],
                "from 2001-07-02": table["a"]["2001-07-02":],
            },
        ),
    ]:
        found = json.loads(run_cli("compare", path, *options, "--format", "json")[1])
        expected = wr.compare({name: wr.analyse(y) for name, y in samples.items()}, "d")
        assert (found["format"], found["case"]) == (1, expected.case)
        assert found["pvalue"] == pytest.approx(expected.pvalue, abs=1e-4)
        assert [each["sample"] for each in found["samples"]] == list(samples)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--column", "a"], "one series and --split"),
        (["--column", "a", "--split", "soon"], "takes dates"),
        (["--column", "a", "--split", "2030-01-01"], "values before it and after it"),
        (["--columns", "a,z"], "z"),
    ],
)
def test_the_command_refuses(run_cli, file, options, cause):
    status, _, message = run_cli("compare", file[0], *options)
    assert status != 0
    assert cause in message
