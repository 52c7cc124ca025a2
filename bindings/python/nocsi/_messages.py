"""Warnings, and Python's words for the settings that the library's messages speak of."""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Iterable
from typing import Any

# These are the settings that are no keyword of the same name.
_OTHERWISE = {"axes": "antenna_axis and slot_axis", "grid": "nocsi.detect_grid", "plot": "a plot of the symbols"}


class FitWarning(UserWarning):
    """The samples do not fit the model, so proofs and LLRs are not to be trusted. `message` has the cause and fix."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def keyword(setting: str, value: str | None) -> str:
    """A setting as it is written in a call."""
    if setting in _OTHERWISE or value is None:
        return _OTHERWISE.get(setting, setting)
    if value in ("true", "false"):
        return f"{setting}={value.title()}"
    try:
        float(value)
    except ValueError:
        return f'{setting}="{value}"'
    return f"{setting}={value}"


def _write_keyword(setting: bytes, value: bytes | None, place: int, capacity: int) -> int:
    words = keyword(setting.decode(), None if value is None else value.decode()).encode()
    ctypes.memmove(place, words, min(len(words), capacity))
    return len(words)


# This is `keyword` as the library's `nocsi_wording`.
_WORDING = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int32)
wording = _WORDING(_write_keyword)


def with_grant_number(message: str) -> str:
    """Dictionaries reach the library as a text with one on each line, so an error's line tells its grant or row."""
    line, _, problem = message.partition(":")
    source, _, number = line.rpartition(" ")
    if source == "'schedule', line" and number.isdigit():
        return f"Row {int(number) - 2} (counting from 0):{problem}" if int(number) > 1 else problem.strip()
    return f"Grant {int(number) - 1} (counting from 0):{problem}" if source == "'grants', line" else message


def take_warnings(outputs: dict[str, Any]) -> tuple[FitWarning, ...]:
    codes, messages = outputs.pop("warning_codes"), outputs.pop("warning_messages")
    return tuple(FitWarning(code, message) for code, message in zip(codes, messages))


def issue(found: Iterable[FitWarning]) -> None:
    """Warns at the line that called the public function."""
    for warning in found:
        warnings.warn(warning, stacklevel=3)
