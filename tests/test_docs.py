"""The docs' examples run, and print what the docs say."""

import re
import runpy
import shlex

import pytest

from weakrepro.paths import PACKAGE

ROOT = PACKAGE.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md"])
def test_examples(name, tmp_path, monkeypatch, capsys, run_cli):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / name).read_text("utf-8"), re.M | re.S)
    assert "python" in dict(blocks)
    namespace, printed = {"__name__": "__main__"}, ""
    for language, code in blocks:
        if language == "python":
            exec(code, namespace)
            printed = capsys.readouterr().out
        elif language == "text":
            assert printed == code
        else:
            for line in re.findall(r"^weakrepro (.*)", code, re.M):
                status, _, message = run_cli(*shlex.split(line))
                assert status == 0, message


def test_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))
    assert script["PATH"].read_text("utf-8") == script["reference"]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
