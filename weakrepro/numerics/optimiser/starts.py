"""Starting points for minimising a FARIMA objective."""

from functools import lru_cache

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.optimiser.space import Space, coordinates
from weakrepro.numerics.polynomials import to_partial


def spread(count: int, dimension: int) -> Array:
    """Quasi-random points in (−1, 1)^dimension: a Kronecker sequence, from the generalised golden ratio."""
    root = 2.0
    for _ in range(30):
        root = (1 + root) ** (1 / (dimension + 1))
    return (
        2 * ((0.5 + np.outer(np.arange(1, count + 1), root ** -np.arange(1, dimension + 1))) % 1)
        - 1
    )


@lru_cache(maxsize=64)
def _default_starts(p: int, q: int, fractional: bool) -> Array:
    """Starting points as partial autocorrelations of φ and θ, and then d as a share of its range.

    Competing minima arise where an AR root and an MA root nearly cancel, or where either imitates
    (1 − L)^d. So the points lie along the ridges of cancelling roots, real and complex.
    """

    def start(ar: tuple[float, ...], ma: tuple[float, ...], share: float = 0.5) -> Array:
        row = np.zeros(p + q + 1)
        row[: min(len(ar), p)] = ar[:p]
        row[p : p + min(len(ma), q)] = ma[:q]
        row[-1] = share
        return row

    rows = [start((), ())]
    if fractional:
        if p:
            rows += [start((0.9,), (), 0.05), start((), (), 0.95)]
        if q:
            rows.append(start((), (0.9,), 0.9))
    elif q:
        rows += [start((), (0.9,)), start((), (-0.9,))]
    if p and q:
        rows += [start((r,), (r,)) for r in (-0.995, -0.95, -0.6, 0.6, 0.95, 0.995)]
        if fractional:
            rows += [start((0.93,), (0.75,), 0.3), start((0.8,), (0.98,), 0.95)]
    if p > 1 and q > 1:
        for modulus, count in ((0.85, 6), (0.97, 24)):
            for angle in np.pi * (np.arange(count) + 0.5) / count:
                pair = tuple(
                    to_partial(np.array([2 * modulus * np.cos(angle), -(modulus**2)]), 1.0)
                )
                rows.append(start(pair, pair))
    if max(p, q) > 1 and (q or fractional):
        points = spread(min(4 * (p + q), 24), p + q + 1)
        lags = np.concatenate([np.arange(p), np.arange(q)])
        rows += list(
            np.column_stack([0.9 * points[:, :-1] / (1 + lags / 2), points[:, -1] / 2 + 0.5])
        )
    return np.array(rows)


@lru_cache(maxsize=128)
def _unrestricted_starts(p: int, q: int, d_bounds: tuple[float, ...]) -> Array:
    starts = _default_starts(p, q, bool(d_bounds))
    if not d_bounds:
        return starts[:, :-1].copy()
    low, high = d_bounds
    return np.column_stack([starts[:, :-1], low + (high - low) * starts[:, -1]])


def _restricted_starts(space: Space, p: int, q: int, starts: Array) -> Array:
    k = space.offset.size
    if not space.basis[p:].any():  # a sum of squares that is quadratic in what is free
        starts = starts[:1]
    # Under restrictions, extra starts make it likely that some are in the space.
    starts[:, p : p + q] *= -1
    tied = sum(space.basis[start : start + length].any() for start, length, _ in space.checked)
    extra = 2 * spread(40 * int(tied), k) * np.linspace(0, 1, k + 1)[:0:-1]
    starts = coordinates(space, np.vstack([starts, extra]))
    return starts[np.sort(np.unique(starts, axis=0, return_index=True)[1])]


_known: dict[bytes, Array] = {}


def starting_points(space: Space, p: int, q: int) -> Array:
    """The starting points of a search, in the coordinates of ``space``. They are cached."""
    has_d = space.offset.size > p + q
    usual = _unrestricted_starts(p, q, tuple(space.bounds[:, -1].tolist()) if has_d else ())
    if space.free.size == space.offset.size:
        return usual
    key = b"".join([bytes([p, q]), *(part.tobytes() for part in space[:5])])
    if len(_known) > 256:
        _known.clear()
    if (starts := _known.get(key)) is None:
        starts = _known[key] = _restricted_starts(space, p, q, usual.copy())
    return starts
