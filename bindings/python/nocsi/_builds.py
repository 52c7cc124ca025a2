"""Chooses among the builds of the native library. One that the processor cannot run would abort the interpreter."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

_FOLDER = Path(__file__).parent / "native"

# The features of x86-64-v3 that NumPy does not report, by Linux's names.
_SCALAR = {"BMI1": "bmi1", "BMI2": "bmi2", "LZCNT": "abm", "MOVBE": "movbe"}
_V3 = ("AVX2", "FMA3", *_SCALAR)

# Widest first, with the processor features that each needs.
_NEEDS = {
    "x86-64-v4": (*_V3, "AVX512F", "AVX512BW", "AVX512CD", "AVX512DQ", "AVX512VL"),
    "x86-64-v3": _V3,
    "baseline": (),
}


def choose() -> Path:
    """The widest build that can run here, or the one that NOCSI_BUILD names."""
    features = _processor_features()
    usable = [name for name, needs in _NEEDS.items() if all(map(features.get, needs)) and (_FOLDER / name).is_dir()]
    if not usable:
        raise ImportError(f"{_FOLDER} holds no native library. Install nocsi with pip, and import it from there.")
    name = os.environ.get("NOCSI_BUILD") or usable[0]
    if name not in usable:
        raise ValueError(f"NOCSI_BUILD is '{name}', which cannot run here. Use one of: {', '.join(usable)}.")
    return next((_FOLDER / name).glob("libnocsi.*"))


def _processor_features() -> Mapping[str, bool]:
    """NumPy has asked both the processor and the operating system. Should it stop telling, the baseline serves."""
    core = "core" if np.__version__.startswith("1.") else "_core"
    try:
        features = dict(importlib.import_module(f"numpy.{core}._multiarray_umath").__cpu_features__)
    except (ImportError, AttributeError):
        return {}
    try:
        with open("/proc/cpuinfo") as lines:
            flags: list[str] = next((line.split() for line in lines if line.startswith("flags")), [])
        return {**features, **{name: flag in flags for name, flag in _SCALAR.items()}}
    except OSError:
        # Newer NumPy vouches for the whole level, and every Mac with AVX2 has it.
        return {**features, **dict.fromkeys(_SCALAR, bool(features.get("X86_V3", sys.platform == "darwin")))}
