import json

import pytest
from literal import INPUTS

import weakrepro as wr

FILE = INPUTS / "clean.csv"
OPTIONS = ("--transform", "abs-returns", "-m", 60, "--method", "gph", "--method", "local-whittle")


@pytest.fixture(scope="module")
def y():
    return wr.transform(wr.read_series(FILE), "abs-returns")


def test_each_key_of_the_json_has_its_number(run_cli, y):
    found = json.loads(run_cli("memory", FILE, *OPTIONS, "--format", "json")[1])
    assert found["nobs"] == 399
    assert found["test"]["pvalue"] == wr.long_memory_test(y, 60).pvalue
    for name, estimate in (
        ("gph", wr.log_periodogram(y, 60)),
        ("local-whittle", wr.local_whittle(y, 60)),
    ):
        assert found["params"][name] == estimate.d
        assert found["bse"][name] == estimate.se
        expected = {"se_finite": estimate.se_finite, "m": 60, **estimate.conf_int(finite=True)}
        assert {key: found["estimates"][name][key] for key in expected} == pytest.approx(expected)


def test_each_heading_has_its_number(run_cli, y):
    lines = run_cli("memory", FILE, *OPTIONS)[1].splitlines()
    header = next(line for line in lines if "asymptotic se" in line)
    row = next(line for line in lines if line.startswith("GPH"))
    estimate = wr.log_periodogram(y, 60)
    ends = estimate.conf_int(finite=True)
    expected = {
        " d": estimate.d,
        "asymptotic se": estimate.se,
        "finite-sample se": estimate.se_finite,
        "[0.025": ends["lower"],
        "0.975]": ends["upper"],
    }
    for heading, value in expected.items():
        assert row[: header.index(heading) + len(heading)].endswith(f" {value:.4f}")
    assert "Observations: 399. Frequencies: 60." in lines[1]


def test_the_command_ends_with_the_verdict(tmp_path, run_cli):
    y = wr.Process([0.9]).simulate(2000, rng=0)
    (tmp_path / "y.txt").write_text("\n".join(map(str, y)))
    assert run_cli("memory", tmp_path / "y.txt")[1].endswith(f"{wr.assess_memory(y)}\n")
    options = "--m=auto", "--method=level-shifts", "--format=json"
    record = json.loads(run_cli("memory", tmp_path / "y.txt", *options)[1])
    assert record["assessment"]["verdict"] == "short"
    assert record["params"] == {"level-shifts": wr.local_whittle(y, "auto", "level-shifts").d}


def test_automatic_bandwidths_that_differ_are_given_as_a_range(tmp_path, run_cli):
    y = wr.Process(d=0.3).simulate(2000, rng=0)
    (tmp_path / "y.txt").write_text("\n".join(map(str, y)))
    low, high = sorted(wr.memory_table(y, "auto", ["local-whittle", "noise"])["m"])
    options = "--m=auto", "--method=local-whittle", "--method=noise"
    assert f"Frequencies: {low} to {high}." in run_cli("memory", tmp_path / "y.txt", *options)[1]
