"""A native detector with its scratch memory, kept from call to call."""

from __future__ import annotations

import ctypes
import functools
import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _memory, _native

Arrays = dict[str, NDArray[Any]]

# One native call takes fewer than 2^31 values. Samples that need converting go in far smaller pieces.
_VALUES_PER_CALL = 1 << 27
_VALUES_PER_COPY = 1 << 22


class Settings(NamedTuple):
    modulation: str | None
    points: bytes | None
    slots: int
    users: int = 1
    detector: str | None = None
    soft: bool = False
    noise_variance: float | None = None
    max_work: int = 0
    threads: int = 0


class Detector:
    def __init__(self, library: _native.Library, settings: Settings) -> None:
        self._library, self._settings = library, settings
        self._handle, self._description = library.create(_options(settings))
        weakref.finalize(self, library.destroy, self._handle).atexit = False
        self.points = _read(self._description.points, self._description.point_count)
        self.default_pilots = _read(self._description.default_pilots, settings.users * settings.slots)
        self.default_pilots.shape = (settings.users, settings.slots)

    def detect(self, samples: NDArray[Any], pilots: NDArray[np.complex128]) -> Arrays:
        """Takes `[block, antenna, slot]` in any layout, and pilots `[user, slot]` or `[block, user, slot]`."""
        count, antennas, slots = samples.shape
        precision = np.complex64 if samples.dtype.itemsize == 8 else np.complex128
        in_place = samples.dtype == precision and samples.flags.c_contiguous and samples.flags.aligned
        step = max((_VALUES_PER_CALL if in_place else _VALUES_PER_COPY) // (max(antennas, pilots.shape[-2]) * slots), 1)

        arrays = self._allocate(count, antennas, _data_slots(pilots))
        for first in range(0, max(count, 1), step):
            piece = slice(first, first + step)
            self._fill(
                {name: array[piece] for name, array in arrays.items()},
                np.require(samples[piece], precision, ["C", "A"]),
                np.require(pilots[piece] if pilots.ndim == 3 else pilots, requirements=["C", "A"]),
                first)
        return arrays

    def _allocate(self, count: int, antennas: int, data_slots: int) -> Arrays:
        users, slots = self._settings.users, self._settings.slots
        bits = (users, data_slots, self._description.bits_per_symbol)
        layouts: dict[str, tuple[tuple[int, ...], type]] = {
            "symbols": ((users, slots), np.complex128),
            "indices": ((users, slots), np.int32),
            "bits": (bits, np.int8),
            "channel": ((users, antennas), np.complex128),
            "objective": ((), np.float64),
            "upper_bound": ((), np.float64),
            "noise_variance": ((), np.float64),
            "proven": ((), np.bool_),
            "nodes": ((), np.int64),
        }
        if self._settings.soft:
            layouts["llr"] = (bits, np.float32)
        if self._description.counts_layers:
            layouts["nodes_per_layer"] = ((slots,), np.int64)
        return {name: _memory.empty(name, (count, *shape), dtype) for name, (shape, dtype) in layouts.items()}

    def _fill(self, arrays: Arrays, samples: NDArray[Any], pilots: NDArray[np.complex128], first: int) -> None:
        # Where pilots differ between blocks, this piece may have fewer data slots than the whole batch.
        data_slots = _data_slots(pilots) if pilots.ndim == 3 else arrays["bits"].shape[2]
        narrow = {name: np.ascontiguousarray(arrays[name][:, :, :data_slots]) for name in ("bits", "llr")
                  if name in arrays and data_slots < arrays[name].shape[2]}

        blocks = _native.Blocks(
            samples=samples.ctypes.data, pilots=pilots.ctypes.data, count=len(samples), first_block=first,
            antennas=min(samples.shape[1], 2**31 - 1), double_precision=samples.dtype == np.complex128,
            pilots_per_block=pilots.ndim == 3)
        addresses = {name: array.ctypes.data for name, array in {**arrays, **narrow}.items()}
        results = _native.Results(data_slots=data_slots, **addresses)
        self._library.detect(self._handle, blocks, results, owners=(self, samples, pilots, arrays, narrow))

        for name, array in narrow.items():
            arrays[name][:, :, :data_slots] = array
            arrays[name][:, :, data_slots:] = -1 if name == "bits" else 0


def detector_for(settings: Settings) -> Detector:
    return _recent_detector(_native.library(), settings)


_recent_detector = functools.lru_cache(maxsize=8)(Detector)


def _options(settings: Settings) -> _native.Options:
    variance = settings.noise_variance
    return _native.Options(
        interface_version=_native.INTERFACE_VERSION, slots=settings.slots, users=settings.users,
        threads=settings.threads, modulation=_text(settings.modulation), points=settings.points,
        point_count=len(settings.points or b"") // 16, detector=_text(settings.detector), soft=settings.soft,
        noise_variance=None if variance is None else ctypes.pointer(ctypes.c_double(variance)),
        max_work=settings.max_work)


def _text(name: str | None) -> bytes | None:
    return None if name is None else name.replace("\0", "\\0").encode(errors="replace")


def _read(address: int, count: int) -> NDArray[np.complex128]:
    return np.frombuffer(ctypes.string_at(address, 16 * count), np.complex128)


def _data_slots(pilots: NDArray[np.complex128]) -> int:
    return int((pilots == 0).all(axis=-2).sum(axis=-1).max(initial=0))
