"""Standard errors for regressors that few dates identify, such as the dummy of an event.

The fit makes the residuals on those dates sum to zero, so their scores say little about the noise, and any
sandwich variance is far too small. The iid variance is used instead, raised if those residuals are large.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError
from weakrepro.inference.laws import ChiSquare, Law

FEW = 30  # dates
SMALL_SHARE = 0.1  # of all dates. A normal regressor rests on a third of them
LARGEST_DUMMY = 0.25  # the share of all dates, beyond which a dummy is an ordinary regressor


def rests_on_few_dates(values: Array, whitened: Array) -> np.ndarray:
    """For each regressor: whether it is a dummy of few dates, or few dates carry its information.

    That second number is (Σw²)²/Σw⁴, for the regressor w after the model's filter.
    """
    n = values.shape[1]
    unusual = np.count_nonzero(values != np.median(values, axis=1, keepdims=True), axis=1)
    squares = whitened * whitened
    carrying = squares.sum(axis=1) ** 2 / (squares * squares).sum(axis=1)
    return (unusual <= min(FEW, LARGEST_DUMMY * n)) | (carrying <= min(FEW, SMALL_SHARE * n))


def corrected(robust: Array, iid: Array, white: Array, few: list[int], others: list[int]) -> Array:
    """The ``robust`` covariance with new rows and columns for the regressors ``few``. ``white`` is White's.

    Their estimates are a regression on the estimates of the ``others``, which keep their covariance, plus a
    remainder. The remainder has its iid covariance, scaled up where White's variance exceeds the iid one.
    """
    slopes = np.linalg.solve(iid[np.ix_(others, others)], iid[np.ix_(others, few)]).T
    remainder = iid[np.ix_(few, few)] - slopes @ iid[np.ix_(others, few)]
    factors = np.sqrt(np.maximum(white.diagonal()[few] / iid.diagonal()[few], 1.0))
    mixing = np.eye(len(robust))
    mixing[few] = 0.0
    mixing[np.ix_(few, others)] = slopes
    matrix = mixing @ robust @ mixing.T
    matrix[np.ix_(few, few)] += np.outer(factors, factors) * remainder
    return matrix


@dataclass(frozen=True)
class LawWithFewDates:
    """The law of a Wald statistic: χ² if it tests only the regressors ``few``, and otherwise ``own``."""

    own: Callable[[Array], Law]
    few: list[int]
    is_variance: bool

    def __call__(self, R: Array) -> Law:
        if not np.delete(R, self.few, axis=1).any():
            return ChiSquare()
        if not self.is_variance and R[:, self.few].any():
            raise UnsupportedError(
                "self-normalisation cannot test a regressor that rests on few dates together with "
                'other parameters; use with_cov("spectral")'
            )
        return self.own(R)
