"""Grids whose channel varies in time and frequency."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _messages, _native, _values


@dataclass(frozen=True, eq=False, repr=False)
class GridResult:
    """What was found, none of it proven. `...` stands for the batch axes; with several users a user axis follows them
    in all but `noise_variance` and `proven`."""

    symbols: NDArray[np.complex128]
    """`[..., symbol, subcarrier]`: the symbols as sent, with the pilots, and 0 where nothing is."""
    indices: NDArray[np.int32]
    """`[..., symbol, subcarrier]`: each symbol's index in the constellation, and -1 without data."""
    bits: NDArray[np.int8]
    """`[..., data element, bit]`, the subcarrier running fastest. A user with fewer than the others has -1 there."""
    llr: NDArray[np.float32] | None
    """Like `bits`, with `soft=True`: `ln(P(bit = 1) / P(bit = 0))`, without the bit's own prior."""
    channel: NDArray[np.complex64]
    """`[..., antenna, symbol, subcarrier]`: the channel estimate."""
    snr_db: NDArray[np.float64]
    """`[...]`: per antenna, over noise and interference."""
    delay: NDArray[np.float64]
    """`[...]`: in cycles per subcarrier, which is seconds times the subcarrier spacing."""
    frequency_offset: NDArray[np.float64]
    """`[...]`: in cycles per symbol."""
    noise_variance: NDArray[np.float64]
    """`[...]`: of noise and interference, per sample."""
    warnings: tuple[_messages.FitWarning, ...]
    """Why the samples do not fit the pilots or the constellation."""

    @property
    def proven(self) -> NDArray[np.bool_]:
        """`[...]`: always false."""
        return np.zeros(self.noise_variance.shape, bool)

    def __repr__(self) -> str:
        return f"<nocsi.GridResult: symbols {self.symbols.shape}, none proven>"


def detect_grid(
    grid: ArrayLike,
    modulation: str | Sequence[str] | ArrayLike,
    pilots: ArrayLike,
    *,
    empty: ArrayLike | None = None,
    users: int = 1,
    soft: bool = False,
    priors: ArrayLike | None = None,
    detector: str = "joint",
    threads: int | None = None,
    noise_variance: float | None = None,
    noise_covariance: ArrayLike | None = None,
    antenna_covariance: ArrayLike | None = None,
    delay_profile: ArrayLike | None = None,
    doppler: float | None = None,
    delay: ArrayLike | None = None,
    frequency_offset: ArrayLike | None = None,
    power: ArrayLike | None = None,
) -> GridResult:
    """Finds the symbols, and the channel at every element, as `nocsi detect --grid` does. It proves nothing.

    Args:
        grid: Complex `[..., antenna, symbol, subcarrier]`.
        modulation: A name, a name for each user, or points.
        pilots: `[..., symbol, subcarrier]`, zero elsewhere; for several users `[..., user, symbol, subcarrier]`.
        empty: True where nothing is sent: `[symbol, subcarrier]`, or that for each user.
        priors: A decoder's extrinsic LLRs, shaped like `GridResult.llr`.
        detector: `joint`, `lmmse` (also called `mmse`) or `ls`.
        delay_profile: A row for each tap: its delay in cycles per subcarrier, and its linear power.
        doppler: The largest shift, in cycles per symbol.
        delay: In cycles per subcarrier, which is seconds times the subcarrier spacing in Hz.
        frequency_offset: In cycles per symbol, which is Hz times the symbol's duration in seconds.
        power: The mean of `|h|^2`. This and the last two take one value for all users, or one for each.

    What you leave out of the last eight arguments is learned from each block.
    """
    samples = _arrays.samples(grid, "grid", "antenna", "symbol", "subcarrier")
    batch, plane, users = samples.shape[:-3], samples.shape[-2:], _arrays.count(users, "users")
    blocks, per_user = math.prod(batch), plane if users == 1 else (users, *plane)
    marks = None if empty is None else np.asarray(empty, bool)
    if marks is not None and marks.shape not in (plane, per_user):
        raise ValueError(f"empty has the shape {marks.shape}. Give [symbol, subcarrier] = {plane}.")
    feedback = None if priors is None else np.asarray(priors, np.float32)
    if feedback is not None and feedback.shape[:-2] != (*batch, *per_user[:-2]):
        raise ValueError(f"priors has the shape {feedback.shape}. Give that of the result's llr.")
    names = isinstance(modulation, (list, tuple)) and all(isinstance(name, str) for name in modulation)
    points: dict[str, Any] = {"modulation": modulation} if names else _arrays.modulation_inputs(modulation)
    covariances = dict(noise_covariance=noise_covariance, antenna_covariance=antenna_covariance)

    outputs = _native.library().run("nocsi_detect_grid", {
        "grid": _arrays.singles(samples, "grid").reshape(blocks, *samples.shape[-3:]),
        "pilots": _pilots(pilots, batch, per_user).reshape(-1, users, *plane),
        "empty": None if marks is None else marks.reshape(-1, *plane),
        "priors": None if feedback is None else feedback.reshape(blocks, users, *feedback.shape[-2:]),
        **points,
        **{name: _arrays.numbers(matrix, name) for name, matrix in covariances.items() if matrix is not None},
        **{name: _real(values) for name, values in
           dict(delay_profile=delay_profile, delay=delay, frequency_offset=frequency_offset, power=power).items()},
        **_values.as_options(detector=detector, threads=threads, noise_variance=noise_variance, doppler=doppler),
    }, {})

    found = _messages.take_warnings(outputs)
    _messages.issue(found)
    del outputs["proven"]
    arrays = {name: array.reshape(batch + array.shape[2 if users == 1 else 1:]) for name, array in outputs.items()}
    return GridResult(**{**arrays, "llr": arrays["llr"] if soft else None, "warnings": found})


def _real(values: ArrayLike | None) -> NDArray[Any] | None:
    return None if values is None else np.atleast_1d(np.asarray(values, np.float64))


def _pilots(pilots: ArrayLike, batch: tuple[int, ...], one_block: tuple[int, ...]) -> NDArray[np.complex128]:
    values = _arrays.numbers(pilots, "pilots")
    if values.shape[-len(one_block):] == one_block and _arrays.broadcasts(values.shape[:-len(one_block)], batch):
        return values if values.size == math.prod(one_block) else np.broadcast_to(values, batch + one_block)
    raise ValueError(
        f"pilots has the shape {values.shape}. Give {one_block} or {batch + one_block}, and check users and that the "
        "grid is [..., antenna, symbol, subcarrier].")
