"""The call with which every page of ``weakrepro report`` begins, also those that users have saved."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.decisions import FamilyName, study_of
from weakrepro.analysis.study import PageSettings, Study
from weakrepro.data.reading import read_series
from weakrepro.data.transforms import Transform
from weakrepro.inference.covariance import Cov
from weakrepro.models.estimators.methods import Method
from weakrepro.reporting import advice, findings, sections
from weakrepro.reporting.parts import agreement, forecasts, memory, model

_SECTIONS = {
    name: item
    for module in (sections, findings, advice, memory, model, forecasts, agreement)
    for name, item in vars(module).items()
    if getattr(item, "__module__", None) == module.__name__
}


class Page(NamedTuple):
    """What a page calls ``found``. Saved pages ask it by name for each section, and for parts of the study."""

    study: Study

    def __getattr__(self, name: str) -> Any:
        study = self.study
        if name in ("title", "forecast"):
            return _SECTIONS[name](study)
        if name in _SECTIONS:
            return partial(_SECTIONS[name], study)
        if name == "assessment":
            return study.memory
        owners = study.robustness, study.page, study.inquiry
        return getattr(next((each for each in owners if name in dir(each)), study), name)


def _read(file: str, options: dict[str, Any], keeps_gaps: bool) -> pd.Series:
    """With its gaps in their place, if dropping them would shift a regular series."""
    raw = read_series(file, **options)
    if keeps_gaps and "gaps" not in options and raw.attrs.get("shifts_lags"):
        return read_series(file, gaps="keep", **options)
    return raw


def analyse(
    file: str,
    reading: Mapping[str, Any] | None = None,
    kind: Transform | None = None,
    model: FamilyName = "farima",
    order: tuple[int, int] | None = None,
    method: Method | None = "ls",
    cov: Cov | None = "spectral",
    steps: int = 20,
    *,
    name: str | None = None,
    period: float | None = None,
    adapt: bool = False,
    trend: bool = False,
    keep_outliers: bool = False,
) -> Page:
    """Read a file with the options ``reading`` of :func:`read_series`, and analyse its series.

    Without ``kind``, market prices become absolute returns. With ``adapt``, the analysis is that of
    :func:`weakrepro.analyse`. The pages that version 0.1.0 saved do not pass it,
    and get no logarithm, season or difference.
    """
    reading = dict(reading or {})
    raw = _read(file, reading, keeps_gaps=adapt)
    is_market = pretests.looks_like_a_market if adapt else pretests.looks_like_prices
    was_guessed = kind is None and is_market(raw)
    kind = kind or ("abs-returns" if was_guessed else "none")
    if reading.get("gaps") == "drop" and raw.attrs.get("shifts_lags"):
        raw = raw.reset_index(drop=True)  # the user chose to close the gaps
    study = study_of(raw, kind, model, order, method, cov, period, adapt, trend, keep_outliers)
    if name is None:
        name = Path(file).name if raw.name is None else f"“{raw.name}” in {Path(file).name}"
        if where := reading.get("where"):
            name += f" ({', '.join(map(str, where.values()))})"
    if kind == "none":
        name = f"the series {name}"
    return Page(replace(study, page=PageSettings(name, steps, file, was_guessed, adapt)))
