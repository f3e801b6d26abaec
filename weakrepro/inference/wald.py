"""Wald and Lagrange multiplier tests, and the intervals and regions that invert a Wald test."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_count, as_number, as_vector
from weakrepro.exceptions import EstimationError, InputError
from weakrepro.inference.covariance import Covariance, Sandwich, estimate
from weakrepro.inference.restrictions import Restriction
from weakrepro.tables import pvalue

_WITHOUT_DEGREES = {"normal": "N(0, 1)", "W": "its limit law"}


@dataclass(frozen=True)
class HypothesisTest:
    """A statistic on ``df`` restrictions, and its p-value.

    Attributes
    ----------
    name : str
        What was tested, and how.
    statistic, pvalue : float
        The outcome.
    df : int
        The number of restrictions.
    law : str
        The distribution that gave the p-value.
    """

    name: str
    statistic: float
    pvalue: float
    df: int
    law: str

    def __str__(self) -> str:
        law = _WITHOUT_DEGREES.get(self.law, f"{self.law}({self.df})")
        return f"{self.name}: statistic {self.statistic:.4g} against {law}, p-value {pvalue(self.pvalue)}"


def quadratic_form(gap: Array, matrix: Array) -> float:
    """gap′ matrix⁻¹ gap, for a symmetric matrix in any units."""
    scale = np.sqrt(np.abs(matrix.diagonal()))
    if gap.size == 1 and scale[0]:
        return float(gap[0] ** 2 / matrix[0, 0])
    if not scale.all() or np.abs(np.linalg.eigvalsh(matrix / np.outer(scale, scale))).min() < 1e-14:
        raise EstimationError(
            "the hypothesis cannot be tested: it bears on something that the fit held fixed, "
            "or that the data do not identify"
        )
    return float(gap @ np.linalg.solve(matrix, gap))


def wald_test(theta: Array, covariance: Covariance, restriction: Restriction) -> HypothesisTest:
    """(Rθ̂ − r)′(RVR′)⁻¹(Rθ̂ − r), against the law that goes with V."""
    R, r = restriction
    statistic = quadratic_form(R @ theta - r, R @ covariance.matrix @ R.T)
    law = covariance.law_of(R)
    name = f"Wald test ({covariance.description})"
    return HypothesisTest(name, statistic, float(law.sf(statistic, len(R))), len(R), law.symbol)


def lm_test(sandwich: Sandwich, R: Array, cov: str, options: Mapping[str, Any]) -> HypothesisTest:
    """The LM test, as the Wald test of one Newton step from the restricted estimate, whose scores ``sandwich`` has."""
    chosen = estimate(sandwich, cov, options)
    step = sandwich.with_bread(options.get("bread", "outer")).bread @ sandwich.scores.mean(axis=0)
    test = wald_test(step, chosen, Restriction(R, np.zeros(len(R))))
    return replace(test, name=f"LM test ({chosen.description})")


def scales(covariance: Covariance) -> Array:
    """The square roots of the covariance's diagonal, or NaN for a fixed parameter."""
    diagonal = covariance.matrix.diagonal()
    return np.sqrt(np.where(diagonal > 0, diagonal, np.nan))


def marginal_pvalues(theta: Array, covariance: Covariance) -> Array:
    """The p-value of θᵢ = 0 for each i."""
    statistics = (theta / scales(covariance)) ** 2
    rows = np.eye(theta.size)[:, None]
    return np.array([covariance.law_of(R).sf(s, 1) for R, s in zip(rows, statistics, strict=True)])


def half_widths(covariance: Covariance, alpha: float) -> Array:
    """Half the length of each marginal interval of level 1 − ``alpha``."""
    as_number(alpha, "alpha", 0, 1)
    critical = [covariance.law_of(R).isf(alpha, 1) for R in np.eye(len(covariance.matrix))[:, None]]
    return np.sqrt(critical) * scales(covariance)


@dataclass(frozen=True)
class Region:
    """The joint confidence region {θ : (θ − centre)′ matrix⁻¹ (θ − centre) ≤ critical_value}.

    Attributes
    ----------
    centre : pandas.Series
        The estimates.
    matrix : pandas.DataFrame
        Their covariance, or its self-normalised stand-in.
    critical_value : float
        The bound on the quadratic form.
    """

    centre: pd.Series
    matrix: pd.DataFrame
    critical_value: float

    def contains(self, theta: ArrayLike | dict[str, float]) -> bool:
        """Whether the region holds a point, given by name or in the order of ``centre``.

        Parameters
        ----------
        theta : sequence or mapping
            The point.

        Returns
        -------
        bool
            True if the joint test does not reject it.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.conf_region().contains({"ar.L1": 0.9})
        False
        """
        named = pd.Series(theta)
        by_name = isinstance(theta, dict | pd.Series)
        point = as_vector(named.reindex(self.centre.index) if by_name else named, "the point")
        if point.size != self.centre.size:
            raise InputError(f"the point needs a value for each of {', '.join(self.centre.index)}")
        gap = point - self.centre.to_numpy()
        return quadratic_form(gap, self.matrix.to_numpy()) <= self.critical_value

    def boundary(self, points: int = 200) -> pd.DataFrame:
        """Points on the ellipse that bounds a region for two parameters.

        Parameters
        ----------
        points : int
            How many. The last repeats the first.

        Returns
        -------
        pandas.DataFrame
            A column for each of the two parameters.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> wr.ARMA(y, (2, 0)).fit().conf_region().boundary(100).shape
        (100, 2)
        """
        if self.centre.size != 2:
            raise InputError(f"a boundary needs 2 parameters; the region has {self.centre.size}")
        angles = np.linspace(0, 2 * np.pi, as_count(points, "points"))
        root = np.linalg.cholesky(self.critical_value * self.matrix.to_numpy())
        outline = np.column_stack([np.cos(angles), np.sin(angles)]) @ root.T
        return pd.DataFrame(outline + self.centre.to_numpy(), columns=self.centre.index)
