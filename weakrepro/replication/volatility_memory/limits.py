"""The limits of the estimators: Theorems 3.1, 3.2, 4.3, 5.1 and 5.2."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.processes.volatility import FIEGARCH, LMSV
from weakrepro.replication import theorems
from weakrepro.replication.derivation import Step, steps_table
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, controlled, listed
from weakrepro.replication.volatility_memory.cases import (
    CASES,
    NON_STATIONARY,
    PLAIN,
    SIZES,
    STATIONARY,
    WITH_NOISE,
    Case,
    draws,
    exact_bias,
)
from weakrepro.replication.volatility_memory.information import (
    deviation,
    information,
    scaled_errors,
    whitened,
)
from weakrepro.tables import Markup, markdown_table

BIAS_SIZES = (2**13, 2**16, 2**19, 2**22)
WITH_THETA = (*STATIONARY, *NON_STATIONARY)
TOO_WIDE = CASES[PLAIN]._replace(exponent=0.75)
SHORT_MEMORY = {
    "LMSV": Case(LMSV(0.0, [0.5]), "plain", 0.6),
    "FIEGARCH": Case(FIEGARCH(0.0, [0.5], leverage=-0.8, magnitude=1.0), "plain", 0.6),
}


def median_errors(run: Runner, name: str) -> list[float]:
    """The median absolute error in d, at each size."""
    return [float(np.median(np.abs(draws(run, name, n)["error"]))) for n in SIZES]


def _theta_errors(run: Runner, name: str) -> list[float]:
    """The median relative error in the noise-to-signal ratio."""
    truth = CASES[name].theta[-1]
    return [
        float(np.median(np.abs(draws(run, name, n)["theta"][:, -1] / truth - 1))) for n in SIZES
    ]


def _rates(name: str) -> Array:
    """(m/n)^2d, the rate in Theorem 3.2."""
    case = CASES[name]
    return np.array([(case.bandwidth(n) / n) ** (2 * case.source.d) for n in SIZES])


@of_draws
def consistency_steps(run: Runner) -> Markup:
    """The steps of Theorems 3.1 and 3.2, under P1."""
    errors = median_errors(run, WITH_NOISE)
    rows = [
        Step(
            "Step 1: error on the expected periodogram",
            [exact_bias(CASES[WITH_NOISE], n) for n in SIZES],
            0.0,
        ),
        Step("Step 2: median error in d", errors, 0.0),
        Step("Step 3: that error over the rate", list(errors / _rates(WITH_NOISE)), 0.0),
        Step("Step 4: median relative error in θ", _theta_errors(run, WITH_NOISE), 0.0),
    ]
    return steps_table(SIZES, rows)


def relative_biases(case: Case) -> Array:
    """The exact bias in standard deviations, at each of the longer sizes."""
    return np.array([exact_bias(case, n) / deviation(case, n) for n in BIAS_SIZES])


@of_draws
def bias_table(run: Runner) -> Markup:
    """Those biases, and the simulated one at the largest size that is simulated."""
    rows = []
    for name in (PLAIN, *WITH_THETA):
        simulated = draws(run, name, SIZES[-1])["error"].mean() / deviation(CASES[name], SIZES[-1])
        rows.append(
            [name, *(f"{bias:z.2f}" for bias in (simulated, *relative_biases(CASES[name])))]
        )
    sizes = (f"$2^{{{n.bit_length() - 1}}}$" for n in BIAS_SIZES)
    return markdown_table(["Case", "Simulated, $2^{16}$", *sizes], rows)


def standardised(run: Runner, name: str) -> list[Array]:
    """At each size, the errors in d less their exact bias, over their standard deviation."""
    case = CASES[name]
    return [
        (draws(run, name, n)["error"] - exact_bias(case, n)) / deviation(case, n) for n in SIZES
    ]


def _scaled_biases(case: Case) -> Array:
    return np.array([np.sqrt(case.bandwidth(n)) * abs(exact_bias(case, n)) for n in BIAS_SIZES])


def _joint_errors(run: Runner, name: str) -> list[Array]:
    """Those of (d̂, θ̂), which are independent N(0, 1) if the inverse information is their covariance."""
    return [
        whitened(scaled_errors(run, name, n), np.linalg.inv(information(CASES[name], n)))
        for n in SIZES
    ]


def _is_bounded(name: str, ratios: Array) -> Check:
    criterion = "The error over the rate does not grow"
    return Check(
        "Theorem 3.2",
        f"Rate: {name}",
        criterion,
        listed(ratios, ".3g"),
        bool(ratios[-1] <= ratios[0]),
    )


def _consistency_checks(run: Runner) -> Iterator[Check]:
    for name, case in CASES.items():
        estimates = [case.source.d + draws(run, name, n)["error"] for n in SIZES]
        yield from theorems.limit_in_probability("Theorem 3.1", name, estimates, case.source.d)
    for name in WITH_THETA:
        errors = np.array(median_errors(run, name))
        bandwidths = np.array([CASES[name].bandwidth(n) for n in SIZES])
        yield from controlled(
            partial(_is_bounded, name), errors / _rates(name), "the rate 1/m", errors * bandwidths
        )
        estimates = [draws(run, name, n)["theta"][:, -1] for n in SIZES]
        yield from theorems.limit_in_probability(
            "Theorem 3.2", f"θ: {name}", estimates, CASES[name].theta[-1]
        )


def _normality_checks(run: Runner) -> Iterator[Check]:
    for theorem, name in (("Theorem 5.1", PLAIN), *(("Theorem 4.3", name) for name in WITH_THETA)):
        yield from theorems.normal_limit(theorem, f"Less its bias: {name}", standardised(run, name))
    # The bias of the non-stationary cases does not fall at any size within reach: see bias_table.
    for theorem, name in (("Theorem 5.1", PLAIN), *(("Theorem 4.3", name) for name in STATIONARY)):
        yield from controlled(
            partial(theorems.vanishes, theorem, f"√m × bias, to n = 2²²: {name}"),
            _scaled_biases(CASES[name]),
            "P0 with too large an m",
            _scaled_biases(TOO_WIDE),
        )
    for name in STATIONARY:
        yield from theorems.normal_limit(
            "Theorem 4.3", f"Joint law of d and θ: {name}", _joint_errors(run, name)
        )
    for name, case in SHORT_MEMORY.items():
        z = [draws(run, f"{name}, d = 0", n, case)["error"] / deviation(case, n) for n in SIZES]
        yield from theorems.normal_limit("Theorem 5.2", f"{name}, d = 0", z)


def checks(run: Runner) -> Iterator[Check]:
    """Consistency, then normality."""
    yield from _consistency_checks(run)
    yield from _normality_checks(run)
