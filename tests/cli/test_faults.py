"""What a user already has is never lost, and a damaged cache or a narrow encoding stops nothing."""

import json
import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from literal import INPUTS

from weakrepro.paths import PACKAGE
from weakrepro.replication import report
from weakrepro.replication.run import Run

FIT = "fit", INPUTS / "clean.csv", "--transform=log-returns", "--order=0,0", "--format=json"
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and modes")


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_damaged_compiled_code_is_compiled_again(tmp_path, pattern):
    code = (
        "import numpy; from weakrepro.numerics.filters import dot; print(dot(*numpy.ones((2, 3))))"
    )

    def run():
        environment = {**os.environ, "WEAKREPRO_CACHE": str(tmp_path)}
        return subprocess.run(
            [sys.executable, "-c", code], env=environment, capture_output=True, text=True
        )

    run()
    (file,) = tmp_path.rglob(pattern)
    for share in (0, 0.5):
        content = file.read_bytes()
        file.write_bytes(content[: int(share * len(content))])
        assert run().stdout == "3.0\n"
    assert "compiling" not in run().stderr


@pytest.mark.parametrize("name", ["index.html", "report.pdf", "manifest.json"])
def test_replicate_refuses_to_overwrite_a_users_file(tmp_path, run_cli, name):
    (tmp_path / name).write_text("{}")
    status, _, message = run_cli("replicate", "--quick", "--out", tmp_path)
    assert (status, (tmp_path / name).read_text()) == (1, "{}")
    assert f"has its own {name}" in message


def test_replicate_accepts_its_own_folder_of_any_version(tmp_path):
    (tmp_path / "index.html").write_text("earlier")
    with pytest.raises(ValueError, match="its own"):
        report.check_folder(Run(), tmp_path)
    old = INPUTS.parents[1] / "replication" / "format-1" / "manifest.json"
    (tmp_path / "manifest.json").write_bytes(old.read_bytes())
    report.check_folder(Run(), tmp_path)


@posix
def test_out_writes_through_a_link_and_keeps_the_mode(tmp_path, run_cli):
    (target := tmp_path / "private.json").touch(0o600)
    (link := tmp_path / "link.json").symlink_to(target)
    assert run_cli(*FIT, "--out", link)[0] == 0
    assert link.is_symlink()
    assert json.loads(target.read_text())["nobs"] == 399
    assert target.stat().st_mode & 0o777 == 0o600


@posix
def test_out_writes_into_a_pipe(tmp_path, run_cli):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(pipe.read_text)
        run_cli(*FIT, "--out", pipe)
        assert json.loads(received.result(30))["nobs"] == 399
    assert pipe.is_fifo()


@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_every_command_prints_under_a_narrow_encoding(tmp_path, encoding):
    file = str(INPUTS / "clean.csv")
    commands = [
        ["validate", "--recorded"],
        ["memory", file],
        ["fit", file, "--differences=1"],
        ["backtest", file, "--jobs=1", "--order=0,0", "--differences=1", "--start=380"],
        ["cite"],
        ["data", "list"],
        *([name, "--help"] for name in ("report", "replicate", "benchmark", "compile")),
    ]
    code = (
        "import sys; from weakrepro.cli import main; from weakrepro.r import suite\n"
        "suite.standard_cases = lambda: list(suite.memory_grid())\n"
        f"sys.exit(any([main(command) for command in {commands}]))"
    )
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode(encoding)
    assert "divides by m - 2" in done.stdout.decode(encoding).replace("−", "-").replace("－", "-")


def test_every_import_is_declared():
    project = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text("utf-8"))["project"]
    extras = (name for names in project["optional-dependencies"].values() for name in names)
    declared = {
        re.match(r"[\w-]+", name)[0].replace("-", "_")
        for name in (*project["dependencies"], *extras)
    }
    text = "\n".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    imported = set(
        re.findall(r"^\s*(?:import (\w+)(?:[\w.]*| as \w+)$|from (\w+)[\w.]* import )", text, re.M)
    )
    names = {plain or other for plain, other in imported} - sys.stdlib_module_names
    assert "llvmlite" in names
    assert "pillow" in declared  # imported as PIL
    assert names - declared == {"weakrepro", "PIL"}
