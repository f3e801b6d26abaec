"""d in each index by each method, and what robust errors change."""

from typing import Any

import numpy as np

from weakrepro.analysis.decisions import analyse
from weakrepro.analysis.sentence import in_words
from weakrepro.data.transforms import transform
from weakrepro.exceptions import without_our_warnings
from weakrepro.inference.equality import CRITICAL
from weakrepro.memory.local import local_whittle
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.replication.from_record.summaries import of_all_prices
from weakrepro.replication.regime_changes import application as closures
from weakrepro.replication.runner import Runner
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.replication.weak_farima import application
from weakrepro.tables import Markup, markdown_columns, pvalue, signed

PUBLISHED = "Squared returns, least squares, d from 0 to ½ (weak FARIMA)"
WHITTLE = "Squared returns, Whittle (fast Whittle)"
ONE_STEP = "Squared returns, one step (fast Whittle)"
PLAIN = "Log squares, local Whittle without noise"
WITH_NOISE = "Log squares, local Whittle with noise (volatility memory)"
OURS = "Log squares, signal plus noise (our answer)"


@of_all_prices
def answers(run: Runner) -> dict[str, Any]:
    """By index, what the default call says of its volatility."""
    found = {}
    for title, prices in at_hand(four_indices()).items():
        answer = analyse(prices.close, transform="abs-returns").answer
        assert answer.fit is not None
        found[title] = {
            "d": answer.d,
            "set": answer.conf_set,
            "conclusion": answer.conclusion,
            "n": answer.fit.nobs,
        }
    return found


def _rival(title: str) -> float:
    """When d may be negative, its lowest value among the minima that a 5% test cannot tell from the best."""
    fit = application.fit(title, (-0.5, 0.5))
    return min([fit.params["d"], *fit.modes.loc[fit.modes["distance"] < CRITICAL, "d"]])


@of_all_prices
def by_method(run: Runner) -> dict[str, Any]:
    """By method and index: d, and the ends of its 95% interval."""
    found: dict[str, Any] = {}
    for title, prices in at_hand(four_indices()).items():
        model = FARIMA(transform(prices.close, "squared-returns"), (1, 1), (0, 0.5))
        logs = transform(prices.close, "log-squared-returns")
        with without_our_warnings():
            fits = {
                PUBLISHED: application.fit(title),
                WHITTLE: model.fit("whittle"),
                ONE_STEP: model.fit("one-step"),
            }
            rows = {
                name: [fit.params["d"], *fit.conf_int(method="wald").loc["d"]]
                for name, fit in fits.items()
            }
            for name, local in (
                (PLAIN, local_whittle(logs)),
                (WITH_NOISE, local_whittle(logs, model="noise")),
            ):
                rows[name] = [local.d, *local.conf_int(finite=True)]
        for name, row in rows.items():
            found.setdefault(name, {})[title] = row
    return found


@of_all_prices
def robustness(run: Runner) -> dict[str, Any]:
    """By index, three results under the usual errors and under robust ones, and the rival to long memory."""
    found = {}
    for title, prices in at_hand(four_indices()).items():
        dated = at_hand(closures.samples())[title].close
        returns = ARMA(transform(prices.close), (1, 0)).fit()
        regimes = RegimeARMA(transform(dated), closures.after_closure(dated.index), (1, 0)).fit()
        with without_our_warnings():
            squares = application.fit(title)
            found[title] = {
                "se": [squares.with_cov("iid").bse["d"], squares.bse["d"]],
                "white": [fit.pvalues.iloc[0] for fit in (returns.with_cov("iid"), returns)],
                "closure": [
                    fit.wald_test("ar.L1[closed] = ar.L1[open]").pvalue
                    for fit in (regimes.with_cov("iid"), regimes)
                ],
                "rival": _rival(title),
            }
    return found


def _cell(d: float, interval: str) -> Markup:
    return Markup(f"{signed(d)} [({interval})]{{.printed}}")


def table(run: Runner) -> Markup:
    """A row for each method, and a column for each index."""
    columns = {}
    for title, answer in answers(run).items():
        column = {}
        for name, each in by_method(run).items():
            d, lower, upper = each[title]
            column[name] = _cell(d, in_words([(lower, upper)]))
        column[OURS] = Markup(
            f"**{_cell(answer['d'], in_words(answer['set'])).replace(' [', '** [')}"
        )
        columns[title] = column | {"Returns other than 0": Markup(f"{answer['n']:,}")}
    return markdown_columns(columns)


def ratios(run: Runner) -> np.ndarray:
    """The robust standard error of d over the usual one, in each index."""
    return np.array([each["se"][1] / each["se"][0] for each in robustness(run).values()])


def robust_table(run: Runner) -> Markup:
    """Each result with the usual errors, and then with robust ones."""
    columns = {}
    for title, each in robustness(run).items():
        column = {}
        for label, key in (
            ("Standard error of d", "se"),
            ("P-value for white returns", "white"),
            ("P-value for no effect of closures", "closure"),
        ):
            for kind, value in zip(("usual", "robust"), each[key], strict=True):
                column[f"{label}, {kind}"] = f"{value:.3f}" if key == "se" else pvalue(value)
        columns[title] = column
    return markdown_columns(columns)
