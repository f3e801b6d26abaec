"""The half of a result that concerns the parameters: estimates, intervals and tests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_number
from weakrepro.exceptions import UnsupportedError, WeakReproWarning
from weakrepro.inference import covariance, wald
from weakrepro.inference.covariance import Cov, Covariance
from weakrepro.inference.restrictions import Hypothesis, parse, position
from weakrepro.inference.wald import HypothesisTest, Region
from weakrepro.models.estimate import Estimate
from weakrepro.models.lagrange import under_null
from weakrepro.models.specification import Kind


@dataclass(frozen=True, repr=False, eq=False)
class ParameterInference(Generic[Kind]):
    """Estimates under one covariance estimator."""

    model: Kind
    estimate: Estimate
    cov_type: Cov
    cov_options: Mapping[str, Any]
    covariance: Covariance
    warnings: tuple[WeakReproWarning, ...]

    def __dir__(self) -> list[str]:
        """Leaves out ``estimate``, which answers in the units of the scaled series."""
        return [name for name in super().__dir__() if name != "estimate"]

    def _labelled(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=list(self.model.names), name=name, dtype=float, copy=True)

    @property
    def params(self) -> pd.Series:
        """The estimates, indexed "ar.L1", …, "ma.L1", …, "d"."""
        return self._labelled(self.estimate.theta, "estimate")

    @property
    def bse(self) -> pd.Series:
        """Standard errors. They are NaN under self-normalisation, which estimates no variance."""
        factor = 1.0 if self.covariance.is_variance else np.nan
        return self._labelled(factor * wald.scales(self.covariance), "se")

    @property
    def tvalues(self) -> pd.Series:
        """Each estimate over its standard error, or NaN where it has none."""
        return (self.params / self.bse).rename("tvalue")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each parameter being zero."""
        return self._labelled(wald.marginal_pvalues(self.estimate.theta, self.covariance), "pvalue")

    def cov_params(self) -> pd.DataFrame:
        """The estimated covariance matrix of the parameters."""
        if not self.covariance.is_variance:
            raise UnsupportedError(
                "self-normalisation estimates no covariance matrix; "
                'use conf_int(), conf_region() or with_cov("spectral")'
            )
        names = list(self.model.names)
        return pd.DataFrame(self.covariance.matrix, index=names, columns=names, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """A confidence interval for each parameter."""
        half = wald.half_widths(self.covariance, alpha)
        return pd.DataFrame({"lower": self.params - half, "upper": self.params + half})

    def conf_region(self, names: Sequence[str] | None = None, alpha: float = 0.05) -> Region:
        """A joint confidence region for several parameters."""
        if names is None:
            names = self.params.index[self.estimate.is_free]
        names = [names] if isinstance(names, str) else list(names)
        R = np.eye(len(self.model.names))[[position(name, self.model.names) for name in names]]
        return Region(
            centre=self.params[names],
            matrix=pd.DataFrame(R @ self.covariance.matrix @ R.T, index=names, columns=names),
            critical_value=self.covariance.law_of(R).isf(as_number(alpha, "alpha", 0, 1), len(R)),
        )

    def with_cov(self, cov: Cov, **options: Any) -> Self:
        """The same fit under another covariance estimator."""
        chosen = covariance.estimate(self.estimate.sandwich, cov, options)
        return replace(self, cov_type=cov, cov_options=options, covariance=chosen)

    def wald_test(self, hypothesis: Hypothesis, r: ArrayLike | None = None) -> HypothesisTest:
        """Test linear restrictions on the parameters."""
        restriction = parse(_paired(hypothesis, r), self.model.names)
        return wald.wald_test(self.estimate.theta, self.covariance, restriction)

    def lm_test(
        self,
        hypothesis: Hypothesis,
        r: ArrayLike | None = None,
        *,
        cov: Cov | None = None,
        **options: Any,
    ) -> HypothesisTest:
        """The Lagrange multiplier test, on the data that gave the estimates.

        ``cov="iid"`` gives the classical LM, and with ``bread="hessian"`` LM*.
        """
        if cov is None:
            cov = self.cov_type
            options = {**self.cov_options, **options}
        covariance.check_request(cov, options)
        estimate = self.estimate
        sandwich, R = under_null(
            estimate.sample, self.model.dynamics, _paired(hypothesis, r), estimate.restriction
        )
        return wald.lm_test(sandwich, R, cov, options)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """The estimates and their inference as one table."""
        iid = self.with_cov("iid").bse.rename("se_iid")
        table = pd.concat([self.params, self.bse, iid, self.pvalues, self.conf_int(alpha)], axis=1)
        return table.rename_axis("term")


def _paired(hypothesis: Any, r: ArrayLike | None) -> Hypothesis:
    return hypothesis if r is None else (hypothesis, r)
