"""A native detector with its scratch memory, kept from call to call."""

from __future__ import annotations

import copy
import ctypes
import functools
import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _memory, _messages, _native, _values

Arrays = dict[str, NDArray[Any]]

# One native call takes fewer than 2^31 values. Samples that need converting go in far smaller pieces.
_VALUES_PER_CALL = 1 << 27
_VALUES_PER_COPY = 1 << 22

# An estimate of the noise uses no more than the first so many blocks and values.
_BLOCKS_TO_LEARN, _VALUES_TO_LEARN = 4096, 1 << 24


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

    @property
    def is_fading(self) -> bool:
        """The library ignores case, hyphens and underscores in a detector's name."""
        return "".join(filter(str.isalnum, self.detector or "")).lower() == "mlfading"


class Detector:
    def __init__(self, library: _native.Library, settings: Settings) -> None:
        self._library, self._settings = library, settings
        self._handle, self._description = library.create(_options(settings))
        weakref.finalize(self, library.destroy, self._handle).atexit = False
        self.points = _read(self._description.points, self._description.point_count)
        self.default_pilots = _read(self._description.default_pilots, settings.users * settings.slots)
        self.default_pilots.shape = (settings.users, settings.slots)

    def adapted(self, inputs: dict[str, Any], samples: NDArray[Any], pilots: NDArray[np.complex128]) -> Detector:
        """A detector that has these further settings, and has learned what they ask for from the first blocks."""
        blocks, arrays = _blocks(samples, pilots, slice(min(_BLOCKS_TO_LEARN, _fitting(samples, _VALUES_TO_LEARN))))
        twin = copy.copy(self)
        twin._handle = self._library.adapt(self._handle, inputs, blocks, owners=(self, arrays))
        weakref.finalize(twin, self._library.destroy, twin._handle).atexit = False
        return twin

    def check_fit(
        self, samples: NDArray[Any], pilots: NDArray[np.complex128], sent: NDArray[np.complex128] | None,
    ) -> tuple[_messages.FitWarning, ...]:
        piece = slice(None, None, len(samples) // _fitting(samples, _most_values(samples)) + 1)
        blocks, arrays = _blocks(samples, pilots, piece)
        inputs = {"sent": None if sent is None else sent[piece]}
        return _messages.take_warnings(self._library.check_fit(self._handle, blocks, inputs, owners=(self, arrays)))

    def fading(self) -> dict[str, Any]:
        """The statistics that an adapted `ml-fading` keeps, as fields of a result."""
        kept = self._library.fading(self._handle)
        doppler = float(kept["doppler"]) if "doppler" in kept else None
        return {"channel_covariance": kept["channel_covariance"].copy(), "doppler": doppler}

    def detect(self, samples: NDArray[Any], pilots: NDArray[np.complex128], per_slot: bool = False) -> Arrays:
        """Takes `[block, antenna, slot]` in any layout, and pilots `[user, slot]` or `[block, user, slot]`."""
        count, antennas, slots = samples.shape
        step = max(_most_values(samples) // (max(antennas, pilots.shape[-2]) * slots), 1)

        arrays = self._allocate(count, antennas, _data_slots(pilots))
        if per_slot:
            arrays["channel_per_slot"] = np.empty(samples.shape, np.complex128)
        for first in range(0, max(count, 1), step):
            piece = slice(first, first + step)
            self._fill({name: array[piece] for name, array in arrays.items()}, samples, pilots, piece)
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

    def _fill(self, arrays: Arrays, samples: NDArray[Any], pilots: NDArray[np.complex128], piece: slice) -> None:
        blocks, (samples, pilots) = _blocks(samples, pilots, piece)

        # Where pilots differ between blocks, this piece may have fewer data slots than the whole batch.
        data_slots = _data_slots(pilots) if pilots.ndim == 3 else arrays["bits"].shape[2]
        narrow = {name: np.ascontiguousarray(arrays[name][:, :, :data_slots]) for name in ("bits", "llr")
                  if name in arrays and data_slots < arrays[name].shape[2]}

        addresses = {name: array.ctypes.data for name, array in {**arrays, **narrow}.items()}
        per_slot = addresses.pop("channel_per_slot", None)
        results = _native.Results(data_slots=data_slots, **addresses)
        self._library.detect(self._handle, blocks, results, per_slot, owners=(self, samples, pilots, arrays, narrow))

        for name, array in narrow.items():
            arrays[name][:, :, :data_slots] = array
            arrays[name][:, :, data_slots:] = -1 if name == "bits" else 0


def detector_for(settings: Settings) -> Detector:
    return _recent_detector(_native.library(), settings)


_recent_detector = functools.lru_cache(maxsize=8)(Detector)


def _precision(samples: NDArray[Any]) -> type:
    return np.complex64 if samples.dtype.itemsize == 8 else np.complex128


def _most_values(samples: NDArray[Any]) -> int:
    in_place = samples.dtype == _precision(samples) and samples.flags.c_contiguous and samples.flags.aligned
    return _VALUES_PER_CALL if in_place else _VALUES_PER_COPY


def _fitting(samples: NDArray[Any], values: int) -> int:
    """How many blocks have no more than so many values, but at least one."""
    return max(values // max(samples.shape[1] * samples.shape[2], 1), 1)


def _blocks(
    samples: NDArray[Any], pilots: NDArray[np.complex128], piece: slice,
) -> tuple[_native.Blocks, tuple[NDArray[Any], NDArray[np.complex128]]]:
    """Some of the blocks for the library, with the samples and pilots that it then points to."""
    samples = np.require(samples[piece], _precision(samples), ["C", "A"])
    pilots = np.require(pilots[piece] if pilots.ndim == 3 else pilots, requirements=["C", "A"])
    blocks = _native.Blocks(
        samples=samples.ctypes.data, pilots=pilots.ctypes.data, count=len(samples), first_block=piece.start or 0,
        antennas=min(samples.shape[1], 2**31 - 1), double_precision=samples.dtype == np.complex128,
        pilots_per_block=pilots.ndim == 3)
    return blocks, (samples, pilots)


def _options(settings: Settings) -> _native.Options:
    variance = settings.noise_variance
    return _native.Options(
        interface_version=_native.INTERFACE_VERSION, slots=settings.slots, users=settings.users,
        threads=settings.threads, modulation=_text(settings.modulation), points=settings.points,
        point_count=len(settings.points or b"") // 16, detector=_text(settings.detector), soft=settings.soft,
        noise_variance=None if variance is None else ctypes.pointer(ctypes.c_double(variance)),
        max_work=settings.max_work)


def _text(name: str | None) -> bytes | None:
    return None if name is None else _values.encode(name)


def _read(address: int, count: int) -> NDArray[np.complex128]:
    return np.frombuffer(ctypes.string_at(address, 16 * count), np.complex128)


def _data_slots(pilots: NDArray[np.complex128]) -> int:
    return int((pilots == 0).all(axis=-2).sum(axis=-1).max(initial=0))
