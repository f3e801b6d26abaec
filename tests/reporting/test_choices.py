import shutil

import pytest

from weakrepro.exceptions import UnavailableError
from weakrepro.plots import figures
from weakrepro.reporting.render import choose_engine


def test_the_engine_is_quarto_only_where_it_is_there_and_wanted(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: name)
    assert list(map(choose_engine, ["auto", "quarto", "pandoc"])) == ["quarto", "quarto", "pandoc"]
    monkeypatch.setattr(shutil, "which", lambda name: None)
    assert list(map(choose_engine, ["auto", "pandoc"])) == ["pandoc", "pandoc"]
    with pytest.raises(UnavailableError, match="not on the PATH"):
        choose_engine("quarto")


def test_each_panel_shows_the_estimator_of_its_title():
    errors = {"Modified": [0.4, 0.2], "Standard": [0.5, 0.5]}
    figure = figures.covariance_convergence([10, 100], ["Weak"], lambda _, method: errors[method])
    shown = {axes.get_title(): list(axes.lines[0].get_ydata()) for axes in figure.axes}
    assert shown == {f"{method} estimator": values for method, values in errors.items()}


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no POSIX shell")
def test_an_old_quarto_gets_the_built_in_renderer_or_a_clear_refusal(tmp_path, monkeypatch, capsys):
    (tmp_path / "quarto").write_text("#!/bin/sh\necho 1.2.475\n")
    (tmp_path / "quarto").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert choose_engine("auto") == "pandoc"
    assert "built-in renderer: the Quarto on the PATH is version 1.2" in capsys.readouterr().err
    with pytest.raises(UnavailableError, match=r"needs 1\.4 or later"):
        choose_engine("quarto")
