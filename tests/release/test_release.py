"""What each release offered and stored still works, with the same numbers."""

import importlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from release import probe_0_1_0 as probe
from release import probe_0_2_0, probe_0_3_0, probe_0_4_0

import weakrepro as wr
from weakrepro.aliases import MOVED
from weakrepro.parallel.cache import remember
from weakrepro.r import session
from weakrepro.r.validation import recordings, suite
from weakrepro.r.validation.verdicts import compare
from weakrepro.replication.recorded import read_results
from weakrepro.reporting.user_report import render_page

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

HERE = Path(__file__).parent
PROBES = {"0.1.0": probe, "0.2.0": probe_0_2_0, "0.3.0": probe_0_3_0, "0.4.0": probe_0_4_0}
# What `report` has done since 0.3.0, a correction that docs/upgrading.md lists. That version declared other defaults.
TRUE_DEFAULTS_OF_REPORT = {"--model": "auto", "--method": "None", "--cov": "None"}
each_release = pytest.mark.parametrize("version", PROBES)
each_later_release = pytest.mark.parametrize("version", list(PROBES)[1:])


def released(version, name):
    return json.loads((HERE / version / name).read_text("utf-8"))


# The corrections of docs/upgrading.md: by result, the columns that may differ from the record.
AFTER_OTHER_METHODS = r".*(whittle|one-step|exact|reml|spectral)|saved regression"
WITHOUT_OWN_MEAN = r"fixed|saved seasons-and-gaps|saved appended"
CORRECTED = {
    rf"({AFTER_OTHER_METHODS}): portmanteau": [False, True, False, True, True],
    rf"({AFTER_OTHER_METHODS}): bands": [False, True, True, False],
    rf"({WITHOUT_OWN_MEAN}): portmanteau": [True] * 5,
    rf"({WITHOUT_OWN_MEAN}): bands": [True, True, True, False],
    "small-sample forecast: table": [False, False, True, True],
}


def assert_same_numbers(now, version):
    recorded = released(version, "results.json")
    for name, values in now.items():
        columns = next((each for key, each in CORRECTED.items() if re.fullmatch(key, name)), False)
        is_kept = ~np.resize(columns, len(values))
        new, old = (np.array(each, float)[is_kept] for each in (values, recorded[name]))
        # The exact and the spectral fits differentiate numerically.
        assert_allclose(new, old, rtol=2e-5, atol=1e-8, err_msg=name)


@each_release
def test_every_module_still_imports(version):
    for name in released(version, "modules.json"):
        assert importlib.import_module(name).__name__ == name


@each_release
def test_every_attribute_of_a_bare_import_is_there(version):
    code = (
        "import operator, sys, weakrepro\n"
        "for path in sys.stdin.read().split(): operator.attrgetter(path)(weakrepro)"
    )
    paths = (HERE / version / "attributes.txt").read_text("utf-8")
    done = subprocess.run([sys.executable, "-c", code], input=paths, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr


@each_release
def test_every_call_still_binds(version):
    objects = PROBES[version].objects()
    for path, old in released(version, "signatures.json").items():
        if path == "wr.Study":  # its one argument was of a private class, so no program called it
            continue
        label, name = path.split(".")
        new = probe.signature(getattr(objects[label], name))
        unrecorded = [argument for argument, _, default in old if default == "..."]
        for argument in new:
            if argument[0] in unrecorded and argument[2] is not None:
                argument[2] = "..."
        positional = [argument for argument in old if "POSITIONAL" in argument[1]]
        assert new[: len(positional)] == positional, path
        assert all(argument in new for argument in old), path
        added = [argument for argument in new if argument not in old]
        assert all(default is not None or "VAR" in kind for _, kind, default in added), path


@each_release
def test_every_flag_keeps_its_default(version):
    now = probe.flags()
    for command, flags in released(version, "flags.json").items():
        if command == "weakrepro report":
            flags |= TRUE_DEFAULTS_OF_REPORT
        assert flags.items() <= now[command].items()


@each_release
def test_the_numbers_are_the_same(version):
    now = PROBES[version].results()
    assert now.keys() == released(version, "results.json").keys()
    assert_same_numbers(now, version)


def assert_holds(new, old, path):
    """``new`` has every key of ``old``, with the same value."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(new[key], value, f"{path}/{key}")
    elif isinstance(old, list):
        for one, value in zip(new, old, strict=True):
            assert_holds(one, value, path)
    else:
        assert new == (pytest.approx(old, rel=1e-5) if isinstance(old, float) else old), path


@pytest.mark.parametrize(
    ("version", "name"),
    [(version, name) for version in PROBES for name in PROBES[version].COMMANDS],
)
def test_the_json_keeps_its_keys_and_values(version, name):
    printed = probe.printed(PROBES[version].COMMANDS[name])
    assert_holds(json.loads(printed), released(version, name), name)


@each_later_release
def test_saved_fits_give_the_numbers_that_they_gave(version):
    for name, (_, future) in PROBES[version].saved_fits().items():
        res = wr.load(HERE / version / "fits" / f"{name}.json")
        found = {f"saved {name}": probe_0_2_0.of_a_saved_fit(res, future)}
        assert_same_numbers(probe.flattened(found), version)


@each_later_release
def test_the_results_of_a_run_are_read_whole(version):
    folder = HERE / version / "run"
    for name, table in read_results(folder)._asdict().items():
        stored = pd.read_csv(folder / f"{name}.csv")
        assert len(table) == len(stored) > 0
        assert set(stored.columns) <= set(table.columns)
    validation = wr.Validation.from_json((folder / "validation.json").read_text("utf-8"))
    assert validation.passed
    assert len(validation.rows) == len(released(version, "run/validation.json")["comparisons"])


@each_release
def test_a_saved_page_renders(version):
    text = (HERE / version / "page.qmd").read_text("utf-8")
    text = re.sub(r"[./\w]*/(prices|clean)\.csv", probe.PRICES.as_posix(), text)
    page = render_page(text).decode()
    assert page.count('src="data:image/png') == 4
    assert "The file clean.csv has 400 values" in " ".join(page.split())
    assert not re.search(r"\{python\}|Traceback", page)


@pytest.mark.r
@each_release
def test_a_saved_r_object_answers(version):
    fit = probe.saved_fit()
    fit.to_r()  # loads the methods
    r = session.robjects().r
    saved = r["readRDS"](str(HERE / version / "fit.rds"))
    assert_allclose(r["coef"](saved), fit.params)
    assert_allclose(np.ravel(r["vcov"](saved)), np.ravel(fit.cov_params()))
    assert_allclose(np.ravel(r["confint"](saved)), np.ravel(fit.conf_int()))
    if version != "0.1.0":  # whose objects hold no data
        assert_allclose(r["predict"](saved, 2).rx2("pred"), fit.forecast(2)["mean"])


def test_recorded_answers_of_r_are_read(monkeypatch):
    monkeypatch.setattr(recordings, "folder", lambda: HERE / "0.1.0" / "recorded")
    names = released("0.1.0", "recorded/stats.json")["cases"]
    cases = [case for case in suite.simulated_cases() if case.name in names]
    found = compare(cases, recordings.recorded)
    assert found.rows["case"].nunique() == len(names)
    assert set(found.rows["status"]) == {"agrees"}


@each_release
def test_an_old_cache_entry_does_no_harm(version, tmp_path):
    (entry,) = (HERE / version / "cache").iterdir()
    shutil.copy(entry, tmp_path)
    found = remember(tmp_path, "key", lambda: "computed again")
    assert found in ("computed again", "the release's value")  # the second from the same source
    assert (tmp_path / entry.name).read_bytes() == entry.read_bytes()


@pytest.mark.parametrize("path", MOVED)
def test_an_old_path_has_the_names_of_its_new_home(path):
    old = importlib.import_module(f"weakrepro.{path}")
    for home in MOVED[path]:
        new = importlib.import_module(f"weakrepro.{home}")
        for name, item in vars(new).items():
            if getattr(item, "__module__", None) == new.__name__:
                assert getattr(old, name) is item
    with pytest.raises(AttributeError, match="has no attribute 'nothing'"):
        _ = old.nothing


def test_old_paths_work_as_attributes_in_a_new_process():
    code = "import weakrepro as wr; print(wr.models.layout.Layout, wr.models.results.Results)"
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert re.findall(r"\.(\w+)'", printed) == ["Layout", "Results"]
