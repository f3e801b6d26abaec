"""The designs on which the whole workflow is measured: choose the order, and then give a confidence set."""

from weakrepro.replication.small_samples.designs import Design

TUNED = [
    Design((), 0.3, (), 250),
    Design((), 0.4, (), 4000, "GARCH-t"),
    Design((), 0.0, (), 150, "skewed"),
    # Weak terms, which BIC drops.
    Design((0.15,), 0.1, (), 500),
    Design((0.15,), 0.3, (), 150),
    Design((), 0.3, (-0.2,), 500),
    Design((0.2,), 0.35, (), 2000, "all-pass"),
    # One clear term.
    Design((0.3,), 0.2, (), 250),
    Design((), 0.4, (-0.4,), 250, "GARCH-t"),
    Design((0.5,), 0.2, (), 150, "Student"),
    Design((0.5,), 0.2, (), 5000),
    Design((0.9,), 0.1, (), 1000, "stochastic volatility"),
    Design((), -0.2, (0.5,), 1000, "product"),
    # Roots that nearly cancel.
    Design((0.6,), 0.2, (-0.4,), 1000),
    Design((0.85,), 0.0, (-0.4,), 250),
    Design((0.5,), 0.3, (-0.4,), 2000),
    Design((-0.5,), 0.2, (0.4,), 500),
    # Second lags.
    Design((0.5, -0.3), 0.2, (0.4,), 4000, "GARCH-t"),
    Design((0.3, 0.2), 0.1, (), 1000),
    Design((1.0, -0.5), 0.3, (), 500),
    # Orders beyond the (2, 2) that select_order tries.
    Design((0.4, -0.2, 0.2), 0.2, (), 1000),
    Design((), 0.25, (0.4, 0.3, 0.2), 500),
]
# These were fixed before any tuning, and took no part in it.
SET_ASIDE = [
    Design((), 0.45, (), 1000, "stochastic volatility"),
    Design((0.15,), 0.25, (), 2000, "GARCH-t"),
    Design((), 0.15, (-0.2,), 150, "Student"),
    Design((-0.4,), 0.3, (), 5000, "switching variance"),
    Design((0.7,), -0.1, (), 1000, "GARCH-t"),
    Design((0.4,), 0.4, (0.3,), 300, "Student"),
    Design((0.7,), 0.15, (-0.55,), 500),
    Design((0.9,), 0.2, (-0.8,), 2000),
    Design((0.6, -0.3), 0.1, (), 250, "skewed"),
    Design((0.3, 0.1, 0.1), 0.15, (), 500, "GARCH-t"),
    Design((0.5,), 0.3, (0.2, -0.1, 0.15), 5000),
]
