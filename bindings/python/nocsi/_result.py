"""What a detection returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._messages import FitWarning

PER_USER = ("symbols", "indices", "bits", "llr", "channel")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The decisions for a batch. `...` stands for the batch axes; with several users a user axis follows them in
    `symbols`, `indices`, `bits`, `llr` and `channel`."""

    symbols: NDArray[np.complex128]
    """`[..., slot]`: the symbols as sent, pilots included."""
    indices: NDArray[np.int32]
    """`[..., slot]`: each symbol's index in the constellation, and -1 at pilots."""
    bits: NDArray[np.int8]
    """`[..., data slot, bit]`: 0 or 1. A block with fewer data slots than others ends in -1."""
    channel: NDArray[np.complex128]
    """`[..., antenna]`: the channel estimate."""
    objective: NDArray[np.float64]
    """`[...]`: `|X conj(x)|^2 / |x|^2`, the energy that the symbols explain."""
    upper_bound: NDArray[np.float64]
    """`[...]`: no sequence has a larger objective."""
    noise_variance: NDArray[np.float64]
    """`[...]`: the noise variance per sample, estimated from the energy left unexplained."""
    proven: NDArray[np.bool_]
    """`[...]`: whether it is proven that no sequence has an objective larger by more than 1e-6 relative."""
    nodes: NDArray[np.int64]
    """`[...]`: the nodes that the search visited."""
    llr: NDArray[np.float32] | None = None
    """Like `bits`, with `soft=True`: about `ln(P(bit = 1) / P(bit = 0))`, and 0 where `bits` is -1."""
    nodes_per_layer: NDArray[np.int64] | None = None
    """`[..., slot]`, from the detectors `sphere`, `tsa` and `exhaustive`."""
    warnings: tuple[FitWarning, ...] = ()
    """Why the samples do not fit the model, as far as they were checked."""
    channel_per_slot: NDArray[np.complex128] | None = None
    """`[..., antenna, slot]`, from `ml-fading` with `channel_per_slot=True`."""
    channel_covariance: NDArray[np.complex128] | None = None
    """`[slot, slot]`: the covariance that `ml-fading` used, with `noise_variance`. Its proofs are about those."""
    doppler: float | None = None
    """In cycles a slot: the largest Doppler shift, where `ml-fading` learned the covariance."""

    @property
    def beamforming_weights(self) -> NDArray[np.complex128]:
        """Like `channel`: the downlink weights `conj(h) / |h|`, and zero where the channel is."""
        # The squares of a tiny or huge channel would leave the range of doubles, and so would a complex division.
        exponent = -np.frexp(np.abs(self.channel).max(axis=-1, keepdims=True))[1]
        scaled = np.ldexp(self.channel.real, exponent) - 1j * np.ldexp(self.channel.imag, exponent)
        norm = np.linalg.norm(scaled, axis=-1, keepdims=True)
        return np.asarray(scaled / np.where(norm > 0, norm, 1))

    def __repr__(self) -> str:
        doubts = "".join(f", warning: {warning.code}" for warning in self.warnings)
        proofs = f"{self.proven.sum()} of {self.proven.size} blocks proven"
        return f"<nocsi.{type(self).__name__}: symbols {self.symbols.shape}, {proofs}{doubts}>"
