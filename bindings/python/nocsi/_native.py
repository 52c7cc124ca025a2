"""The C interface of nocsi.h, through ctypes, which releases the GIL during each call."""

from __future__ import annotations

import ctypes
import functools
import os
import tempfile
import threading
import weakref
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from ctypes import byref, c_char_p, c_int32, c_int64, c_void_p
from pathlib import Path
from typing import Any

from . import _builds, _hooks, _messages, _values

INTERFACE_VERSION = 1
RESULT_ARRAYS = (
    "symbols", "indices", "bits", "llr", "channel", "objective", "upper_bound", "noise_variance", "proven", "nodes",
    "nodes_per_layer",
)
_ERRORS = {2: ValueError, 4: MemoryError, 5: OSError}
_MESSAGE_BYTES = 512


class Options(ctypes.Structure):
    _fields_ = [
        ("interface_version", c_int32), ("slots", c_int32), ("users", c_int32), ("threads", c_int32),
        ("modulation", c_char_p), ("points", c_char_p), ("detector", c_char_p),
        ("noise_variance", ctypes.POINTER(ctypes.c_double)), ("max_work", c_int64), ("point_count", c_int32),
        ("soft", c_int32),
    ]


class Description(ctypes.Structure):
    _fields_ = [
        ("points", c_void_p), ("default_pilots", c_void_p), ("point_count", c_int32), ("bits_per_symbol", c_int32),
        ("counts_layers", c_int32),
    ]


class Blocks(ctypes.Structure):
    _fields_ = [
        ("samples", c_void_p), ("pilots", c_void_p), ("cancel", ctypes.POINTER(c_int32)), ("count", c_int64),
        ("first_block", c_int64), ("antennas", c_int32), ("double_precision", c_int32), ("pilots_per_block", c_int32),
    ]


class Results(ctypes.Structure):
    _fields_ = [*((name, c_void_p) for name in RESULT_ARRAYS), ("data_slots", c_int32)]


class Library:
    """The native library, as one process has loaded it."""

    _loaded_before = False

    def __init__(self) -> None:
        path = _builds.choose()
        self._functions = _load_copy(path) if Library._loaded_before else ctypes.CDLL(str(path))
        Library._loaded_before = True
        self._functions.nocsi_destroy.restype = self._functions.nocsi_free.restype = None
        self._functions.nocsi_set_wording.restype = None
        self._functions.nocsi_set_wording(_messages.wording)
        self._process = os.getpid()
        self._runner = ThreadPoolExecutor(1, "nocsi")

    def vector_bits(self) -> int:
        return int(self._functions.nocsi_vector_bits())

    def create(self, options: Options) -> tuple[c_void_p, Description]:
        handle, description = c_void_p(), Description()
        self._call("nocsi_create", byref(options), byref(handle), byref(description))
        return handle, description

    def adapt(self, handle: c_void_p, inputs: Mapping[str, Any], blocks: Blocks, owners: object) -> c_void_p:
        adapted, given = c_void_p(), _values.Inputs(inputs)
        self._call_on(blocks, (owners, given), "nocsi_adapt", handle, given.list, byref(blocks), byref(adapted))
        return adapted

    def destroy(self, handle: c_void_p) -> None:
        self._release("nocsi_destroy", handle)

    def check_fit(self, handle: c_void_p, blocks: Blocks, inputs: Mapping[str, Any], owners: object) -> dict[str, Any]:
        given, outputs = _values.Inputs(inputs), self._outputs()
        self._call_on(blocks, (owners, given), "nocsi_check_fit", handle, byref(blocks), given.list, byref(outputs))
        return _values.read(outputs.value, outputs)

    def run(
        self, function: str, inputs: Mapping[str, Any], into: dict[str, Any], **hooks: _hooks.Hook,
    ) -> dict[str, Any]:
        """Makes a call that takes and returns named values. What it returns is put `into`, even if it fails."""
        given, outputs, session = _values.Inputs(inputs), self._outputs(), _hooks.Session(**hooks)
        try:
            session.run(lambda: self._call(function, given.list, byref(session.hooks), byref(outputs)))
        finally:
            into.update(_values.read(outputs.value, outputs))
        return into

    def detect(self, handle: c_void_p, blocks: Blocks, results: Results, per_slot: int | None, owners: object) -> None:
        self._call_on(
            blocks, owners, "nocsi_detect_per_slot", handle, byref(blocks), byref(results), c_void_p(per_slot))

    def fading(self, handle: c_void_p) -> dict[str, Any]:
        outputs = self._outputs()
        self._call("nocsi_fading", handle, byref(outputs))
        return _values.read(outputs.value, outputs)

    def _outputs(self) -> c_void_p:
        """A place for a list of outputs, which is freed once nothing refers to the place."""
        memory = c_void_p()
        place = c_void_p.from_buffer(memory)
        weakref.finalize(place, self._release, "nocsi_free", memory).atexit = False
        return place

    def _release(self, function: str, pointer: c_void_p) -> None:
        if os.getpid() == self._process:
            getattr(self._functions, function)(pointer)

    def _call_on(self, blocks: Blocks, owners: object, function: str, *arguments: object) -> None:
        """`owners` holds the memory that the structs point to, for as long as the library may touch it."""
        def run(_: object) -> None:
            self._call(function, *arguments)

        # Python handles signals on the main thread only, and not during a foreign call, so that thread just waits.
        main = threading.main_thread()
        if threading.current_thread() is not main or not main.is_alive():
            return run(owners)
        cancel = c_int32()
        blocks.cancel = ctypes.pointer(cancel)
        try:
            call = self._runner.submit(run, owners)
            while not wait([call], timeout=0.1).done:
                pass
        finally:
            cancel.value = 1
        return call.result()

    def _call(self, function: str, *arguments: object) -> None:
        message = ctypes.create_string_buffer(_MESSAGE_BYTES)
        status = getattr(self._functions, function)(*arguments, message)
        if status != 0:
            raise _ERRORS.get(status, RuntimeError)(_messages.with_grant_number(message.value.decode()))


def library() -> Library:
    return _library_of(os.getpid())


@functools.lru_cache(maxsize=1)
def _library_of(process: int) -> Library:
    return Library()


def _load_copy(path: Path) -> ctypes.CDLL:
    """A forked child inherits the library without its threads, and would hang in it. A copy starts afresh."""
    if hasattr(os, "memfd_create"):
        # It stays open, so that no later copy has the same name.
        copy = open(os.memfd_create("nocsi"), "wb", closefd=False)
        copy.write(path.read_bytes())
        copy.flush()
        return ctypes.CDLL(f"/proc/self/fd/{copy.fileno()}")
    with tempfile.NamedTemporaryFile(suffix=path.suffix) as file:
        file.write(path.read_bytes())
        file.flush()
        return ctypes.CDLL(file.name)
