"""The one place where R's signs, means and constants become ours, and ours become R's."""

import math
from collections.abc import Mapping

import numpy as np

from weakrepro.checks import Array
from weakrepro.r.session import Output

# The sign of the MA coefficients in θ(L) = 1 ± Σ maⱼLʲ. Ours is +1.
MA_SIGN = {"stats": 1, "longmemo": 1, "fracdiff": -1, "arfima": -1, "weakARMA": -1}
# How many of the latest values a forecast uses, where that is not all.
FORECAST_WINDOW = {"arfima": 1001}


def parameters(package: str, output: Mapping[str, Array]) -> Array:
    """Our θ = (ar, ma, d), and any seasonal three, from a package's estimates. longmemo reports H = d + ½."""
    d = output["H"] - 0.5 if "H" in output else output.get("d", np.empty(0))
    sar, sma, sd = (output.get(name, np.empty(0)) for name in ("sar", "sma", "sd"))
    sign = MA_SIGN[package]
    return np.concatenate([output["ar"], sign * output["ma"], d, sar, sign * sma, sd])


def arguments(package: str, ar: Array, ma: Array, d: float) -> dict[str, Array | float]:
    """Our parameters as a package takes them."""
    return {"ar": ar, "ma": MA_SIGN[package] * ma, "d": d}


def standardised(y: Array) -> Array:
    """What R is given: fracdiff and weakARMA depend on the level and the units of the data.

    R is then told that the mean is 0, which matches our removal of the sample mean.
    """
    return (y - y.mean()) / y.std()


def log_likelihood(package: str, output: Output, n: int) -> float:
    """The Gaussian log-likelihood with its constants, which arfima leaves out."""
    left_out = n / 2 * math.log(2 * math.pi * math.e) if package == "arfima" else 0.0
    return output["loglik"].item() - left_out


def forecast_deviations(output: Output) -> Array:
    """Standard errors over σ̂, since arfima divides its σ̂² by n − k and we by n."""
    return output["se"] / np.sqrt(output["sigma2"])


def whittle_variance(output: Output, n: int) -> float:
    """Our residual variance over the frequencies below π, from longmemo's Σ I/f."""
    return 4 * math.pi * output["objective"].item() / n
