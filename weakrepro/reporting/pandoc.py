"""Pandoc, as the pypandoc-binary package carries it."""

import subprocess
from pathlib import Path

from weakrepro.checks import import_extra
from weakrepro.exceptions import RenderError

HTML_OPTIONS = (
    f"--template={Path(__file__).with_name('page.html')}",
    "--embed-resources",
    "--mathml",
    "--toc",
    "--toc-depth=2",
)


def pandoc(markdown: str, folder: Path, name: str, *arguments: str) -> str:
    """Run Pandoc in ``folder``. A warning, such as one about an unknown citation, is an error."""
    program = import_extra("pypandoc", "paper").get_pandoc_path()
    command = [program, "--from=markdown", "--citeproc", "--fail-if-warnings", *arguments]
    done = subprocess.run(
        command, input=markdown, cwd=folder, capture_output=True, encoding="utf-8", check=False
    )
    if done.returncode:
        raise RenderError(f"Pandoc failed on {name}: {done.stderr.strip()}")
    return done.stdout
