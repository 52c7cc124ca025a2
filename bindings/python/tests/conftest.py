"""What the tests need from outside the package."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


def require(present, reason):
    """Skips the test when something is missing. Under .ci/run it fails instead."""
    if not present:
        (pytest.fail if os.environ.get("NOCSI_NO_SKIPS") == "1" else pytest.skip)(reason)


@pytest.fixture
def tool(tmp_path):
    """Runs the installed tool in the test's folder."""
    require(shutil.which("nocsi"), "needs the nocsi tool on the PATH")
    return lambda line, *more: subprocess.run(["nocsi", *line.split(), *more], cwd=tmp_path, check=True)


@pytest.fixture
def shared():
    folder = ROOT.parent / "shared"
    require(folder.is_dir(), "needs ../shared, which is not part of the repository")
    return folder


@pytest.fixture
def grant_file():
    return ROOT / "examples" / "grants.toml"
