"""The docs' examples run, and print what the docs say."""

import inspect
import re
import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.paths import PACKAGE

ROOT = PACKAGE.parent
PAGES = [*ROOT.glob("*.md"), ROOT / "validation/README.md", *(ROOT / "docs").glob("*.md")]


def scripts_of(name):
    """For each section with Python, its blocks of code, each with the output that follows it."""
    example = r"^```python\n(.*?)^```\n(?:\n> ([^\n]*\n)|\n```text\n(.*?)^```)?"
    sections = re.split(r"^## ", (ROOT / name).read_text("utf-8"), flags=re.M)
    return [blocks for each in sections if (blocks := re.findall(example, each, re.M | re.S))]


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/memory.md"])
def test_each_section_runs_as_a_script_and_prints_what_it_shows(
    name, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert scripts_of(name)
    for blocks in scripts_of(name):
        namespace = {"__name__": "__main__"}
        for code, quoted, text in blocks:
            exec(code, namespace)
            printed = capsys.readouterr().out
            assert printed == (quoted or text) if quoted or text else printed


def test_the_first_example_shows_both_pieces_of_a_set(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = scripts_of("README.md")[0][0][0].replace("(prices,", '(prices["2012":],')
    exec(code, namespace := {})
    pieces = namespace["study"].answer.conf_set
    assert len(pieces) == 2
    assert str(pieces) in capsys.readouterr().out


def test_no_page_takes_one_piece_of_a_set():
    pages = [*PAGES, ROOT / "docs/article.qmd", *(ROOT / "docs/reference").iterdir()]
    one_piece = re.compile(r"conf_set(\(.*?\))?\[0\]")
    assert [page.name for page in pages if one_piece.search(page.read_text("utf-8"))] == []


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
@pytest.mark.parametrize("needs_r", [False, pytest.param(True, marks=pytest.mark.r("fracdiff"))])
def test_each_copied_example_of_the_reference_prints_its_comments(
    tmp_path, monkeypatch, capsys, needs_r
):
    monkeypatch.chdir(tmp_path)
    page = "".join(each.read_text("utf-8") for each in (ROOT / "docs/reference").iterdir())
    examples = re.findall(r"^\*\*Example\*\*\n\n```python\n(.*?)^```", page, re.M | re.S)
    examples = [code for code in examples if needs_r == ("to_r(" in code or "validate(" in code)]
    assert examples
    for code in examples:
        exec(code, {})
        shown = " ".join(re.findall(r"^#>(.*)", code, re.M))
        assert capsys.readouterr().out.split() == shown.split()


def test_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))
    assert script["PATH"].read_text("utf-8") == script["reference"]()
    assert script["CHOOSING"].read_text("utf-8") == script["choosing"]()
    committed = {file.name: file.read_text("utf-8") for file in script["FOLDER"].iterdir()}
    assert committed == script["pages"]()
    assert len({name.lower() for name in committed}) == len(committed)


def test_the_reference_gives_parameters_and_an_example():
    page = (ROOT / "docs/reference/select_order.md").read_text("utf-8")
    for name in inspect.signature(wr.select_order).parameters:
        assert re.search(rf"^- `\**{name}`", page, re.M)
    assert "print(wr.select_order(" in page


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_recipe_for_a_model(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    (code,) = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
    made = {}
    exec(code, made)
    y = made["y"]
    z = np.cos(np.arange(y.size))
    equal = "ar.L1 = ar.L2 = ar.L3 = ar.L4 = ar.L5"
    for exog, future in ((None, None), (z, [1.0, 0.0])):
        ours = made["Weekly"](y, exog=exog).fit()
        twin = wr.ARMA(y, (5, 0), exog=exog).fit(restrictions=equal)
        tolerance = 1e-6 if exog is None else 2e-2  # an ARMA whitens its regressors exactly
        for cov in ("spectral", "hac", "small-sample"):
            found = ours.with_cov(cov).conf_int().iloc[0]
            assert_allclose(found, 5 * twin.with_cov(cov).conf_int().iloc[0], rtol=tolerance)
        assert_allclose(
            ours.forecast(2, exog=future), twin.forecast(2, exog=future), atol=tolerance
        )
    res = made["res"]
    assert res.append(1.0).nobs == y.size + 1
    assert res.lm_test("week = 0").pvalue < 0.01
    assert res.cite().startswith("@misc")
    with pytest.raises(wr.UnsupportedError, match="Weekly autoregression has no spectral density"):
        res.spectrum()
    with pytest.raises(wr.UnsupportedError, match="dynamics of your own"):
        res.save(tmp_path / "fit.json")


def test_the_files_that_the_architecture_names_exist():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    files = re.findall(r"`(\w+/[\w/]+\.py)`", page)
    assert len(files) > 15
    assert [
        file for file in files if not ((PACKAGE / file).exists() or (ROOT / file).exists())
    ] == []
