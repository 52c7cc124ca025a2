"""The functions for blocks: they check their arguments, and bring the arrays into the library's shapes and back."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _messages, _native
from ._detector import Detector, Settings, detector_for
from ._messages import FitWarning
from ._result import PER_USER, Result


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
    noise: str | ArrayLike | None = None,
    mirror: bool = False,
    check: bool = True,
    differential: bool = False,
    channel_covariance: ArrayLike | None = None,
    channel_per_slot: bool = False,
) -> Result:
    """Finds the symbols `x` and the channel `h` of blocks `received[antenna, slot] = h[antenna] * x[slot] + noise`.

    The default detector maximises `|X conj(x)|^2 / |x|^2` exactly. Other threads run meanwhile, and Ctrl-C stops it.

    Args:
        received: Complex samples `[..., antenna, slot]`, with any batch axes. Contiguous ones are not copied.
        modulation: `bpsk`, `qpsk`, `8psk`, `16qam`, `64qam` or `256qam`; or 2 to 256 points, used as given.
        pilots: `[slot]` or `[..., slot]`, zero in data slots; with several users `[user, slot]` or
            `[..., user, slot]`. The leading axes broadcast against the batch. By default `default_pilots`.
        soft: Whether to return LLRs.
        detector: `ml`, `fast`, `sphere`, `tsa`, `exhaustive`, `ls`, `mmse`, `ls-iterative`, `mmse-iterative`,
            `ml-iterative`, or for a channel that moves `ml-fading`, `dpsk` or `joint`. By default `ml`, or
            `ml-iterative` for several users.
        users: From 1 to 16.
        noise_variance: Per complex sample, for MMSE, LLRs and `ml-fading`. By default it is estimated.
        max_work: The work after which a block is returned unproven. The default lasts about a second.
        threads: By default one per core. Results do not depend on it.
        antenna_axis: Where the antennas are in `received`: 0 for MATLAB's `[antenna, slot, block]`.
        slot_axis: Where the slots are: 1 for MATLAB's order. Results always have their batch axes first.
        noise: `"white"` (the default); `"estimate"` to learn unequal noise, fixed interferers and DC from the batch;
            or the covariance `[antenna, antenna]`. Proofs and objectives are then those of the whitened blocks.
        mirror: Whether to conjugate the samples, which undoes exchanged I and Q.
        check: Whether to run `check_fit`. What it finds is raised as a `FitWarning`, and kept in `warnings`.
        differential: For PSK: whether `bits` and `llr` are those of the phase steps from slot to slot.
        channel_covariance: For `ml-fading`: the mean of `h[t] conj(h[u])`, as `[slot, slot]`. By default it is learned.
        channel_per_slot: For `ml-fading`: whether to return the channel at every slot.

    Raises:
        ValueError: The input cannot be used. The message names the cause and the fix.
    """
    batch, samples = _blocks(received, antenna_axis, slot_axis)
    settings = _settings(modulation, samples.shape[2], users)._replace(
        detector=None if detector is None else str(detector),
        soft=bool(soft),
        noise_variance=None if noise_variance is None else float(noise_variance),
        max_work=0 if max_work is None else _arrays.count(max_work, "max_work", most=2**62),
        threads=0 if threads is None else _arrays.count(threads, "threads"))
    further = {
        "differential": "true" if differential else None, "channel_per_slot": "true" if channel_per_slot else None,
        "channel_covariance": _covariance(channel_covariance, settings.slots)}
    native, known = _prepare(settings, batch, samples, pilots, noise, mirror, **further)

    arrays: dict[str, Any] = {
        name: array.reshape(batch + array.shape[2 if settings.users == 1 and name in PER_USER else 1:])
        for name, array in native.detect(samples, known, bool(channel_per_slot)).items()}
    if settings.is_fading and len(samples) > 0:
        arrays.update(native.fading())
    found = native.check_fit(samples, known, sent=None) if check else ()
    _messages.issue(found)
    return Result(**arrays, warnings=found)


def check_fit(
    received: ArrayLike,
    modulation: str | ArrayLike,
    pilots: ArrayLike | None = None,
    *,
    sent: ArrayLike | None = None,
    users: int = 1,
    antenna_axis: int = -2,
    slot_axis: int = -1,
    noise: str | ArrayLike | None = None,
    mirror: bool = False,
    detector: str | None = None,
) -> list[FitWarning]:
    """Tests whether blocks fit the model that proofs and LLRs assume. The list is empty if they do.

    The arguments are those of `detect`. With `sent`, shaped like `Result.symbols`, its pilots are compared too.
    """
    batch, samples = _blocks(received, antenna_axis, slot_axis)
    settings = _settings(modulation, samples.shape[2], users)._replace(
        detector=None if detector is None else str(detector))
    native, known = _prepare(settings, batch, samples, pilots, noise, mirror)
    if sent is None:
        return list(native.check_fit(samples, known, sent=None))
    symbols, leading = _arrays.numbers(sent, "sent"), batch if settings.users == 1 else (*batch, settings.users)
    if symbols.ndim == 0 or symbols.shape[:-1] != leading:
        raise ValueError(f"sent has the shape {symbols.shape}. Give {(*leading, settings.slots)}.")
    return list(native.check_fit(samples, known, symbols.reshape(len(samples), settings.users, symbols.shape[-1])))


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
    slots, users = _arrays.count(slots, "The number of slots"), _arrays.count(users, "users")
    if isinstance(modulation, str):
        return Settings(modulation, None, slots, users)
    return Settings(None, _arrays.points(modulation, "modulation").tobytes(), slots, users)


def _blocks(received: ArrayLike, antenna_axis: int, slot_axis: int) -> tuple[tuple[int, ...], NDArray[Any]]:
    """The batch axes, and the samples as `[block, antenna, slot]`."""
    samples = np.moveaxis(_arrays.samples(received, "received", "antenna", "slot"), (antenna_axis, slot_axis), (-2, -1))
    return samples.shape[:-2], samples.reshape(math.prod(samples.shape[:-2]), *samples.shape[-2:])


def _prepare(
    settings: Settings, batch: tuple[int, ...], samples: NDArray[Any], pilots: ArrayLike | None,
    noise: str | ArrayLike | None, mirror: bool, **further: Any,
) -> tuple[Detector, NDArray[np.complex128]]:
    native = detector_for(settings)
    known = native.default_pilots if pilots is None else _pilots(pilots, batch, settings.users, *samples.shape[1:])
    inputs = {**_arrays.noise_inputs(noise), "mirror": "true" if mirror else None, **further}
    if (settings.is_fading or any(value is not None for value in inputs.values())) and len(samples) > 0:
        native = native.adapted(inputs, samples, known)
    return native, known


def _covariance(values: ArrayLike | None, slots: int) -> NDArray[np.complex128] | None:
    matrix = None if values is None else _arrays.numbers(values, "channel_covariance")
    if matrix is not None and matrix.shape != (slots, slots):
        raise ValueError(f"channel_covariance has the shape {matrix.shape}. Give [slot, slot]: {(slots, slots)}.")
    return matrix


def _pilots(
    pilots: ArrayLike, batch: tuple[int, ...], users: int, antennas: int, slots: int,
) -> NDArray[np.complex128]:
    """Returns `[user, slot]` when all blocks share them, and else `[block, user, slot]`."""
    given = _arrays.numbers(pilots, "pilots")
    values = given.reshape(1, slots) if given.shape in ((slots,), (slots, 1)) else given
    if users == 1 and values.ndim > 0 and values.shape != (*batch, 1, slots):
        values = values[..., np.newaxis, :]
    if values.shape[-2:] == (users, slots):
        if values.size == users * slots:
            return values.reshape(users, slots)
        if _arrays.broadcasts(values.shape[:-2], batch):
            return np.broadcast_to(values, (*batch, users, slots)).reshape(-1, users, slots)

    if slots not in given.shape and {antennas, *batch} & set(given.shape):
        raise ValueError(
            f"pilots has the shape {given.shape}, but received was read as {antennas} antennas and {slots} slots, "
            f"in a batch of {batch}. If its axes are in another order, give antenna_axis and slot_axis.")
    one_block = (slots,) if users == 1 else (users, slots)
    raise ValueError(
        f"pilots has the shape {given.shape}, but there are {slots} slots, the batch is {batch} and users={users}. "
        f"Give {one_block} or {batch + one_block}, with zero in the data slots. "
        "Or check antenna_axis and slot_axis.")
