"""How make finds Quarto, installs it in the clone, or does without. The installer is a mock."""

import re
import shutil
import subprocess

import pytest

from weakrepro.paths import PACKAGE

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="there is no POSIX shell")

PIN = re.search(r"quarto=\S+", (PACKAGE.parent / "environment.yml").read_text("utf-8"))[0]
INSTALLER = """
echo "$@" >>calls
mkdir -p .quarto-env/bin .quarto-env/etc/conda/activate.d
echo 'export ACTIVATED=yes' >.quarto-env/etc/conda/activate.d/quarto.sh
printf '#!/bin/sh\\necho "$ACTIVATED"' >.quarto-env/bin/quarto
chmod +x .quarto-env/bin/quarto
"""


@pytest.fixture
def find(tmp_path):
    """Run the script in a clone whose PATH has only the given programs, and basic tools."""
    shutil.copy(PACKAGE.parent / "environment.yml", tmp_path)
    folder = tmp_path / "bin"
    folder.mkdir()
    for tool in ("sh", "grep", "cat", "rm", "mkdir", "chmod", "dirname"):
        (folder / tool).symlink_to(shutil.which(tool))

    def run(programs, **variables):
        for name, body in programs.items():
            (folder / name).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name).chmod(0o755)
        return subprocess.run(
            ["sh", PACKAGE.parent / "scripts/find-quarto.sh"],
            cwd=tmp_path,
            env={"PATH": str(folder), **variables},
            capture_output=True,
            text=True,
        )

    return run


def test_the_quarto_on_the_path_comes_first(find, tmp_path):
    done = find({"quarto": "", "micromamba": INSTALLER})
    assert (done.returncode, done.stdout) == (0, "")
    assert not (tmp_path / "calls").exists()


@pytest.mark.parametrize("installer", ["micromamba", "mamba", "conda"])
def test_the_pinned_quarto_is_installed_once(find, tmp_path, installer):
    first = find({installer: INSTALLER})
    assert find({}).stdout == first.stdout
    (call,) = (tmp_path / "calls").read_text().splitlines()
    assert call.endswith(f"--override-channels --channel conda-forge {PIN}")
    launcher = first.stdout.strip().removesuffix(":")
    assert subprocess.check_output([f"{launcher}/quarto"], text=True) == "yes\n"


@pytest.mark.parametrize("programs", [{}, {"micromamba": "exit 1"}, {"micromamba": "exit 0"}])
def test_without_quarto_the_report_goes_on_unless_it_is_required(find, programs):
    done = find(programs)
    assert (done.returncode, done.stdout) == (0, "")
    assert "built-in renderer. To get Quarto" in done.stderr
    assert find(programs, WEAKREPRO_REQUIRE_QUARTO="1").returncode == 1
