"""Render the README and docs/ with Quarto, into site/. A dead link is an error."""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from weakrepro.exceptions import RenderError
from weakrepro.reporting.render import check_links, run_quarto
from weakrepro.reporting.search import add_search

ROOT = Path(__file__).parents[1]
SITE = ROOT / "site"


def gather(project: Path) -> None:
    """Copy the pages in their folders, so that their links hold. A README becomes its folder's index."""
    shutil.copytree(ROOT / "docs", project / "docs")
    (project / "docs/_quarto.yml").rename(project / "_quarto.yml")
    (project / "validation").mkdir()
    for name in ("README.md", "CONTRIBUTING.md", "validation/README.md"):
        shutil.copyfile(ROOT / name, project / name.replace("README", "index"))
    shutil.copyfile(ROOT / "LICENSE", project / "LICENSE.txt")
    for page in project.rglob("*.md"):
        text = (
            page.read_text("utf-8")
            .replace("README.md)", "index.md)")
            .replace("(LICENSE)", "(LICENSE.txt)")
        )
        page.write_text(re.sub(r"\A# (.*)", r'---\ntitle: "\1"\n---', text), "utf-8")


def build() -> Path:
    """Replace the site, and return its first page."""
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        project = Path(scratch)
        gather(project)
        run_quarto(project, os.environ)
        rendered = project / "_site"
        add_search(rendered, sorted(rendered.rglob("*.html")))
        check_links(rendered, pattern="**/*.html")
        shutil.rmtree(SITE, ignore_errors=True)
        shutil.copytree(rendered, SITE)
    return SITE / "index.html"


if __name__ == "__main__":
    if not shutil.which("quarto"):
        sys.exit("The site needs Quarto. Without it, read the pages in docs/.")
    try:
        print(build())
    except RenderError as error:
        sys.exit(str(error))
