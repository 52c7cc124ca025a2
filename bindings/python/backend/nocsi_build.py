"""Builds the wheel (PEP 517): compiles src/Nocsi.Native for each processor level, and packs it with the wrapper."""

from __future__ import annotations

import base64
import hashlib
import platform
import re
import shutil
import subprocess
import sysconfig
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree

PACKAGE = Path(__file__).resolve().parents[1]
REPOSITORY = PACKAGE.parents[1]
NATIVE_PROJECT = REPOSITORY / "src" / "Nocsi.Native"

# The oldest macOS that .NET 10's native code targets.
MACOS_FLOOR = "12_0"


class UnsupportedOperation(Exception):
    """Tells a build front end to go straight to the wheel."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("Nocsi's source distribution is its repository. Build a wheel from a clone.")


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    for name, content in _metadata().items():
        path = Path(metadata_directory, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return _metadata_folder()


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    sources = [*sorted(PACKAGE.glob("nocsi/*.py")), PACKAGE / "nocsi" / "py.typed"]
    files = {f"nocsi/{path.name}": path.read_bytes() for path in sources}
    with tempfile.TemporaryDirectory(prefix="nocsi-wheel-") as scratch:
        for build in _builds():
            library = _compile(build, Path(scratch))
            files[f"nocsi/native/{build}/{library.name}"] = library.read_bytes()
    tag = "py3-none-" + platform_tag(sysconfig.get_platform(), platform.machine(), files.values())
    wheel_file = ["Wheel-Version: 1.0", "Generator: nocsi_build", "Root-Is-Purelib: false", f"Tag: {tag}", ""]
    files.update({**_metadata(), f"{_metadata_folder()}/WHEEL": "\n".join(wheel_file).encode()})

    record = f"{_metadata_folder()}/RECORD"
    files[record] = "".join([*(_record_line(*file) for file in files.items()), f"{record},,\n"]).encode()
    name = f"nocsi-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def platform_tag(system: str, machine: str, files: Iterable[bytes]) -> str:
    """Names what the libraries need, so that pip refuses them on a system where they would not load."""
    if system.startswith("macosx"):
        # A universal Python says universal2, but the libraries are for this processor alone.
        return f"macosx_{MACOS_FLOOR}_{machine}"
    glibc = [int(minor) for content in files for minor in re.findall(rb"\0GLIBC_2\.(\d+)", content)]
    if system.startswith("linux") and glibc:
        return f"manylinux_2_{max(glibc)}_{machine}"
    return system.replace("-", "_").replace(".", "_")


def _builds() -> list[str]:
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    return ["baseline", "x86-64-v3", "x86-64-v4"] if is_x86 else ["baseline"]


def _compile(build: str, scratch: Path) -> Path:
    if shutil.which("dotnet") is None:
        raise SystemExit("Building nocsi needs the .NET 10 SDK, but dotnet is not on the PATH. Install it first.")
    command = ["dotnet", "publish", "--configuration", "Release", "--use-current-runtime", "--disable-build-servers"]
    command += ["--artifacts-path", str(scratch / "artifacts"), "--output", str(scratch / build)]
    command.append("-p:RunAnalyzers=false")
    if build != "baseline":
        command.append(f"-p:IlcInstructionSet={build}")
    if subprocess.run(command, cwd=NATIVE_PROJECT).returncode != 0:
        raise SystemExit("Compiling nocsi failed: see above. It needs the .NET 10 SDK and, on Linux, clang.")
    return next((scratch / build).glob("libnocsi.*"))


def _version() -> str:
    if not NATIVE_PROJECT.is_dir():
        raise SystemExit("bindings/python builds only inside a clone of the whole repository, with pip 21.3 or later.")
    return ElementTree.parse(REPOSITORY / "Directory.Build.props").findtext(".//Version", "")


def _metadata_folder() -> str:
    return f"nocsi-{_version()}.dist-info"


def _metadata() -> dict[str, bytes]:
    package = [
        "Metadata-Version: 2.1",
        "Name: nocsi",
        f"Version: {_version()}",
        "Summary: Exact maximum-likelihood detection for many-antenna uplinks, with no channel knowledge.",
        "Author: The Nocsi authors",
        "License: MIT",
        "License-File: LICENSE",
        "Classifier: License :: OSI Approved :: MIT License",
        "Classifier: Typing :: Typed",
        "Requires-Python: >=3.9",
        "Requires-Dist: numpy>=1.21",
        "Description-Content-Type: text/markdown",
        "",
        (REPOSITORY / "docs" / "python.md").read_text(encoding="utf-8"),
    ]
    return {
        f"{_metadata_folder()}/METADATA": "\n".join(package).encode(),
        f"{_metadata_folder()}/LICENSE": (REPOSITORY / "LICENSE").read_bytes(),
    }


def _record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{path},sha256={digest},{len(content)}\n"
