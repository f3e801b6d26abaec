import shutil
import tempfile

import pytest

from weakrepro.exceptions import RenderError
from weakrepro.paths import bundled
from weakrepro.reporting.render import keep_pages, render

pytestmark = pytest.mark.parametrize(
    "engine", ["pandoc", pytest.param("quarto", marks=pytest.mark.quarto)]
)

PAGE = """
```{python}
#| label: tbl-t
#| tbl-cap: A table.
from weakrepro.tables import Table
Table(["a"], [["<b>*x*"]]).as_markdown()
```

$$x^2$$ {#eq-e}

See @tbl-t, @eq-e and @berk1974: `{python} 6 * 7`, `{python} "a*b*"`.
"""


def rendered(folder, engine, text):
    for name in ("_quarto.yml", "references.bib", "report.css"):
        shutil.copyfile(bundled("paper") / name, folder / name)
    (folder / "index.qmd").write_text(f"---\ntitle: Test\n---\n{text}")
    keep_pages(folder, ["index"])
    return " ".join((render(folder, engine, {}) / "index.html").read_text("utf-8").split())


def test_cells_references_and_citations(tmp_path, engine):
    page = rendered(tmp_path, engine, PAGE)
    for expected in ('href="#tbl-t"', 'href="#eq-e"', "<msup>", "Berk", "42, a*b*", "&lt;b&gt;*x*"):
        assert expected in page


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("```{python}\n1 / 0\n```", "ZeroDivisionError"),
        ("See @fig-nowhere.", "fig-nowhere"),
        ("See @nobody.", "nobody"),
        ("See [there](#nowhere).", "nowhere"),
    ],
)
def test_faults_fail_the_render(tmp_path, engine, text, cause):
    with pytest.raises(RenderError, match=cause):
        rendered(tmp_path, engine, text)


def test_a_temporary_folder_too_long_for_a_socket(tmp_path, engine, monkeypatch):
    long = tmp_path / ("long" * 30)
    long.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(long))
    assert "42, a*b*" in rendered(tmp_path, engine, PAGE)
