"""Run comparisons with R, and report them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import as_vector
from weakrepro.exceptions import InputError, UnavailableError, without_our_warnings
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.r import session
from weakrepro.r.objects import r_object
from weakrepro.r.validation import recordings, retries, stata, suite
from weakrepro.r.validation.comparison import RCase, with_a_note
from weakrepro.r.validation.own_fit.judging import validation_of
from weakrepro.r.validation.results import Validation, as_rows, row_of

STANDARDISED = (
    "The series was standardised to mean 0 and variance 1, since fracdiff and weakARMA depend on its units. "
    "So R's numbers here can differ from those of your own call. To check those, give validate your fit."
)

Answerer = Callable[[RCase], recordings.PeerAnswer]


def compare(cases: Iterable[RCase], answer: Answerer, again: Answerer | None = None) -> Validation:
    """Judge R's answer to each case. A case that R cannot run is listed, with R's message.

    Where R's estimate is worse than ours, ``again`` answers the case with R's other options.
    """
    rows = []
    skipped: dict[str, None] = {}  # in order, without repeats
    for case in cases:
        try:
            reply = answer(case)
        except UnavailableError as error:
            skipped[str(error)] = None
            continue
        except session.RError as error:
            skipped[f"{case.package} failed on {case.name}: {error}"] = None
            continue
        with without_our_warnings():  # they concern intervals, not agreement
            if again is None:
                judged = list(case.judge(reply.output))
            else:
                judged = retries.judged(case, reply.output, lambda rerun: again(rerun).output)
        rows += [row_of(case.package, case.name, with_a_note(each), reply[1:]) for each in judged]
    return Validation(as_rows(rows), list(skipped))


def _of_a_fit(fit: Any, y: ArrayLike | None, exog: ArrayLike | None, cov: Cov) -> Validation:
    fit = r_object(fit, "validate")
    covariance.check_request(cov, {})
    data: dict[str, Any] = {} if y is None else {"x": as_vector(y, "y", gaps=True)}
    if exog is not None:
        table = pd.DataFrame(exog)
        data |= {"xreg": table.to_numpy(float), "columns": np.array(table.columns, dtype=str)}
    evidence = session.ask("evidence_for_python", fit, **data)
    if "refusal" in evidence:
        raise InputError(evidence["refusal"].replace("give x", "give y"))
    return validation_of(evidence, cov)


def _with_stata(found: Validation, may_use_r: bool) -> Validation:
    reason = "Stata's tree rings, which R's tseries package must supply"
    if may_use_r:
        with suppress(UnavailableError):
            rows = compare([stata.case()], lambda case: stata.answer()).rows
            return Validation(pd.concat([found.rows, rows], ignore_index=True), found.skipped)
    return Validation(found.rows, [*found.skipped, reason])


def validate(
    y: ArrayLike | None = None,
    order: tuple[int, int] = (1, 1),
    *,
    live_up_to: float = math.inf,
    fit: Any = None,
    exog: ArrayLike | None = None,
    cov: Cov = "spectral",
) -> Validation:
    """Check a ``fit`` that you made in R. Or compare with R on the series ``y``, or on the package's own cases.

    For a fit, R's numbers stand beside ours in its units and signs, and three questions are answered. Do we get R's
    numbers by R's method? Is R at the best optimum? Do the conclusions change under robust errors?

    The package's cases run live where R's package is installed and the series has at most
    ``live_up_to`` values, and otherwise use recorded answers. Your own series needs R.

    Parameters
    ----------
    y : array, optional
        A series of your own. Without ``fit`` it is standardised. A fit that holds its series needs none.
    order : (int, int)
        The order fitted to ``y``, without ``fit``.
    live_up_to : float
        The longest of the package's series that R is asked about.
    fit : rpy2 object, str or path, optional
        Any fit that :func:`from_r` takes.
    exog : array or pandas.DataFrame, optional
        Its regressors, if it does not hold them.
    cov : str
        The covariance behind its robust errors: "iid", "mds", "spectral", "hac", "self-normalized",
        "small-sample", "keenan" or "taniguchi".

    Returns
    -------
    Validation
        A row for each quantity compared. ``to_html`` writes it as a page.

    Examples
    --------
    >>> import weakrepro as wr
    >>> found = wr.validate(wr.Process(d=0.3).simulate(200, rng=0), order=(0, 0))
    >>> found.passed
    True
    """
    if fit is not None:
        return _of_a_fit(fit, y, exog, cov)
    if exog is not None:
        raise InputError("exog is for a fit from R; give fit too")
    if y is not None:
        session.robjects()
        cases = suite.series_cases("your series", y, order)
        return replace(compare(cases, recordings.live, recordings.live), notes=[STANDARDISED])

    def answer(case: RCase) -> recordings.PeerAnswer:
        if case.size <= live_up_to:
            try:
                return recordings.live(case)
            except UnavailableError:
                pass
        return recordings.recorded(case)

    found = compare(suite.standard_cases(), answer, answer)
    found = _with_stata(found, may_use_r=live_up_to >= 0)
    if missing := len(suite.REAL) - len(suite.real_series()):
        found.skipped.append(
            f'{missing} real series; the indices need `weakrepro data fetch`, and the Nile the "paper" extra'
        )
    return found
