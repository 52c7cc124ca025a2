"""What the wheel says about itself."""

import importlib.metadata
import runpy
import sys
from pathlib import Path

import pytest

platform_tag = runpy.run_path(str(Path(__file__).resolve().parents[1] / "backend" / "nocsi_build.py"))["platform_tag"]


@pytest.mark.parametrize("system, machine, files, tag", [
    ("linux-x86_64", "x86_64", [b"\0GLIBC_2.4\0GLIBC_2.34\0", b"\0GLIBC_2.17\0"], "manylinux_2_34_x86_64"),
    ("linux-aarch64", "aarch64", [b"musl"], "linux_aarch64"),
    ("macosx-10.9-universal2", "arm64", [], "macosx_12_0_arm64"),
    ("win-amd64", "AMD64", [], "win_amd64"),
])
def test_the_tag_names_what_the_libraries_need(system, machine, files, tag):
    assert platform_tag(system, machine, files) == tag


def test_the_installed_wheel_has_its_licence_and_tag():
    wheel = importlib.metadata.distribution("nocsi")
    assert wheel.metadata["License"] == "MIT" and "the Nocsi authors" in wheel.read_text("LICENSE")
    assert ("manylinux_2_" in wheel.read_text("WHEEL")) == (sys.platform == "linux")
