"""The transformation of Box and Cox (1964), its inverse, and the choice of its power.

For a negative λ a forecast has no mean or variance, and the delta method approximates both. A bound beyond the
transform's range is 0, or ∞.
"""

from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from weakrepro.checks import Array, as_number
from weakrepro.exceptions import DataError, InputError
from weakrepro.processes.differencing import Differencing

Power: TypeAlias = float | Literal["auto"] | None

FULLER_SHARE = 0.02
LEAST_OFFSET = 1e-300  # for a series that has only been 0
LARGEST_POWER = 5.0
AUTO_POWERS = np.linspace(0, 1, 21).round(2)  # from logarithms to no transformation
MOST_LAGS = 12  # of the autoregression that stands for the model while the power is chosen
VALUES_PER_LAG = 15
LATEST = 20_000  # values, which choose the power
MOST_LOST_DIGITS = 6  # of a small y^λ, when 1 is subtracted; beyond that, y gets another unit
LARGEST_EXPONENT = 100  # of y^λ, whose square must be a float
OF_VARIANCES: Any = object()  # as a power, it asks for Fuller's logarithm
NODES = 60  # of the Gauss–Hermite rule


class BoxCox(NamedTuple):
    """(y^λ − 1)/λ, which is log y at λ = 0. The ``power`` is λ, and y is measured in ``unit``.

    A measure of variance can be 0. Its logarithm is Fuller's, log(y + c) − c/(y + c), where c is the ``offset``.
    """

    power: float
    unit: float = 1.0
    offset: float = 0.0

    @classmethod
    def for_variances(cls, values: Array) -> "BoxCox":
        """Fuller's logarithm, with the usual share of the mean as its offset."""
        require_variances(values)
        return cls(0.0, offset=max(FULLER_SHARE * float(np.nanmean(values)), LEAST_OFFSET))

    def apply(self, values: Array) -> Array:
        """The transformed values. A gap stays a gap."""
        if self.offset:
            require_variances(values)
            return np.log(values + self.offset) - self.offset / (values + self.offset)
        require_positive(values)
        return special.boxcox(values / self.unit, self.power)

    def invert(self, values: Array) -> Array:
        """Back in the data's units. Beyond the transformation's range that is 0, or ∞ if λ is negative."""
        if self.offset:
            share = special.wrightomega(np.log(self.offset) - values)  # c/(y + c)
            return np.maximum(self.offset / share - self.offset, 0.0)
        is_beyond = self.power * values <= -1
        limit = 0.0 if self.power > 0 else np.inf
        return np.where(is_beyond, limit, self.unit * special.inv_boxcox(values, self.power))

    def moments(self, mean: Array, se: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation, in the data's units, of a normal variable on the transformed scale.

        They do not exist for a negative λ, where the delta method stands in.
        """
        median = self.invert(mean)
        with np.errstate(over="ignore", invalid="ignore"):
            if self.power == 0:
                average = median * np.exp(se**2 / 2)
                return average, average * np.sqrt(np.expm1(se**2))
            if self.power < 0:
                relative = se * (median / self.unit) ** -self.power
                return median * (1 + (1 - self.power) * relative**2 / 2), median * relative
        nodes, weights = special.roots_hermitenorm(NODES)
        weights /= weights.sum()
        values = self.invert(mean[:, None] + se[:, None] * nodes)
        average = values @ weights
        return average, np.sqrt((values - average[:, None]) ** 2 @ weights)

    def of(self, name: str) -> str:
        """The transformation of a variable, in print."""
        if self.unit != 1:
            name = f"{name}/{self.unit:g}"
        return f"log({name})" if self.power == 0 else f"boxcox({name}, {self.power:g})"


def smeared_moments(mean: Array, se: Array, resid: Array) -> tuple[Array, Array]:
    """The mean and the standard deviation of exp(x), given forecasts of x whose errors are far from normal.

    The last shock has the law of the residuals (Duan 1983). The earlier ones have small weights, and count as normal.
    """
    earlier = se**2 - se[0] ** 2
    ratios = np.exp(resid)
    average = np.exp(mean + earlier / 2) * ratios.mean()
    return average, average * np.sqrt(np.exp(earlier) * np.mean(ratios**2) / ratios.mean() ** 2 - 1)


def require_variances(values: Array) -> None:
    """Refuse a series that cannot measure a variance."""
    if (bad := np.flatnonzero(values < 0)).size:
        raise DataError(
            f"a variance cannot be negative, but value {bad[0] + 1:,} is {values[bad[0]]:g}; "
            "give the squared returns, and not the returns or their log squares"
        )


def require_positive(values: Array) -> None:
    """Refuse a series that has no Box–Cox transformation."""
    if (bad := np.flatnonzero(values <= 0)).size:
        raise DataError(
            f"boxcox needs positive values, but value {bad[0] + 1:,} is {values[bad[0]]:g} "
            f"({bad.size:,} such value(s)); leave out boxcox, or add a constant to the series"
        )


def power_likelihood(
    values: Array, power: float, differencing: Differencing, regressors: Array | None = None
) -> float:
    """The Gaussian log-likelihood of positive ``values`` at a power λ, up to a constant.

    An autoregression of the transformed differences, fitted by least squares, stands for the model.
    The last term is the Jacobian of the transformation.
    """
    values = values[-LATEST:] / np.nanmedian(values)
    x = differencing.apply(special.boxcox(values, power))
    lags = min(x.size // VALUES_PER_LAG, MOST_LAGS)
    columns = [sliding_window_view(x, lags + 1)[:, ::-1], np.ones((x.size - lags, 1))]
    if regressors is not None:
        columns.append(differencing.apply(regressors[:, -LATEST:]).T[lags:])
    table = np.hstack(columns)
    is_complete = ~np.isnan(table).any(axis=1)
    if is_complete.sum() <= table.shape[1]:
        raise DataError('too few consecutive values for boxcox="auto"; give a number, such as 0')
    target = table[is_complete, 0]
    design = table[is_complete, 1:]
    resid = target - design @ np.linalg.lstsq(design, target)[0]
    logs = np.log(values[-len(table) :][is_complete])
    return float(-resid.size / 2 * np.log(resid @ resid + 1e-300) + (power - 1) * logs.sum())


def as_boxcox(
    power: Any, values: Array, differencing: Differencing, regressors: Array | None
) -> BoxCox | None:
    """The transformation that the user's argument ``boxcox`` asks for."""
    if power is None:
        return None
    if power is OF_VARIANCES:
        return BoxCox.for_variances(values)
    if isinstance(power, bool | np.bool_) or (isinstance(power, str) and power != "auto"):
        raise InputError(
            f'boxcox must be a number, such as 0 for logarithms, or "auto"; got {power!r}'
        )
    require_positive(values)
    if isinstance(power, str):
        power = max(
            AUTO_POWERS, key=lambda each: power_likelihood(values, each, differencing, regressors)
        )
    power = as_number(power, "boxcox", -LARGEST_POWER, LARGEST_POWER)
    digits = np.log10(np.nanmedian(values))
    is_representable = -MOST_LOST_DIGITS < power * digits < LARGEST_EXPONENT
    return BoxCox(power, 1.0 if is_representable else 10.0 ** round(digits))
