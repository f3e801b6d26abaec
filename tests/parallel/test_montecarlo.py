import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import weakrepro as wr
from weakrepro.parallel.cache import remember
from weakrepro.parallel.montecarlo import run_experiment
from weakrepro.parallel.workers import Workers


def test_numbers_do_not_depend_on_the_workers(capsys):
    def experiment(rng):
        fit = wr.FARIMA(wr.Process(d=0.3).simulate(12_000, rng), (1, 0)).fit()
        return {"d": fit.params, "se": fit.bse}

    one, three = (run_experiment(experiment, 9, 4, Workers(jobs, True), "cell") for jobs in (1, 3))
    assert_array_equal(one["d"], three["d"])
    assert_array_equal(one["se"], three["se"])
    assert np.unique(one["d"][:, 0]).size == 9
    assert "cell: 9 in" in capsys.readouterr().err


def test_failures_are_counted_with_their_reasons():
    def experiment(rng):
        u = rng.random()
        if u < 0.2:
            raise np.linalg.LinAlgError("singular")
        if u < 0.4:
            warnings.warn("stuck", wr.ConvergenceWarning, stacklevel=1)
        return {"u": np.nan if u < 0.6 else u}

    draws = run_experiment(experiment, 60, 0, Workers(1), "cell")
    assert len(draws["u"]) + len(draws.failures) == draws.replications == 60
    assert set(draws.failures.values()) == {
        "LinAlgError: singular",
        "ConvergenceWarning: stuck",
        "u is not finite",
    }


def test_a_broken_experiment_is_an_error():
    with pytest.raises(ValueError, match="all 5 replications"):
        run_experiment(lambda rng: {"x": np.inf}, 5, 0, Workers(1), "cell")
    with pytest.raises(KeyError):
        run_experiment(lambda rng: {}["x"], 5, 0, Workers(1), "cell")


def test_cache_reuses_whole_entries_only(tmp_path):
    assert [remember(tmp_path, "key", lambda value=value: value) for value in (1, 2)] == [1, 1]
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:-2] + b"\x07.")
    assert remember(tmp_path, "key", lambda: 3) == 3
    assert remember(tmp_path, "other", lambda: 4) == 4


def test_a_process_has_one_cache_key_before_and_after_use(tmp_path):
    process = wr.RegimeProcess(wr.MarkovChain.iid({1: 0.4, 2: 0.6}), {1: [0.5]})
    assert remember(tmp_path, process, lambda: "stored") == "stored"
    process.simulate(10, rng=1)
    assert remember(tmp_path, process, lambda: "computed again") == "stored"


def test_summary_against_the_normal_law():
    table = wr.monte_carlo(lambda rng: {"z": rng.normal([0, 5], 2)}, 2000, 1, jobs=1).summary()
    assert list(table.index) == ["z[0]", "z[1]"]
    assert (abs(table["mean"] - [0, 5]) < 4 * table["mc_se"]).all()
    assert table["mc_se"].to_numpy() == pytest.approx(2 / 2000**0.5, rel=0.1)


def test_mistakes_in_an_experiment_are_named():
    with pytest.raises(TypeError, match="mapping"):
        wr.monte_carlo(lambda rng: 1.0, 5, 0, jobs=1)
    with pytest.raises(ValueError, match="different names or shapes"):
        wr.monte_carlo(lambda rng: {"x": np.ones(rng.integers(9))}, 9, 0, jobs=1)
    with pytest.raises(ValueError, match="not both"):
        wr.monte_carlo(dict, 5, 0, jobs=2, scheduler="anywhere")


def test_a_changed_design_seed_or_helper_is_never_reused(tmp_path):
    (tmp_path / "study.py").write_text(
        "import sys, helper, weakrepro as wr\n"
        "shift = float(sys.argv[1])\n"
        "def experiment(rng):\n"
        "    print('ran')\n"
        "    return {'x': helper.estimate(rng) + shift}\n"
        "wr.monte_carlo(experiment, 1, int(sys.argv[2]), jobs=1, cache='cells')\n"
    )

    def ran(helper, *arguments):
        (tmp_path / "helper.py").write_text(f"def estimate(rng): return {helper}")
        command = [sys.executable, "-B", "study.py", *arguments]
        return "ran" in subprocess.check_output(command, cwd=tmp_path, text=True)

    runs = [(1, "0", "0"), (1, "0", "0"), (2, "0", "0"), (2, "1", "0"), (2, "1", "1")]
    assert [ran(*run) for run in runs] == [True, False, True, True, True]


def test_fit_many_matches_single_fits_and_keeps_failures():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({name: wr.Process([0.5]).simulate(400, rng) for name in "ab"}).assign(
        c=1.0
    )
    frame.loc[:49, "b"] = np.nan
    table = wr.fit_many(frame, wr.ARMA, (1, 0), jobs=2, cov="hac").set_index("series")
    for name in "ab":
        fit = wr.ARMA(frame[name].dropna(), (1, 0)).fit(cov="hac")
        assert table.loc[name, ["estimate", "se", "nobs"]].tolist() == [
            *fit.params,
            *fit.bse,
            fit.nobs,
        ]
    assert "constant" in table.loc["c", "error"]
    with pytest.raises(ValueError, match=r"no series could be fitted.*cov must be"):
        wr.fit_many(frame, jobs=1, cov="wrong")
