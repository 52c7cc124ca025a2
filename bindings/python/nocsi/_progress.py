"""A progress bar of plain text. Terminals and notebooks both redraw a line that starts with a carriage return."""

from __future__ import annotations

import math
import sys
import time
from typing import Any

_CELLS = 24


class ProgressBar:
    def __init__(self, shown: bool | None) -> None:
        # A notebook shows standard error on red, as if something had failed.
        notebook = any(name in type(sys.stdout).__module__ for name in ("ipykernel", "marimo", "colab"))
        self._stream = sys.stdout if notebook else sys.stderr
        self._shown = notebook or (self._stream is not None and self._stream.isatty()) if shown is None else shown
        self._start, self._line = time.monotonic(), ""

    def update(self, state: dict[str, Any]) -> None:
        if not self._line:
            self._say(state["notes"])
        self._draw("Simulating", float(state["fraction"]), f"{state['finished_points']} of {state['points']} points")

    def update_slots(self, state: dict[str, Any]) -> None:
        self._draw("Decoding", float(state["fraction"]), f"{state['blocks']} slots")

    def close(self, notes: list[str]) -> None:
        self._write("\n" if self._line else "")
        self._say(notes)

    def _draw(self, title: str, fraction: float, count: str) -> None:
        """A fraction that is NaN is not known."""
        bar = "" if math.isnan(fraction) else f" [{('#' * int(fraction * _CELLS)).ljust(_CELLS, '.')}] {fraction:4.0%}"
        self._line = f"{title}{bar}, {count}, {time.monotonic() - self._start:.0f} s".ljust(len(self._line))
        self._write("\r" + self._line)

    def _say(self, notes: list[str]) -> None:
        self._write("".join(f"{note}\n" for note in notes))

    def _write(self, text: str) -> None:
        if self._shown and text:
            print(text, end="", file=self._stream, flush=True)
