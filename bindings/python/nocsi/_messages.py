"""The library's messages name the tool's options. Here they get Python's keywords in their place."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from typing import Any

_KEYWORDS = {
    "--axes": "antenna_axis and slot_axis",
    "--mirror": "mirror=True",
    "--noise estimate": 'noise="estimate"',
    "--noise FILE": "noise=covariance",
    "--detector joint": 'detector="joint"',
    "--grid": "nocsi.detect_grid",
    "--soft": "soft=True",
}


class FitWarning(UserWarning):
    """The samples do not fit the model, so proofs and LLRs are not to be trusted. `message` has the cause and fix."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def in_python_terms(message: str) -> str:
    # Grants from dictionaries reach the library as a text with one grant on each line.
    message = re.sub(r"^'grants', line (\d+)", lambda line: f"Grant {int(line[1]) - 1} (counting from 0)", message)
    message = re.sub(r"--axes [a-z]+(,[a-z]+)+", "--axes", message)
    for option, keyword in _KEYWORDS.items():
        message = re.sub(rf"(?<![\w/-]){option}(?![\w-])", keyword, message)
    return re.sub(r"(?<![\w/'-])--([a-z][a-z0-9-]*)", lambda match: match[1].replace("-", "_"), message)


def take_warnings(outputs: dict[str, Any]) -> tuple[FitWarning, ...]:
    codes, messages = outputs.pop("warning_codes"), outputs.pop("warning_messages")
    return tuple(FitWarning(code, in_python_terms(message)) for code, message in zip(codes, messages))


def issue(found: Iterable[FitWarning]) -> None:
    """Warns at the line that called the public function."""
    for warning in found:
        warnings.warn(warning, stacklevel=3)
