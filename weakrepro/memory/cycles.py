"""Finding a cycle, fixed or evolving, and taking it out.

A fixed cycle is a peak far above the periodogram around it, with its harmonics. An evolving cycle is a correlation of
the residuals at one lag.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import fft, special

from weakrepro.calendars import usual_periods
from weakrepro.checks import Array
from weakrepro.exceptions import without_our_warnings
from weakrepro.models.farima import FARIMA
from weakrepro.models.sample.rebuilding import rebuilt
from weakrepro.processes.differencing import MAX_PERIOD

PADDING = 4
ROUNDING = 1e-9  # as a share of the series' spread
CANDIDATES = 3  # peaks that are tried in each round
MOST_WAVES = 8
MOST_HARMONICS = 12
MOST_CLEAR = 60  # further harmonics
EVERY_SEASON = 31  # a whole period up to this has all its harmonics

# Tuned: scripts/tuning/cycles.py.
FALSE_ALARM = 0.005  # the chance of finding a cycle of either kind where there is none
FALSE_HARMONIC = 0.001  # that of adding one that is not there, once a cycle is found
FEWEST_CYCLES = 2.5
NEIGHBOURS = 15  # on each side of a peak
NEAR = 0.3  # two frequencies are the same if they drift apart by less than this many cycles in all
SHORTEST_EVOLVING = 4
LEAST_EVOLVING = 0.1  # the autocorrelation of the residuals at the period
SHARP = 0.25  # in steps: a period known this closely is not a whole number by chance


@dataclass(frozen=True)
class Cycle:
    """A seasonal pattern: fixed waves at some ``frequencies``, and an AR term at the ``period``."""

    period: float
    frequencies: tuple[float, ...] = ()  # in cycles a step
    seasonal_ar: float = 0.0

    def waves(self, times: Array) -> pd.DataFrame:
        """The regressors of the fixed part, named by their periods."""
        columns = {}
        for frequency in self.frequencies:
            angle = 2 * np.pi * frequency * times
            columns[f"cos {1 / frequency:.4g}"] = np.cos(angle)
            if frequency < 0.5 - 1e-9:
                columns[f"sin {1 / frequency:.4g}"] = np.sin(angle)
        return pd.DataFrame(columns, pd.RangeIndex(times.size))


def _waves(frequency: float, n: int) -> Array:
    angle = 2 * np.pi * frequency * np.arange(n)
    return np.array([np.cos(angle), np.sin(angle)])


def _fitted(rows: Array, z: Array) -> Array:
    """The least-squares coefficients, from the dates on which ``z`` is observed."""
    if (is_missing := np.isnan(z)).any():
        rows = rows[:, ~is_missing]
        z = z[~is_missing]
    return np.linalg.lstsq(rows @ rows.T, rows @ z, rcond=1e-10)[0]


def _less(rows: Array, z: Array) -> Array:
    return z - _fitted(rows, z) @ rows


def _power(z: Array, size: int | None = None) -> Array:
    """The squared Fourier transform of a centred series, to which a gap adds nothing."""
    return np.abs(fft.rfft(np.nan_to_num(z), size)) ** 2


def _refined(z: Array, frequency: float) -> float:
    """The frequency of the best sinusoid near ``frequency``, by Gauss–Newton steps on its sum of squares."""
    n = z.size
    time = np.linspace(-0.5, 0.5, n)
    for _ in range(3):
        waves = _waves(frequency, n)
        rows = np.vstack([waves, waves * time])
        a, b, da, db = _fitted(rows, z)
        turn = (b * da - a * db) / (2 * np.pi * max(a * a + b * b, 1e-300))
        frequency = min(frequency + float(np.clip(turn, -0.25, 0.25)) / n, 0.5)
    return frequency


def _around(frequency: float, n: int) -> np.ndarray:
    """The indices of the Fourier frequencies on both sides of ``frequency``."""
    place = frequency * n
    near = np.arange(max(int(place - NEIGHBOURS), 1), min(int(place + NEIGHBOURS), n // 2) + 1)
    return near[np.abs(near - place) > 0.5]


def _levelled(rest: Array, frequencies: tuple[float, ...], root: float) -> Array:
    """``rest`` with small waves put back. A removed wave leaves a hole in the periodogram, which an ARMA would fit."""
    n = rest.size
    filtered = rest[1:] - root * rest[:-1]
    sizes = np.sqrt(_power(filtered - np.nanmean(filtered), n))
    for frequency in frequencies:
        gain = abs(1 - root * np.exp(2j * np.pi * frequency))
        size = np.median(sizes[_around(frequency, n)]) / (n * gain)
        rest = rest + (size if frequency == 0.5 else 2 * size) * _waves(frequency, n)[0]
    return rest


def _pvalue(z: Array, frequency: float) -> float:
    """The p-value of an F test of a sinusoid at ``frequency``, against the periodogram around it."""
    n = z.size
    rest = _less(_waves(frequency, n), z)
    near = _around(frequency, n)
    background = 2 * np.mean(_power(rest)[near]) / np.count_nonzero(~np.isnan(z))
    ratio = np.nansum(z * z - rest * rest) / max(background, 1e-20 * n)
    return float((1 + max(ratio, 0) / near.size) ** -near.size)


def _background(power: Array) -> Array:
    """The running median of a periodogram that is ``PADDING`` times as fine as the Fourier frequencies."""
    from scipy import ndimage

    medians = ndimage.median_filter(power[::PADDING], 2 * NEIGHBOURS + 1, mode="mirror")
    return np.repeat(medians, PADDING)[: power.size] + 1e-300


def _peaks(z: Array) -> list[float]:
    """The frequencies at which the periodogram stands highest above its running median."""
    from scipy import ndimage

    size = fft.next_fast_len(PADDING * z.size, real=True)
    power = _power(z, size)
    heights = power / _background(power)
    heights[: int(FEWEST_CYCLES * size / z.size)] = 0
    is_top = power == ndimage.maximum_filter1d(power, 2 * PADDING + 1)
    return (np.argsort(-heights * is_top)[:CANDIDATES] / size).tolist()


def _clear_harmonics(z: Array, period: float, root: float) -> list[float]:
    """The harmonics of a long period that stand out of the noise, the largest first. A sharp profile has dozens.

    ``z`` has passed an AR filter with this ``root``. The noise is what its mean at each phase leaves.
    """
    phases = (np.arange(z.size) % period).astype(int)
    noise = z - pd.Series(z).groupby(phases).transform("mean").to_numpy()
    size = fft.next_fast_len(PADDING * z.size, real=True)
    harmonics = np.arange(1, int(period / 2) + 1) / period
    places = np.minimum(np.round(harmonics * size).astype(int), size // 2)
    power = _power(z, size)[places]
    # The means empty one ordinate in each cycle, which lowers the median to this quantile of the others.
    quantile = (0.5 - period / z.size) / (1 - period / z.size)
    ratios = power / _background(_power(noise, size))[places] * -np.log1p(-quantile)
    is_clear = (1 + ratios / NEIGHBOURS) ** -NEIGHBOURS < FALSE_HARMONIC
    sizes = power / np.abs(1 - root * np.exp(2j * np.pi * harmonics)) ** 2
    return harmonics[is_clear][np.argsort(-sizes[is_clear])][:MOST_CLEAR].tolist()


def _without_waves(x: Array, cycle: Cycle, root: float) -> Array:
    """``x`` less the cycle's waves, which are fitted after an AR filter with this ``root``."""
    waves = cycle.waves(np.arange(x.size)).to_numpy()
    z = x[1:] - root * x[:-1]
    is_seen = ~np.isnan(z)
    filtered = (waves[1:] - root * waves[:-1])[is_seen]
    centred = filtered - filtered.mean(axis=0), z[is_seen] - z[is_seen].mean()
    return x - waves @ np.linalg.lstsq(*centred)[0]


def _strongest_waves(z: Array, periods: list[float]) -> list[float]:
    """The frequencies of significant sinusoids, found one at a time. The calendar's ``periods`` need less evidence."""
    n = z.size
    found: list[float] = []
    expected = [1 / period for period in periods if n >= FEWEST_CYCLES * period]
    for _ in range(MOST_WAVES):
        tried = [_refined(z, peak) for peak in _peaks(z)]
        chances = {
            each: PADDING * n * _pvalue(z, each) for each in tried if each * n >= FEWEST_CYCLES
        }
        chances |= {each: len(expected) * _pvalue(z, each) for each in expected}
        best = min(chances, key=chances.__getitem__, default=None)
        if best is None or chances[best] > FALSE_ALARM:
            break
        found.append(best)
        z = _less(_waves(best, n), z)
    return found


def _is_harmonic(frequency: float, period: float, n: int) -> bool:
    order = round(frequency * period)
    return order >= 1 and abs(frequency - order / period) * n < NEAR * np.sqrt(order)


def _period_of(found: list[float], periods: list[float], n: int) -> float:
    """The period with the most of ``found`` as harmonics: the calendar's, else a whole number, else any."""
    lowest = min(found)
    multiples = [order / lowest for order in (1, 2, 3, 4)]
    whole = [float(round(each)) for each in multiples]
    uncertainty = NEAR / (n * lowest**2)  # of the period of the lowest wave
    if len(found) == 1 and 2 * uncertainty > SHARP:
        whole = whole[:1]  # some multiple would be near a whole number by chance
    candidates = [*sorted(periods), *whole, *multiples]
    usable = [each for each in candidates if each >= 2 and n >= (FEWEST_CYCLES - NEAR) * each]
    return max(usable, key=lambda period: sum(_is_harmonic(each, period, n) for each in found))


def _fixed_cycle(x: Array, periods: list[float]) -> tuple[Cycle | None, Array]:
    """Any deterministic cycle, and ``x`` less that cycle. An AR(1) filter keeps a trend from leaking into it."""
    x = x - np.nanmean(x)
    root = min(max(np.nanmean(x[1:] * x[:-1]) / np.nanmean(x * x) * (1 - 1 / x.size), 0.0), 0.99)
    z = x[1:] - root * x[:-1]
    z -= np.nanmean(z)
    if not np.nanstd(z) or not (found := _strongest_waves(z / np.nanstd(z), periods)):
        return None, x
    period = _period_of(found, periods, z.size)
    own = [each for each in found if _is_harmonic(each, period, z.size)]
    orders = range(1, int(period / 2) + 1)
    if period % 1 or period > EVERY_SEASON:
        highest = max(round(each * period) for each in own) if own else 1
        orders = orders[: min(highest + 1, MOST_HARMONICS)]
    others = [each for each in found if each not in own or round(each * period) > len(orders)]
    cycle = Cycle(period, (*(order / period for order in orders), *others))
    rest = _without_waves(x, cycle, root)
    for each in sorted({period, *periods}):
        is_long = EVERY_SEASON < each <= z.size / FEWEST_CYCLES
        if is_long and np.nanstd(rest) > ROUNDING * np.nanstd(x):
            z = rest[1:] - root * rest[:-1]
            known = np.array(cycle.frequencies)
            clear = _clear_harmonics(z - np.nanmean(z), each, root)
            if new := [one for one in clear if np.abs(known - one).min() * z.size > 1]:
                cycle = Cycle(period, (*cycle.frequencies, *new))
                rest = _without_waves(x, cycle, root)
    return cycle, _levelled(rest, cycle.frequencies, root)


def _evolving_period(resid: Array, periods: list[float]) -> int | None:
    """The lag at which residuals are most clearly correlated, or the least divisor of it that is clear too."""
    n = resid.size
    last = min(n // 5, MAX_PERIOD)
    if last < SHORTEST_EVOLVING:
        return None

    def products(x: Array) -> Array:
        size = fft.next_fast_len(2 * n, real=True)
        return fft.irfft(np.abs(fft.rfft(x, size)) ** 2, size)[: last + 2]

    sums = products(resid)
    scores = sums / np.sqrt(np.maximum(products(resid**2), 1e-300))
    lags = np.arange(SHORTEST_EVOLVING, last + 1)
    chances = special.ndtr(-scores[lags]) * np.where(
        np.isin(lags, periods), len(periods), lags.size
    )
    is_peak = sums[lags] > 2 * np.maximum(sums[lags - 1], sums[lags + 1])
    is_clear = (chances < FALSE_ALARM) & is_peak & (sums[lags] > LEAST_EVOLVING * sums[0])
    if not is_clear.any():
        return None
    best = lags[is_clear][scores[lags[is_clear]].argmax()]
    return int(next(lag for lag in lags[is_clear] if best % lag == 0))


def without_cycle(x: Array, labels: pd.Index | None) -> tuple[Cycle | None, Array]:
    """Any cycle in ``x``, and the series without it. A seasonal AR filter shortens it, and repeats each gap."""
    periods = [] if labels is None else usual_periods(labels)
    scale = np.nanmax(x) - np.nanmin(x)
    cycle, x = _fixed_cycle(x, periods)
    if np.nanmax(x) - np.nanmin(x) < ROUNDING * scale:
        return cycle, x
    share = np.mean(~np.isnan(x))  # the factor by which a rebuilt series understates a long lag
    whole = x if share == 1 else rebuilt(x[None]).rows[0]
    with without_our_warnings():
        resid = FARIMA(whole, (1, 0), (-0.5, 1.5)).fit("whittle", "iid").estimate.resid[1:]
        period = _evolving_period(
            resid - resid.mean(), [*periods, *([cycle.period] if cycle else [])]
        )
        if period is None:
            return cycle, x
        fit = FARIMA(whole, (1, 0), (-0.5, 1.5), seasonal=(1, 0, period)).fit("whittle", "iid")
    root = min(float(fit.estimate.theta[-1] / share), 1.0)
    cycle = (
        Cycle(period, seasonal_ar=root)
        if cycle is None
        else Cycle(max(cycle.period, period), cycle.frequencies, root)
    )
    return cycle, x[period:] - root * x[:-period]
