"""The public functions: they check their arguments, and bring the arrays into the library's shapes and back."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._detector import Settings, detector_for
from ._result import Result

_PER_USER = ("symbols", "indices", "bits", "llr", "channel")


def detect(
    received: ArrayLike,
    modulation: str | ArrayLike,
    pilots: ArrayLike | None = None,
    *,
    soft: bool = False,
    detector: str | None = None,
    users: int = 1,
    noise_variance: float | None = None,
    max_work: float | None = None,
    threads: int | None = None,
    antenna_axis: int = -2,
    slot_axis: int = -1,
) -> Result:
    """Finds the symbols `x` and the channel `h` of blocks `received[antenna, slot] = h[antenna] * x[slot] + noise`.

    The default detector maximises `|X conj(x)|^2 / |x|^2` exactly. Other threads run meanwhile, and Ctrl-C stops it.

    Args:
        received: Complex samples `[..., antenna, slot]`, with any batch axes. Contiguous ones are not copied.
        modulation: `bpsk`, `qpsk`, `8psk`, `16qam`, `64qam` or `256qam`; or 2 to 256 points, used as given.
        pilots: `[slot]` or `[..., slot]`, zero in data slots; with several users `[user, slot]` or
            `[..., user, slot]`. The leading axes broadcast against the batch. By default `default_pilots`.
        soft: Whether to return LLRs.
        detector: `ml`, `fast`, `sphere`, `tsa`, `exhaustive`, `ls`, `mmse`, `ls-iterative`, `mmse-iterative` or
            `ml-iterative`. By default `ml`, or `ml-iterative` for several users.
        users: From 1 to 16.
        noise_variance: Per complex sample, for MMSE and LLRs. By default it is estimated from each block.
        max_work: The work after which a block is returned unproven. The default lasts about a second.
        threads: By default one per core. Results do not depend on it.
        antenna_axis: Where the antennas are in `received`: 0 for MATLAB's `[antenna, slot, block]`.
        slot_axis: Where the slots are: 1 for MATLAB's order. Results always have their batch axes first.

    Raises:
        ValueError: The input cannot be used. The message names the cause and the mend.
    """
    samples = _samples(received, antenna_axis, slot_axis)
    batch, (antennas, slots) = samples.shape[:-2], samples.shape[-2:]
    settings = _settings(modulation, slots, users)._replace(
        detector=None if detector is None else str(detector),
        soft=bool(soft),
        noise_variance=None if noise_variance is None else float(noise_variance),
        max_work=0 if max_work is None else _count(max_work, "max_work", most=2**62),
        threads=0 if threads is None else _count(threads, "threads"))
    native = detector_for(settings)
    known = native.default_pilots if pilots is None else _pilots(pilots, batch, settings.users, slots)

    arrays = native.detect(samples.reshape(math.prod(batch), antennas, slots), known)
    return Result(**{
        name: array.reshape(batch + array.shape[2 if settings.users == 1 and name in _PER_USER else 1:])
        for name, array in arrays.items()})


def constellation(modulation: str) -> NDArray[np.complex128]:
    """The points of a modulation. A point's index is its bit label, most significant bit first."""
    return detector_for(_settings(modulation, slots=1, users=1)).points.copy()


def default_pilots(modulation: str | ArrayLike, slots: int, users: int = 1) -> NDArray[np.complex128]:
    """The pilots that `detect` assumes: `[slot]` with the corner point last, or orthogonal `[user, slot]`."""
    pilots = detector_for(_settings(modulation, slots, users)).default_pilots.copy()
    return pilots.reshape(-1) if users == 1 else pilots


def vector_bits() -> int:
    """The vector width of the build that was chosen for this processor: 128, 256 or 512."""
    return _native.library().vector_bits()


def _settings(modulation: str | ArrayLike, slots: int, users: int) -> Settings:
    slots, users = _count(slots, "The number of slots"), _count(users, "users")
    if isinstance(modulation, str):
        return Settings(modulation, None, slots, users)
    points = _numbers(modulation, "modulation")
    if points.size < 2 or points.size not in points.shape:
        raise ValueError(f"modulation has the shape {points.shape}. Give a name, or one row of 2 to 256 points.")
    return Settings(None, points.tobytes(), slots, users)


def _count(value: float, name: str, most: int = 2**31 - 1) -> int:
    """Takes 1e9 too. Anything past `most` would wrap around in C, and means the same as `most` there."""
    if not (value >= 1 and value % 1 == 0):
        raise ValueError(f"{name} is {value}. Give a whole number, at least 1.")
    return min(int(value), most)


def _numbers(values: ArrayLike, name: str) -> NDArray[np.complex128]:
    array = np.asarray(values)
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{name} holds {array.dtype} values. Give real or complex numbers.")
    return array.astype(np.complex128, copy=False)


def _samples(received: ArrayLike, antenna_axis: int, slot_axis: int) -> NDArray[Any]:
    samples = np.asarray(received)
    if samples.ndim < 2:
        raise ValueError(f"received has the shape {samples.shape}. Give [..., antenna, slot].")
    if samples.dtype.kind != "c":
        raise ValueError(
            f"received holds {samples.dtype} values. Give complex samples: "
            "x[..., 0] + 1j * x[..., 1] for I and Q pairs, or x.astype(complex) for a real signal.")
    return np.moveaxis(samples, (antenna_axis, slot_axis), (-2, -1))


def _pilots(pilots: ArrayLike, batch: tuple[int, ...], users: int, slots: int) -> NDArray[np.complex128]:
    """Returns `[user, slot]` when all blocks share them, and else `[block, user, slot]`."""
    given = _numbers(pilots, "pilots")
    values = given.reshape(1, slots) if given.shape in ((slots,), (slots, 1)) else given
    if users == 1 and values.ndim > 0 and values.shape != (*batch, 1, slots):
        values = values[..., np.newaxis, :]
    if values.shape[-2:] == (users, slots):
        if values.size == users * slots:
            return values.reshape(users, slots)
        if values.ndim - 2 <= len(batch) and all(n in (1, m) for n, m in zip(values.shape[-3::-1], batch[::-1])):
            return np.broadcast_to(values, (*batch, users, slots)).reshape(-1, users, slots)

    one_block = (slots,) if users == 1 else (users, slots)
    raise ValueError(
        f"pilots has the shape {given.shape}, but there are {slots} slots, the batch is {batch} and users={users}. "
        f"Give {one_block} or {batch + one_block}, with zero in the data slots.")
