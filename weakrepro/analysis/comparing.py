""":func:`compare`: is a parameter the same in several series, or in several periods of one?"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd

from weakrepro.analysis.answer import differences_of
from weakrepro.analysis.equality_test import Compared, EqualityTest
from weakrepro.analysis.study import Study
from weakrepro.calendars import as_times
from weakrepro.exceptions import DataError, InputError
from weakrepro.inference.equality import correlations_of
from weakrepro.models.results.results import Results
from weakrepro.models.selection import Selection

_ASKING = (
    "Give independent=True for separate periods or unrelated series, "
    "or independent=False for series observed on the same dates"
)


def _fits_of(name: str, item: Any) -> dict[str, Results]:
    """By parameter, the fit that estimates it."""
    if isinstance(item, Study):
        return _fits_of(name, item.answer.fit or item.fit) | item.inquiry.questions()
    fit = item.fit if isinstance(item, Selection) else item
    if not isinstance(fit, Results):
        raise InputError(
            f"{name!r} must be the result of fit(), select_order or analyse, not {type(item).__name__}"
        )
    return dict.fromkeys(fit.params.index[fit.estimate.is_free], fit)


def compared(fit: Results, parameter: str) -> Compared:
    """A fit's part in a comparison. Its d is that of the series before any ordinary difference."""
    shift = differences_of(fit) if parameter == "d" else 0
    return Compared(fit, fit.sets.plausibility(parameter, shift))


def _members(items: Mapping[Any, Any], parameter: str) -> dict[str, Compared]:
    members = {}
    for name, item in items.items():
        fits = _fits_of(name, item)
        if parameter not in fits:
            reason = (
                f". {item.inquiry.reason}" if isinstance(item, Study) and parameter == "d" else ""
            )
            raise InputError(
                f"{name!r} has no estimate of {parameter!r}; it has {', '.join(fits) or 'none'}{reason}"
            )
        if isinstance(item, Study) and parameter in item.inquiry.questions():
            members[name] = Compared(fits[parameter], item.inquiry.plausibility(parameter))
        else:
            members[name] = compared(fits[parameter], parameter)
    return members


def _any_overlap(indexes: Sequence[pd.Index]) -> bool:
    return any(a.min() <= b.max() and b.min() <= a.max() for a, b in combinations(indexes, 2))


def _on_common_labels(
    members: Mapping[str, Compared], parameter: str, is_asked: bool, starts: Sequence[int] | None
) -> list[pd.Series] | None:
    """Each sample's influence, on dates or positions that can be matched. None if no samples overlap."""
    influences = [each.fit.sets.influence(parameter) for each in members.values()]
    times = [as_times(each.index) for each in influences]
    if starts is not None:
        times = [each.index + start for each, start in zip(influences, starts, strict=True)]
    undated = [name for name, dates in zip(members, times, strict=True) if dates is None]
    if not undated:
        dated = [each.set_axis(dates) for each, dates in zip(influences, times, strict=True)]
        return [each.groupby(level=0).sum() for each in dated] if _any_overlap(times) else None
    indexes = [each.index for each in influences]
    are_numbered = all(index.dtype.kind in "iuf" and index.is_unique for index in indexes)
    if are_numbered and not _any_overlap(indexes):
        return None
    if not is_asked:
        raise InputError(
            f"{undated[0]!r} has no dates, so it is unknown whether the samples overlap in time. {_ASKING}"
        )
    samples = [each.fit.estimate.sample for each in members.values()]
    if are_numbered and all(sample.labels is not None for sample in samples):
        return influences
    if len({sample.length for sample in samples}) > 1:
        raise DataError("series without dates must have one length to be matched; give them dates")
    return [
        each.set_axis(np.flatnonzero(sample.index.isin(each.index)))
        for each, sample in zip(influences, samples, strict=True)
    ]


def equality_test(
    members: Mapping[str, Compared],
    parameter: str,
    independent: bool | None,
    starts: Sequence[int] | None = None,
) -> EqualityTest:
    """:func:`compare`, once each sample has given its estimate.

    ``starts`` places samples without dates in time, as R's ts does. Each is the number of a sample's first step.
    """
    if len(members) < 2:
        raise InputError("a comparison needs two or more fits or studies")
    if not isinstance(independent, bool | np.bool_ | None):
        raise InputError(f"independent must be True, False or None; got {independent!r}")
    correlations = np.eye(len(members))
    if independent:
        return EqualityTest(parameter, "independent", members, correlations)
    influences = _on_common_labels(members, parameter, independent is not None, starts)
    if influences is None:
        return EqualityTest(parameter, "separate", members, correlations)
    return EqualityTest(parameter, "overlapping", members, correlations_of(influences))


def compare(
    fits: Mapping[str, Results | Selection | Study],
    parameter: Literal["d", "trend"] | str = "d",
    *,
    independent: bool | None = None,
) -> EqualityTest:
    """Test that a parameter is the same in several series, or in separate periods of one series.

    The test joins the profile likelihoods behind the confidence sets, so it holds where standard errors mislead.
    Where the dates overlap, it allows for the correlation of the estimates. Holidays may differ.
    Choose the date that parts two periods before you see their estimates.

    Parameters
    ----------
    fits : mapping
        By name, two or more results of ``fit``, :func:`select_order` or :func:`analyse`.
    parameter : str
        One that they all estimate. The parameter d is that of the series before any ordinary difference.
    independent : bool, optional
        By default the dates decide. Without dates you must say: True for separate periods or unrelated series,
        and False for series whose positions are the same dates.

    Returns
    -------
    EqualityTest
        The p-value, a table of the estimates, the differences of each pair, and a plot.

    Examples
    --------
    >>> import weakrepro as wr
    >>> slow = wr.analyse(wr.Process(d=0.4).simulate(2000, rng=0))
    >>> fast = wr.analyse(wr.Process(d=0.0).simulate(2000, rng=1))
    >>> wr.compare({"slow": slow, "fast": fast}, "d", independent=True).pvalue < 0.05
    True
    """
    if not isinstance(fits, Mapping):
        raise InputError('fits must map names to fits or studies, as in {"CAC": one, "DAX": other}')
    if not isinstance(parameter, str):
        raise InputError(f'parameter must be one name, such as "d"; got {parameter!r}')
    return equality_test(_members(fits, parameter), parameter, independent)
