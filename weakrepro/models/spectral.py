"""Models given by a spectral density of the user's own, and fractional Gaussian noise."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, special

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import BoundaryWarning, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics
from weakrepro.models.base import Model
from weakrepro.models.estimate import Estimate
from weakrepro.models.frequency import Periodogram, one_step, whittle
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.newton import Minima, descend_in_python
from weakrepro.numerics.space import Space, coordinates, make_space
from weakrepro.numerics.spectrum import Spectrum, periodogram
from weakrepro.numerics.starts import spread
from weakrepro.numerics.whittle import Contrast


def fgn_density(frequencies: Array, H: float) -> Array:
    """The spectral density of fractional Gaussian noise with Hurst index H, up to a constant."""
    turns = frequencies / (2 * np.pi)
    return np.sin(frequencies / 2) ** 2 * (
        special.zeta(2 * H + 1, turns) + special.zeta(2 * H + 1, 1 - turns)
    )


class SpectralModel(Model):
    """A stationary series whose spectral density is known up to its scale and a few parameters.

    Derivatives are numerical. ``sigma2`` is the innovation variance, and residuals come from the
    causal factor of the density, applied around the circle.

    Parameters
    ----------
    y, mean
        As for :class:`ARMA`.
    density : callable
        ``density(frequencies, *parameters)``, positive on (0, π].
    bounds : mapping
        A finite range (low, high) for each parameter, by name.

    Examples
    --------
    ``SpectralModel(y, fgn_density, {"H": (0.01, 0.99)}).fit()``
    """

    topic = "whittle"
    methods: ClassVar[Mapping[str, Callable[..., Estimate]]] = {
        "whittle": whittle,
        "one-step": one_step,
    }

    def __init__(
        self,
        y: ArrayLike,
        density: Callable[..., Array],
        bounds: Mapping[str, tuple[float, float]],
        *,
        mean: str | float = "sample",
    ) -> None:
        ranges = [as_vector(pair, f"the bounds of {name}") for name, pair in bounds.items()]
        if not ranges or any(pair.size != 2 or pair[0] >= pair[1] for pair in ranges):
            raise ValueError(
                "bounds must give a range (low, high) for each of one or more parameters"
            )
        self.density, self.bounds = density, np.array(ranges).T.copy()
        self.names, self.order, self.title = tuple(bounds), (0, 0), "Spectral model"
        if mean == "estimate":
            raise ValueError('a spectral model takes mean="sample" or a known number')
        super().__init__(y, mean)

    def space(self, restriction: Restriction) -> Space:
        return make_space(self.bounds, [], *restriction)

    def _log_gain(self, n: int, theta: Array) -> Array:
        """ℓ = −log density at the Fourier frequencies j = 1, …, ⌊n/2⌋."""
        values = np.asarray(
            self.density(2 * np.pi / n * np.arange(1, n // 2 + 1), *theta), dtype=float
        )
        if values.shape != (n // 2,) or not (np.isfinite(values) & (values > 0)).all():
            point = dict(zip(self.names, theta.tolist(), strict=True))
            raise ValueError(
                f"density must give a finite positive value for each frequency, but does not at {point}"
            )
        return -np.log(values)

    def _differences(self, n: int, theta: Array) -> tuple[Array, Array]:
        """∂ℓ and ∂²ℓ, from points that stay within the bounds."""
        h = 1e-4 * np.minimum(self.bounds[1] - self.bounds[0], np.maximum(np.abs(theta), 1.0))
        centre, moves = np.clip(theta, self.bounds[0] + h, self.bounds[1] - h), np.diag(h)
        middle = self._log_gain(n, centre)
        up, down = (
            np.array([self._log_gain(n, centre + sign * move) for move in moves])
            for sign in (1, -1)
        )
        bend, second = up + down - 2 * middle, np.empty((h.size, *up.shape))
        for a, b in product(range(h.size), repeat=2):
            if a == b:
                second[a, a] = bend[a] / h[a] ** 2
            elif a < b:
                both = sum(
                    self._log_gain(n, centre + sign * (moves[a] + moves[b])) for sign in (1, -1)
                )
                second[a, b] = second[b, a] = (both - 2 * middle - bend[a] - bend[b]) / (
                    2 * h[a] * h[b]
                )
        return (up - down) / (2 * h[:, None]), second

    def _contrast(self, n: int, spectrum: Spectrum, theta: Array) -> Contrast:
        power, share = spectrum[:2]
        gain, (slopes, second) = self._log_gain(n, theta), self._differences(n, theta)
        weight, slopes = (
            0.5 * power * np.exp(gain - share @ gain),
            slopes - (slopes @ share)[:, None],
        )
        value, outer = float(weight.sum()), slopes * weight @ slopes.T
        evaluation = value, slopes @ weight, outer + second @ (weight - value * share), outer
        return Contrast(evaluation, 0.5 * slopes * share @ slopes.T, 2 * value)

    def _minimise(
        self, contrast: Callable[[Array], Contrast], space: Space, start: Array | None
    ) -> Minima:
        def objective(_: Any, theta: Array) -> Any:
            return contrast(theta).evaluation

        shares = 0.5 + 0.45 * np.vstack(
            [np.zeros(len(self.names)), spread(4 * len(self.names) - 2, len(self.names))]
        )
        points = (
            self.bounds[0] + shares * (self.bounds[1] - self.bounds[0])
            if start is None
            else [start]
        )
        return descend_in_python(
            objective,
            None,
            space,
            np.array([coordinates(space, point) for point in points]),
            0.3,
            1e-11,
        )

    def periodogram(self, x: Array) -> Periodogram:
        contrast = partial(self._contrast, x.size, periodogram(x, 0, 0))
        return Periodogram(contrast, partial(self._minimise, contrast))

    def minimise(self, space: Space, start: Array | None) -> Minima:
        return self.periodogram(self.x).minimise(space, start)

    def log_slopes(self, theta: Array) -> Array:
        slopes = self._differences(self.nobs, theta)[0]
        return slopes - slopes.mean(axis=1, keepdims=True)

    def _causal(self, even: Array) -> np.ndarray:
        """The transform of the positive lags of a function given at j = 1, …, ⌊n/2⌋."""
        # Under a power law, the value at λ₁/2π makes the sum over frequencies equal the integral.
        at_zero = even[..., :1] + (even[..., :1] - even[..., 1:2]) * np.log2(2 * np.pi)
        cepstrum = fft.irfft(np.concatenate([at_zero, even], axis=-1), self.nobs)
        cepstrum[..., 0] = cepstrum[..., (self.nobs + 1) // 2 :] = 0
        return fft.rfft(cepstrum)

    def derivatives(self, theta: Array) -> Derivatives:
        white = fft.rfft(self.x) * np.exp(self._causal(self._log_gain(self.nobs, theta)))
        slopes = fft.irfft(white * self._causal(self.log_slopes(theta)), self.nobs)
        _, _, hessian, outer = self.periodogram(self.x).contrast(theta).evaluation
        J = slopes @ slopes.T / self.nobs
        return Derivatives(fft.irfft(white, self.nobs), slopes, J, J + hessian - outer)

    def mean_variance(self, estimate: Estimate) -> float:
        return np.nan  # it depends on the density below the first Fourier frequency

    def diagnose(self, estimate: Estimate) -> list[WeakReproWarning]:
        on_edge = (np.abs(self.bounds - estimate.theta) < 1e-9).any(axis=0) & estimate.is_free
        found = [
            BoundaryWarning(
                f"{self.names[i]} is on a bound, {diagnostics.INVALID}. Widen its bounds."
            )
            for i in np.flatnonzero(on_edge)
        ]
        return [*found, *diagnostics.degenerate(estimate)]

    def predict(
        self, estimate: Estimate, steps: int, regimes: ArrayLike | None
    ) -> tuple[Array, Array]:
        raise ValueError("a model given by its spectral density has no forecasts; fit a FARIMA")

    def equations(self, theta: Array, level: str) -> list[str]:
        name = getattr(self.density, "__name__", "density")
        return [
            f"Spectral density proportional to {name}(frequency, {', '.join(f'{value:.4f}' for value in theta)})"
        ]
