"""Folded code, links to the source, search, and the report's make targets."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest

from weakrepro.data import sources
from weakrepro.exceptions import RenderError
from weakrepro.paths import PACKAGE, bundled
from weakrepro.replication.listings import link_code
from weakrepro.reporting.render import check_links, keep_pages, render
from weakrepro.reporting.search import add_search

needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")

PAGE = """---
title: Test
---

```{python}
#| echo: false
import os
from weakrepro.replication import front_page
print("ran", file=open(os.environ["TALLY"], "a"), flush=True)
```

```{python}
#| label: tbl-files
#| tbl-cap: The files.
front_page.data_statement()
```

There are `{python} 6 * 7`.
"""


@pytest.mark.parametrize("engine", ["pandoc", pytest.param("quarto", marks=pytest.mark.quarto)])
def test_a_page_runs_once_and_its_code_leads_to_the_function(tmp_path, engine):
    for name in ("_quarto.yml", "references.bib", "report.css"):
        shutil.copyfile(bundled("paper") / name, tmp_path / name)
    (tmp_path / "index.qmd").write_text(PAGE)
    keep_pages(tmp_path, ["index"])
    site = render(tmp_path, engine, {"TALLY": str(tmp_path / "tally")})
    link_code([tmp_path / "index.qmd"], site)
    check_links(site)
    assert (tmp_path / "tally").read_text() == "ran\n"
    assert (site / "report.pdf").read_bytes().startswith(b"%PDF")

    (fold,) = re.findall(r"<details.*?</details>", (site / "index.html").read_text("utf-8"), re.S)
    assert "front_page.data_statement()" in re.sub(r"<[^>]*>", "", fold)
    file, anchor = re.search(r'href="(code/[^"#]*)#([^"]*)"', fold).groups()
    line = re.search(rf'id="{anchor}">(.*)', (site / file).read_text("utf-8"))[1]
    assert re.sub(r"<[^>]*>", "", line).startswith("def data_statement(")


def test_a_link_to_a_missing_file_fails(tmp_path):
    (tmp_path / "index.html").write_text('<a href="claims.csv">claims</a>')
    with pytest.raises(RenderError, match=r"claims\.csv"):
        check_links(tmp_path)


def make(*arguments, **variables):
    """Run make with this Python's commands, in place of those that it would install."""
    command = ["make", "--old-file=.venv/installed", f"BIN={Path(sys.executable).parent}"]
    return subprocess.run(
        [*command, *arguments],
        cwd=PACKAGE.parent,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )


@needs_make
def test_make_report_fetches_nothing_and_ends_by_naming_the_full_report():
    *commands, last = make("--dry-run", "--no-print-directory", "report").stdout.splitlines()
    assert not any("fetch" in command for command in commands)
    assert "make full-report" in last


@needs_make
@pytest.mark.full_data
def test_make_full_report_fetches_the_prices_from_a_mirror(tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=sources.folder())
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as mirror:
        threading.Thread(target=mirror.serve_forever, daemon=True).start()
        done = make(
            "full-report",
            f"MIRROR=http://127.0.0.1:{mirror.server_port}",
            f"OUT={tmp_path / 'report'}",
            "ARGS=weak-farima --quick --no-cache --jobs 1 --engine pandoc",
            WEAKREPRO_DATA=str(tmp_path / "data"),
            no_proxy="127.0.0.1",
        )
        mirror.shutdown()
    assert done.returncode == 0, done.stderr
    assert {file.name for file in (tmp_path / "data").iterdir()} == set(sources.registry())
    applications = pd.read_csv(tmp_path / "report/claims.csv").query("kind != 'simulated'")
    assert applications["verdict"].tolist() == ["reproduced"] * 80


def test_search_finds_the_sections_of_every_page(tmp_path):
    (tmp_path / "inner").mkdir()
    page = tmp_path / "inner/page.html"
    page.write_text(
        "<head></head><nav>menu</nav><main><h1>Title</h1><p>First &amp; last</p>"
        '<h2 id="part">Part</h2><details>code</details><p>Second</p></main>'
    )
    add_search(tmp_path, [page])
    assert '<script src="../search.js"' in page.read_text()
    index = [
        {"title": "Title", "href": "inner/page.html", "text": "First & last"},
        {"title": "Title: Part", "href": "inner/page.html#part", "text": "Second"},
    ]
    assert json.dumps(index) in (tmp_path / "search.js").read_text("utf-8")
