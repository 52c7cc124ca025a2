"""The installed wheel, tool and NuGet library on the stored exact answers."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from conftest import ROOT, require

import nocsi

FILES = sorted((ROOT / "tests" / "vectors").glob("*.npz"))
assert FILES


def from_wheel(path, folder):
    with np.load(path) as stored:
        return vars(nocsi.detect(stored["received"], path.name.split("_")[0], stored["pilots"]))


def from_tool(path, folder):
    require(shutil.which("nocsi"), "needs the nocsi tool on the PATH")
    out = folder / "result.npz"
    subprocess.run(["nocsi", "detect", path, "--modulation", path.name.split("_")[0], "--out", out], check=True)
    with np.load(out) as result:
        return dict(result)


def from_library(path, folder):
    require("NOCSI_PEER" in os.environ, "needs NOCSI_PEER, the path of the built Peer.dll")
    with np.load(path) as stored:
        blocks, antennas, slots = stored["received"].shape
        stored["received"].astype(np.complex64, casting="safe").tofile(folder / "received")
        stored["pilots"].astype(np.complex128).tofile(folder / "pilots")
    command = ["dotnet", os.environ["NOCSI_PEER"], folder, path.name.split("_")[0], str(antennas), "2", "0"]
    subprocess.run(command, check=True)
    return {
        "symbols": np.fromfile(folder / "symbols", np.complex128).reshape(blocks, slots),
        "objective": np.fromfile(folder / "objective"),
        "proven": np.fromfile(folder / "proven", bool),
    }


@pytest.mark.parametrize("detect", [from_wheel, from_tool, from_library])
@pytest.mark.parametrize("path", FILES, ids=[path.stem for path in FILES])
def test_gives_the_exact_answers(detect, path, tmp_path):
    result = detect(path, tmp_path)
    with np.load(path) as stored:
        np.testing.assert_allclose(result["symbols"], stored["symbols"], atol=1e-6)
        np.testing.assert_allclose(result["objective"], stored["objective"], rtol=1e-6)
    assert result["proven"].all()
