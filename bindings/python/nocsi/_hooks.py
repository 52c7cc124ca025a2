"""Runs a long call on a thread of its own, so that the caller's thread is free for Ctrl-C and the user's functions."""

from __future__ import annotations

import ctypes
import queue
import threading
from collections.abc import Callable
from ctypes import c_int32, c_void_p
from typing import Any, Optional

from . import _values

# A hook gets the values, and returns those that it changes.
Hook = Callable[[dict[str, Any]], Optional[dict[str, Any]]]

_NativeHook = ctypes.CFUNCTYPE(c_int32, c_void_p, c_void_p)
_POLL_SECONDS = 0.1


class Hooks(ctypes.Structure):
    _fields_ = [
        ("cancel", ctypes.POINTER(c_int32)), ("detect", _NativeHook), ("progress", _NativeHook), ("context", c_void_p),
    ]


class Session:
    """One call. The hooks run on the thread that called `run`, and an exception in one leaves `run` as it is."""

    def __init__(self, **hooks: Hook) -> None:
        self._cancel = c_int32()
        self._requests: queue.SimpleQueue[tuple[Hook, int] | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[int] = queue.SimpleQueue()
        self.hooks = Hooks(ctypes.pointer(self._cancel), **{name: self._relay(hook) for name, hook in hooks.items()})

    def run(self, call: Callable[[], None]) -> None:
        failures: list[BaseException] = []

        def work() -> None:
            try:
                call()
            except BaseException as failure:
                failures.append(failure)
            self._requests.put(None)

        thread = threading.Thread(target=work, name="nocsi")
        try:
            thread.start()
            while request := self._next_request():
                hook, values = request
                _values.write(values, hook(_values.copy(values)) or {})
                self._answers.put(0)
        finally:
            # Waiting for the call to end lets a sweep save its counts.
            self._cancel.value = 1
            self._answers.put(1)
            if thread.is_alive():
                thread.join()
        if failures:
            raise failures.pop()

    def _next_request(self) -> tuple[Hook, int] | None:
        # On Windows, Ctrl-C does not end a wait that has no timeout.
        while True:
            try:
                return self._requests.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                pass

    def _relay(self, hook: Hook) -> Any:
        def relay(_: object, values: int) -> int:
            if self._cancel.value:
                return 1
            self._requests.put((hook, values))
            return self._answers.get()

        return _NativeHook(relay)
