"""What version 0.1.0 offered and stored still works, with the same numbers."""

import importlib
import json
import re
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from weakrepro.parallel.cache import remember
from weakrepro.r import recordings, session, suite
from weakrepro.r.validation import compare
from weakrepro.reporting.user_report import render_page

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

RELEASE = Path(__file__).with_name("0.1.0")
probe = SimpleNamespace(**runpy.run_path(str(RELEASE.with_name("probe.py"))))


def released(name):
    return json.loads((RELEASE / name).read_text("utf-8"))


def test_every_module_still_imports():
    for name in released("modules.json"):
        assert importlib.import_module(name).__name__ == name


def test_every_call_still_binds():
    objects = probe.objects()
    for path, old in released("signatures.json").items():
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


def test_every_flag_keeps_its_default():
    now = probe.flags()
    for command, flags in released("flags.json").items():
        assert flags.items() <= now[command].items()


def test_the_numbers_are_the_same():
    now = probe.results()
    for name, values in released("results.json").items():
        # The exact and the spectral fits differentiate numerically.
        assert_allclose(now[name], values, rtol=2e-5, atol=1e-8, err_msg=name)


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


@pytest.mark.parametrize("name", probe.COMMANDS)
def test_the_json_keeps_its_keys_and_values(name):
    assert_holds(json.loads(probe.printed(probe.COMMANDS[name])), released(name), name)


def test_a_saved_page_renders():
    text = (RELEASE / "page.qmd").read_text("utf-8")
    page = render_page(text.replace("/home/user/prices.csv", probe.PRICES.as_posix())).decode()
    assert page.count('src="data:image/png') == 4
    assert "The file clean.csv has 400 values" in " ".join(page.split())
    assert not re.search(r"\{python\}|Traceback", page)


@pytest.mark.r
def test_a_saved_r_object_answers():
    fit = probe.saved_fit()
    fit.to_r()  # loads the methods
    r = session.robjects().r
    saved = r["readRDS"](str(RELEASE / "fit.rds"))
    assert_allclose(r["coef"](saved), fit.params)
    assert_allclose(np.ravel(r["vcov"](saved)), np.ravel(fit.cov_params()))
    assert_allclose(np.ravel(r["confint"](saved)), np.ravel(fit.conf_int()))


def test_recorded_answers_of_r_are_read(monkeypatch):
    monkeypatch.setattr(recordings, "folder", lambda: RELEASE / "recorded")
    names = released("recorded/stats.json")["cases"]
    cases = [case for case in suite.simulated_cases() if case.name in names]
    found = compare(cases, recordings.recorded)
    assert found.rows["case"].nunique() == len(names)
    assert set(found.rows["status"]) == {"agrees"}


def test_an_old_cache_entry_does_no_harm(tmp_path):
    (entry,) = (RELEASE / "cache").iterdir()
    shutil.copy(entry, tmp_path)
    assert remember(tmp_path, "key", lambda: "computed again") == "computed again"
    assert (tmp_path / entry.name).read_bytes() == entry.read_bytes()
