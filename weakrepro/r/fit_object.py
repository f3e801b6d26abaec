"""A fit as an R object."""

from typing import Any

import numpy as np
import pandas as pd

from weakrepro.inference.covariance import Covariance
from weakrepro.models.summary import FitRecord
from weakrepro.r import session


def as_r_fit(
    record: FitRecord, summary: str, matrix: pd.DataFrame, covariance: Covariance, resid: pd.Series
) -> Any:
    """The object behind :meth:`Results.to_r`."""
    laws = map(covariance.law_of, np.eye(len(matrix))[:, None])
    return session.call(
        "as_fit",
        names=np.array(matrix.index.tolist(), dtype=str),
        coef=record.table["estimate"],
        vcov=matrix,
        df=[getattr(law, "freedom", np.inf) for law in laws],
        resid=resid,
        sigma2=record.sigma2,
        loglik=record.llf,
        summary=summary,
    )
