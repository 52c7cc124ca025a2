"""5G uplink slots."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _grants, _messages, _native, _values


@dataclass(frozen=True, eq=False, repr=False)
class PuschResult:
    """What was decoded. `...` stands for the batch axes of the grid."""

    crc_ok: NDArray[np.bool_]
    """`[..., grant]`: whether the transport block passed its CRC."""
    transport_block: NDArray[np.uint8]
    """`[..., grant, byte]`, padded with 0. The first bit is the highest, as for `numpy.unpackbits`."""
    size_bits: NDArray[np.int32]
    """`[grant]`: the size of the transport block."""
    dmrs_found: NDArray[np.bool_]
    """`[..., grant]`: whether the DM-RS stands clear of the noise. If not, the estimates mean little."""
    snr_db: NDArray[np.float64]
    """`[..., grant]`: per antenna and layer, over noise and interference."""
    delay: NDArray[np.float64]
    """`[..., grant]`: how late the signal is, in seconds."""
    frequency_offset: NDArray[np.float64]
    """`[..., grant]`: in Hz."""
    warnings: tuple[_messages.FitWarning, ...]
    """What may be wrong with a grant whose every CRC fails."""

    def __repr__(self) -> str:
        return f"<nocsi.PuschResult: {self.crc_ok.sum()} of {self.crc_ok.size} transport blocks passed their CRC>"


def decode_pusch(
    grid: ArrayLike,
    grants: _grants.Grants,
    *,
    subcarrier_spacing: int | None = None,
    slot: int | None = None,
    slot_step: int | None = None,
    detector: str = "joint",
    threads: int | None = None,
) -> PuschResult:
    """Decodes slots from their resource grids, told only the grants, as `nocsi decode` does. A failed CRC is a result.

    Args:
        grid: Complex `[..., antenna, symbol, subcarrier]`. Subcarrier 0 is that of common resource block 0.
        grants: The path of a grant file, a list of dictionaries with a grant's keys, or a whole file as a dictionary.
        subcarrier_spacing: In kHz. By default the file's, or 30.
        slot: The first slot's number in its frame. By default the file's, or 0.
        slot_step: What each further slot of the batch adds to it. By default the file's, or 0.
        detector: `joint`, `lmmse` or `ls`.
        threads: By default one per core. Results do not depend on it.
    """
    slots = _arrays.samples(grid, "grid", "antenna", "symbol", "subcarrier")
    batch = slots.shape[:-3]
    outputs = _native.library().run("nocsi_decode_pusch", {
        "grid": _arrays.singles(slots, "grid").reshape(math.prod(batch), *slots.shape[-3:]),
        **_grants.as_inputs(grants),
        **_values.as_options(
            subcarrier_spacing=subcarrier_spacing, slot=slot, slot_step=slot_step, detector=detector, threads=threads),
    }, {})
    found, sizes = _messages.take_warnings(outputs), outputs.pop("size_bits")
    _messages.issue(found)
    arrays = {name: array.reshape(batch + array.shape[1:]) for name, array in outputs.items()}
    return PuschResult(size_bits=sizes, warnings=found, **arrays)
