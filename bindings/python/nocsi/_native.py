"""The C interface of nocsi.h, through ctypes, which releases the GIL during each call."""

from __future__ import annotations

import ctypes
import functools
import os
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from ctypes import byref, c_char_p, c_int32, c_int64, c_void_p
from pathlib import Path

from . import _builds

INTERFACE_VERSION = 1
RESULT_ARRAYS = (
    "symbols", "indices", "bits", "llr", "channel", "objective", "upper_bound", "noise_variance", "proven", "nodes",
    "nodes_per_layer",
)
_ERRORS = {2: ValueError, 4: MemoryError}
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
        self._functions.nocsi_destroy.restype = None
        self._process = os.getpid()
        self._runner = ThreadPoolExecutor(1, "nocsi")

    def vector_bits(self) -> int:
        return int(self._functions.nocsi_vector_bits())

    def create(self, options: Options) -> tuple[c_void_p, Description]:
        handle, description = c_void_p(), Description()
        self._call("nocsi_create", byref(options), byref(handle), byref(description))
        return handle, description

    def destroy(self, handle: c_void_p) -> None:
        if os.getpid() == self._process:
            self._functions.nocsi_destroy(handle)

    def detect(self, handle: c_void_p, blocks: Blocks, results: Results, owners: object) -> None:
        """`owners` holds the memory that the structs point to, for as long as the library may touch it."""
        def run(_: object) -> None:
            self._call("nocsi_detect", handle, byref(blocks), byref(results))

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
            raise _ERRORS.get(status, RuntimeError)(message.value.decode())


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
