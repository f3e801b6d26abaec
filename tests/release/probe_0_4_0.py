"""A program written against version 0.4.0. Run by that release, it records what the release did.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE:tests python tests/release/probe_0_4_0.py tests/release/0.4.0
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from release import probe_0_1_0 as first
from release import probe_0_2_0 as second
from release import probe_0_3_0 as earlier

import weakrepro as wr

COMMANDS = earlier.COMMANDS | {"compare.json": "compare --split 2021-10-01 --format json"}
of_a_saved_fit = earlier.of_a_saved_fit


def _returns(n):
    """Their log variance has long memory."""
    signal = wr.Process(d=0.4).simulate(n, rng=8)
    return np.exp(signal / 2) * np.random.default_rng(9).standard_normal(n) / 100


def _comparison():
    y = wr.Process(d=0.3).simulate(600, rng=6)
    fits = {"early": wr.FARIMA(y[:300], (0, 0)).fit(), "late": wr.FARIMA(y[300:], (0, 0)).fit()}
    return wr.compare(fits, "d", independent=True)


def objects():
    """What users hold."""
    return earlier.objects() | {"comparison": _comparison()}


def saved_fits():
    """The earlier fits, and one for each thing that the release added to the format."""
    signal = wr.SignalPlusNoise(wr.log_squares(_returns(500)), (0, 0))
    return earlier.saved_fits() | {"signal": (signal.fit(), {"steps": 2})}


def results():
    """Calls of the kinds that the release added."""
    found = {f"saved {name}": of_a_saved_fit(*each) for name, each in saved_fits().items()}
    answer = wr.analyse(np.exp(_returns(3000).cumsum()), transform="abs-returns").answer
    found["volatility"] = {"d": answer.d, "set": answer.conf_set}
    trending = wr.Process(d=0.2).simulate(200, rng=2) + np.arange(200) / 50
    found["trend"] = {"set": wr.analyse(trending, trend=True).conf_set("trend")}
    comparison = _comparison()
    found["comparison"] = {
        "test": [comparison.statistic, comparison.pvalue],
        "table": comparison.table[["estimate", "lower", "upper"]],
    }
    models = {"farima": lambda past: wr.FARIMA(past, (0, 0)).fit()}
    race = wr.backtest(_returns(400) ** 2, models, 300, steps=5, target="average", jobs=1)
    found["averages"] = {"losses": race.losses}
    return earlier.results() | first.flattened(found)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wr.WeakReproWarning)
    second.record(Path(sys.argv[1]), sys.modules[__name__])
