import os
import shutil
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

from weakrepro import UnavailableError
from weakrepro.cli import main
from weakrepro.data import sources
from weakrepro.r import session

CRAN_ONLY = ("arfima", "longmemo", "weakARMA")  # Debian has no package of these

settings.register_profile(
    "quick",
    max_examples=30,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_runtest_setup(item):
    if item.get_closest_marker("full_data") and "missing" in map(
        sources.status, sources.registry()
    ):
        stop = pytest.fail if os.environ.get("WEAKREPRO_DATA") else pytest.skip
        stop("the index files are missing; run `weakrepro data fetch`")
    if item.get_closest_marker("quarto") and not shutil.which("quarto"):
        stop = pytest.fail if os.environ.get("WEAKREPRO_REQUIRE_QUARTO") else pytest.skip
        stop("Quarto is not installed")
    for marker in item.iter_markers("r"):
        try:
            for package in ("base", *marker.args):
                session.package_version(package)
        except UnavailableError as error:
            required = os.environ.get("WEAKREPRO_REQUIRE_R") and package not in CRAN_ONLY
            (pytest.fail if required else pytest.skip)(str(error))


@pytest.fixture(autouse=True)
def close_figures():
    """pyplot keeps each figure, and warns at the 21st."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def run_cli(capsys):
    """Run a command in this process; returns its status, output and messages."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def run_installed(tmp_path):
    """Run a command outside the checkout with no data folder, from the clean install if there is one."""
    python = os.environ.get("WEAKREPRO_TEST_PYTHON") or sys.executable
    environment = {**os.environ, "WEAKREPRO_DATA": str(tmp_path / "none")}

    def run(*arguments, **variables):
        command = [python, "-m", "weakrepro", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True
        )

    return run


def pytest_collection_modifyitems(items):
    """Start the longest test first."""
    items.sort(key=lambda item: "_report_" not in item.name)
