"""Lists of `nocsi_value`: the named texts and arrays that go into a call and come out of it."""

from __future__ import annotations

import ctypes
import math
import os
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

# In the order of the header's types, after text.
_TYPES = [np.dtype(name) for name in ("?", "i1", "u1", "i4", "i8", "f4", "f8", "c8", "c16")]


class Value(ctypes.Structure):
    _fields_ = [
        ("name", ctypes.c_char_p), ("data", ctypes.c_void_p), ("type", ctypes.c_int32), ("rank", ctypes.c_int32),
        ("shape", ctypes.c_int64 * 6),
    ]


class Inputs:
    """Holds the memory that its list points to. A value is an array, a text or a list of texts, or None for none."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        given = {name: value for name, value in values.items() if value is not None}
        self.list = (Value * (len(given) + 1))()
        self._arrays = []
        for entry, (name, value) in zip(self.list, given.items()):
            if isinstance(value, np.ndarray):
                array, shape = np.require(value, requirements=["C", "A"]), value.shape
                entry.type = _TYPES.index(array.dtype) + 1
            else:
                texts, shape = ([value], ()) if isinstance(value, str) else (value, (len(value),))
                array = np.frombuffer(b"".join(encode(text) + b"\0" for text in texts) + b"\0", np.uint8)
            self._arrays.append(array)
            entry.name, entry.data, entry.rank = encode(name), array.ctypes.data, len(shape)
            entry.shape[:len(shape)] = shape


def read(address: int | None, owner: object) -> dict[str, Any]:
    """Texts become `str` or lists of it. Arrays are views that keep `owner` alive."""
    values: dict[str, Any] = {}
    entries = ctypes.cast(address or 0, ctypes.POINTER(Value))
    while address and (entry := entries[len(values)]).name is not None:
        shape = tuple(entry.shape[:entry.rank])
        if entry.type == 0:
            texts = list(_texts(entry.data, math.prod(shape)))
            values[entry.name.decode()] = texts if shape else texts[0]
        else:
            dtype = _TYPES[entry.type - 1]
            memory = (ctypes.c_char * (math.prod(shape) * dtype.itemsize)).from_address(entry.data or 0)
            setattr(memory, "owner", owner)
            values[entry.name.decode()] = np.ndarray(shape, dtype, memory)
    return values


def copy(address: int) -> dict[str, Any]:
    """Like `read`, for values that the library is about to free: a traceback could keep views of them alive."""
    return deepcopy(read(address, None))


def write(address: int, arrays: Mapping[str, Any]) -> None:
    for name, array in arrays.items():
        read(address, None)[name][...] = array


def encode(text: str) -> bytes:
    return text.replace("\0", "\\0").encode(errors="replace")


def as_option(value: object) -> str | None:
    """A keyword's value as the text that it would be on the command line."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return str(value)
    return ",".join(str(as_option(item)) for item in value)


def as_options(**values: object) -> dict[str, Any]:
    return {name: as_option(value) for name, value in values.items()}


def _texts(address: int, count: int) -> Iterable[str]:
    for _ in range(count):
        text = ctypes.string_at(address)
        address += len(text) + 1
        yield text.decode()
