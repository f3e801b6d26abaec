"""Errata by group, informative claims, joint tests and controls."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from weakrepro.replication import claims, findings, theorems
from weakrepro.replication.causes import Cause, Erratum
from weakrepro.replication.fast_whittle.cumulants import contradiction
from weakrepro.replication.fast_whittle.race import speed_verdict
from weakrepro.replication.findings import estimated, exact
from weakrepro.replication.joint import Entry, joint_pvalue

PRINTED = claims.published("weak-farima", "Table 3")  # 48 numbers with three decimals
FIRST = next(iter(PRINTED))

ERRATUM = Erratum("slip", "why", "what follows")


def near(cell, offset):
    """A finding at that offset from the printed number, with a tolerance of about 0.1."""
    return estimated(float(PRINTED[cell]) + offset, 1.0)


def judged(table):
    everything = defaultdict(lambda: claims.or_no_data({}), {"Table 3": table})
    found = claims.judge("weak-farima", everything)
    return {(c.row, c.column): c for c in found if c.item == "Table 3"}


def with_mistake(ours, by_mistake, **exceptions):
    """A table whose cells are one group. ``first`` gives other offsets for the first cell."""
    offsets = dict.fromkeys(PRINTED, (ours, by_mistake))
    if "first" in exceptions:
        offsets[FIRST] = exceptions["first"]
    return {
        cell: near(cell, a).or_by_mistake(near(cell, b), ERRATUM, group="all")
        for cell, (a, b) in offsets.items()
    }


@pytest.mark.parametrize(
    ("first", "verdict"),
    [
        ((0.5, 0.02), "erratum"),
        ((0.05, 0.02), "erratum"),  # ours is within tolerance by coincidence
        ((0.01, 0.05), "undecided"),  # and here it is also the nearer
        ((0.01, 0.0101), "reproduced"),  # the mistake changes no digit
        ((0.5, 0.3), "differs"),
    ],
)
def test_a_cell_in_a_group_that_carries_a_mistake(first, verdict):
    found = judged(with_mistake(0.5, 0.02, first=first))
    assert found.pop(FIRST).verdict == verdict
    assert {claim.verdict for claim in found.values()} == {"erratum"}


def test_one_lucky_cell_does_not_show_a_mistake():
    assert judged(with_mistake(0.5, 0.3, first=(0.5, 0.0)))[FIRST].verdict == "differs"


def test_a_mistake_that_does_no_better_is_not_shown():
    found = judged(with_mistake(0.05, 0.0))
    assert {claim.verdict for claim in found.values()} == {"reproduced"}


@given(st.floats(-0.3, 0.3), st.floats(-0.3, 0.3))
def test_an_erratum_is_nearer_and_within_its_recorded_tolerance(ours, by_mistake):
    claim = judged(with_mistake(0.5, 0.02, first=(ours, by_mistake)))[FIRST]
    gap = abs(claim.by_mistake - float(claim.published))
    if claim.verdict == "erratum":
        assert gap < abs(claim.recomputed - float(claim.published))
        assert gap <= claim.mistake_tolerance * (1 + 1e-8)
    else:
        assert abs(by_mistake) > 0.1 or abs(by_mistake) >= abs(ours) - 0.00051


def test_a_claim_is_informative_if_its_wrong_design_would_miss():
    def is_informative(control, offset=0.01):
        table = {cell: near(cell, offset) for cell in PRINTED}
        if control:
            table[FIRST] = table[FIRST].against(control, "another noise")
        return judged(table)[FIRST].informative

    wild = estimated(float(PRINTED[FIRST]) + 5, 100.0)
    controls = near(FIRST, 0.2), near(FIRST, 0.05), wild, None
    assert list(map(is_informative, controls)) == [True, False, False, False]
    assert is_informative(near(FIRST, 0.05), offset=0.0)  # we give every printed digit


def test_a_number_that_contradicts_its_row_never_reproduces():
    table = {cell: exact(float(text)) for cell, text in PRINTED.items()}
    table[FIRST] = table[FIRST].contradicted("why")
    assert (judged(table)[FIRST].verdict, judged(table)[FIRST].note) == ("undecided", "why")
    assert contradiction("0.3000", "0.4000", "0.5000") == ""
    assert "0.3338" in contradiction("0.3242", "0.0793", "0.3388")


def table_of_means(rng, shift):
    """Thirty cells from three samples, strongly correlated within each."""
    entries = []
    for sample in "abc":
        theirs, ours = (
            rng.standard_normal((count, 1)) + 0.5 * rng.standard_normal((count, 10))
            for count in (1000, 500)
        )
        for printed, draws in zip(theirs.mean(axis=0) + shift, ours.T, strict=True):
            entries.append(Entry(findings.mean_of(draws, 1000), f"{printed:.3f}", sample))
    return entries


def test_the_joint_test_has_its_level_and_more_power_than_the_cells():
    rng = np.random.default_rng(0)
    pvalues = [joint_pvalue(table_of_means(rng, 0.0)) for _ in range(300)]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001
    shifted = [table_of_means(rng, 0.12) for _ in range(50)]
    cells_missed = np.mean([not claims.matches(*entry[:2]) for t in shifted for entry in t])
    assert cells_missed < 0.25
    assert np.mean([joint_pvalue(table) < 0.05 for table in shifted]) > 0.7


def test_the_joint_test_of_many_independent_cells_is_chi_square():
    rng = np.random.default_rng(1)
    finding = findings.mean_of(rng.standard_normal(1000), 1000)
    error = finding.allowance(0.0) / findings.STANDARD_ERRORS
    z = 1.1 * rng.standard_normal(240)
    entries = [
        Entry(finding, f"{finding.value + error * each:.9f}", str(i)) for i, each in enumerate(z)
    ]
    assert joint_pvalue(entries) == pytest.approx(stats.chi2.sf(z @ z, z.size), rel=1e-3)


def test_rates_that_cannot_vary_do_not_dilute_a_joint_test():
    miss = Entry(findings.percentage(np.arange(1000) < 50, 1000), "8.0", "a")
    certain = [
        Entry(findings.percentage(np.ones(1000, bool), 1000), "100.0", str(i)) for i in range(50)
    ]
    assert joint_pvalue([miss, *certain]) == pytest.approx(joint_pvalue([miss]))


def test_a_limit_needs_a_distance_that_falls_into_the_noise():
    z = np.random.default_rng(0).standard_normal((1000, 2))

    def is_normal(*biases):
        return theorems.tends_to_normal("", "", [z + bias for bias in biases]).met

    def is_one(*biases):
        return theorems.tends_to_mean("", "", "", [1 + z + bias for bias in biases], 1.0).met

    for is_met in (is_normal, is_one):
        assert is_met(1, 0.5, 0)
        assert not is_met(2, 1, 0.5)
        assert not is_met(0.5, 1, 0)


def test_a_check_passes_only_if_its_control_fails():
    criterion = partial(theorems.vanishes, "Theorem", "case")
    check, control = theorems.controlled(criterion, [4, 2, 1], "flat", [4, 4, 4])
    assert (control.is_control, control.control_of) == (True, "case")
    for rows, result in [
        ([check, control], "passes"),
        ([check, replace(control, met=True)], "not resolved"),
        ([replace(check, met=False), control], "not resolved"),
        ([replace(check, met=False, is_falling=False), control], "fails"),
    ]:
        assert theorems.results(rows) == {("Theorem", "case"): result}


def test_a_distance_that_levels_off_does_not_vanish():
    assert theorems.vanishes("", "", [1, 0.3, 0.09]).met
    assert not theorems.vanishes("", "", np.add([1, 0.1, 0.01], 0.3)).met


@given(st.floats(0.1, 10), st.floats(0, 5), st.floats(0, 5))
def test_a_limit_and_its_half_double_or_opposite_never_both_pass(limit, bias, spread):
    z = np.random.default_rng(0).standard_normal((200, 2))
    samples = [limit + (bias + spread * z) / 3**step for step in range(3)]
    check, *controls = theorems.limit_in_probability("", "", samples, limit)
    assert [each.control_name for each in controls] == list(theorems.NEAR)
    assert not (check.met and any(each.met for each in controls[:-1]))


def test_a_bias_that_hides_the_limit_leaves_it_not_resolved():
    z = np.random.default_rng(0).standard_normal((200, 2))
    samples = [1 - bias + 0.01 * z for bias in (4.0, 2.5, 1.6)]
    assert set(theorems.results(theorems.limit_in_probability("", "", samples, 1.0)).values()) == {
        "not resolved"
    }


@pytest.mark.parametrize("variance", [0.5, 1, 2])
def test_500_draws_tell_a_normal_law_from_its_neighbours(variance):
    z = np.random.default_rng(0).standard_normal(500) * variance**0.5
    (result,) = theorems.results(theorems.normal_limit("", "", [z, z])).values()
    assert (result == "passes") == (variance == 1)


def test_a_cause_found_by_search_makes_a_miss_a_conjecture_and_changes_no_match():
    guess = Cause("We guessed.", "conjecture")
    found = judged(
        {cell: near(cell, 0.5 * (cell == FIRST)).else_because(guess) for cell in PRINTED}
    )
    assert found.pop(FIRST).verdict == "conjecture"
    assert {claim.verdict for claim in found.values()} == {"reproduced"}


def test_a_band_has_the_quantiles_of_a_law_without_a_mean():
    band = findings.in_a_band(stats.cauchy.ppf((np.arange(10**6) + 0.5) / 10**6) + 5)
    assert band.value == pytest.approx(5)
    assert band.allowance(6.0) == pytest.approx(stats.cauchy.isf(findings.CHANCE / 2), rel=1e-3)


@pytest.mark.parametrize(
    ("times", "longest", "work", "verdict"),
    [
        (2, 2, 2, "holds"),
        (1, 2, 2, "holds for long series"),
        (1, 1, 2, "holds for work, but not for time"),
        (1, 1, 1, "does not hold"),
    ],
)
def test_the_verdict_on_speed_follows_the_figures(times, longest, work, verdict):
    assert speed_verdict(*np.array([[times], [longest], [work]])) == verdict


def test_a_gain_in_time_with_one_exponent_is_not_called_no_gain():
    times, longest, work = np.array([[0.9, 1.0], [1.1, 3.0], [1.7, 5.6]])
    assert speed_verdict(times, longest, work) == "holds for long series with δ = 0.7"
