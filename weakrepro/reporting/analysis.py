"""The call with which every page of ``weakrepro report`` begins, also those that users have saved."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from weakrepro.analysis.decisions import study_of
from weakrepro.data.reading import read_series
from weakrepro.data.transforms import Transform
from weakrepro.inference.covariance import Cov
from weakrepro.models.estimators.estimate import Method
from weakrepro.reporting.sections import Analysis

_NAMES = {
    "none": "the series {}",
    "log-returns": "the return of {}",
    "squared-returns": "the squared return of {}",
    "abs-returns": "the absolute return of {}",
    "log-squared-returns": "the log squared return of {}",
}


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
    model: str = "farima",
    order: tuple[int, int] | None = None,
    method: Method = "ls",
    cov: Cov = "spectral",
    steps: int = 20,
    *,
    name: str | None = None,
    adapt: bool = False,
) -> Analysis:
    """Read a file with the options ``reading`` of :func:`read_series`, and analyse its series.

    With ``adapt``, the model allows for seasons, unit roots and gaps, and forecast intervals are adaptive.
    The pages that version 0.1.0 saved do not pass it.
    """
    raw = _read(file, dict(reading or {}), keeps_gaps=adapt)
    study = study_of(raw, kind, model, order, method, cov, steps, adapt)
    if name is None:
        name = Path(file).name if raw.name is None else f"“{raw.name}” in {Path(file).name}"
        if where := (reading or {}).get("where"):
            name += f" ({', '.join(map(str, where.values()))})"
    name = f"the logarithm of {name}" if study.is_logged else _NAMES[study.kind].format(name)
    return Analysis(**vars(study), file=file, name=name)
