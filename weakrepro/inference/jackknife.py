"""A linearised delete-a-block jackknife, for least squares in small samples.

Sandwich estimators fail in small samples for two reasons. A block of large values pulls the fit
towards itself, so its scores look too small; and when a few blocks carry the variance, the estimate
of it is very noisy. Deleting each block mends the first, and degrees of freedom taken from the
blocks' influences allow for the second.
"""

import numpy as np

from weakrepro.checks import Array


def default_block(n: int) -> int:
    """⌊0.7 n^(1/3)⌋, and at least 2. It grows with n, as consistency under weak noise requires."""
    return max(2, int(0.7 * n ** (1 / 3) + 1e-9))


def influences(scores: Array, slopes: Array, block: int) -> Array:
    """How far one Gauss–Newton step moves the estimate when each block is deleted (blocks × m).

    ``scores`` is n × m and centred, and ``slopes`` is m × n.
    """
    m, n = slopes.shape
    grouped = np.pad(slopes, ((0, 0), (0, -n % block))).reshape(m, -1, block).transpose(1, 0, 2)
    sums, total = np.add.reduceat(scores, np.arange(0, n, block)), slopes @ slopes.T
    total += np.diag(1e-12 * total.diagonal() + 1e-100)
    parts = (
        slice(start, start + 1 + 10**6 // m**2) for start in range(0, len(sums), 1 + 10**6 // m**2)
    )
    return np.concatenate(
        [
            np.linalg.solve(
                total - grouped[part] @ grouped[part].transpose(0, 2, 1), sums[part, :, None]
            )[..., 0]
            for part in parts
        ]
    )


def degrees_of_freedom(u: Array) -> float:
    """3(Σu²)²/Σu⁴ for one column of influences, and q(q + 2)/Σ leverage² for q columns.

    For Gaussian influences this is about the number of blocks.
    """
    q = u.shape[1]
    leverages = (np.linalg.qr(u)[0] ** 2).sum(axis=1)
    return float(min(q * (q + 2) / (leverages @ leverages), max(len(u) - 1, q)))
