"""Pictures, which the library cannot draw and the tool can."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

_AXES = {"grid": "block,antenna,symbol,subcarrier", "samples": "antenna,time"}
_TEXTS = {"pusch_text": "grants.toml", "schedule_text": "schedule.csv"}


def find() -> str:
    tool = shutil.which("nocsi")
    if tool is None:
        raise ValueError("plot is drawn by the nocsi tool, which is not on the PATH. Install it, or use details=True.")
    return tool


def plot_decoding(tool: str, inputs: Mapping[str, Any], picture: str | os.PathLike[str]) -> None:
    """Runs `nocsi decode --plot` on the inputs of `nocsi_decode_pusch`."""
    words = [tool, "decode", f"--plot={os.fsdecode(picture)}"]
    with tempfile.TemporaryDirectory(prefix="nocsi-") as folder:
        for name, value in inputs.items():
            if value is None or name == "out":
                continue
            if name in _AXES:
                np.save(Path(folder, "received.npy"), value)
                words += [str(Path(folder, "received.npy")), f"--axes={_AXES[name]}"]
            elif name in _TEXTS:
                Path(folder, _TEXTS[name]).write_text(value, encoding="utf-8")
                words.append(f"--pusch={Path(folder, _TEXTS[name])}")
            elif name == "input":
                words.append(os.path.abspath(value))
            elif value != "false":
                words.append("--" + name.replace("_", "-") + ("" if value == "true" else f"={value}"))
        run = subprocess.run(words, capture_output=True, text=True, errors="replace")
    if run.returncode != 0:
        raise (ValueError if run.returncode == 2 else OSError)(run.stderr.rpartition("nocsi: ")[2].strip())
