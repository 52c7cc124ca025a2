"""Time-domain OFDM recordings."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike, NDArray

from . import _arrays, _messages, _native, _values
from ._result import PER_USER, Result


@dataclass(frozen=True, eq=False, repr=False)
class OfdmResult(Result):
    """A `Result` whose blocks are the data subcarriers, burst after burst, with the training in their first slots."""

    combined: NDArray[Any] = field(default_factory=_arrays.absent)
    """Like `symbols`: the antennas combined with the detected channel, before any decision."""
    subcarrier: NDArray[Any] = field(default_factory=_arrays.absent)
    """`[block]`: the FFT bin."""
    burst: NDArray[Any] = field(default_factory=_arrays.absent)
    """`[block]`: the burst's number, from 0."""
    burst_start: NDArray[Any] = field(default_factory=_arrays.absent)
    """`[block]`: the sample at which the burst starts."""
    first_symbol: NDArray[Any] = field(default_factory=_arrays.absent)
    """`[block]`: the payload symbol in the first data slot."""
    frequency_offset: NDArray[Any] = field(default_factory=_arrays.absent)
    """`[block]`: in subcarrier spacings."""
    snr_db: float = math.nan
    """Per antenna and user, or NaN where it is not known."""
    evm: float = math.nan
    """The error vector magnitude of `combined`, as a share."""
    remarks: tuple[str, ...] = ()
    """What was passed over, cut, split or corrected."""


def receive_ofdm(
    samples: ArrayLike,
    frame: str | os.PathLike[str],
    modulation: str | ArrayLike,
    *,
    users: int = 1,
    soft: bool = False,
    detector: str | None = None,
    ofdm_symbols: int | None = None,
    block_length: int | None = None,
    noise: str | ArrayLike | None = None,
    mirror: bool = False,
    noise_variance: float | None = None,
    max_work: float | None = None,
    threads: int | None = None,
) -> OfdmResult:
    """Finds the bursts of a recording and detects them, as `nocsi detect --frame` does. A misfit raises a `FitWarning`.

    Args:
        samples: Complex `[antenna, time]`, or `[time]` for one antenna.
        frame: `renew`, `802.11a`, or the path of a frame file.
        ofdm_symbols: The payload symbols in a burst. By default each burst's are counted.
        block_length: Splits bursts into blocks of at most this many slots.
        noise: `"estimate"` (the default), `"white"` or a covariance.

    The other arguments are those of `detect`.
    """
    outputs = _native.library().run("nocsi_receive_ofdm", {
        "samples": _arrays.recording(samples, "samples"),
        **_arrays.modulation_inputs(modulation), **_arrays.noise_inputs(noise),
        **_values.as_options(
            frame=frame, users=users, soft=bool(soft), detector=detector, mirror=bool(mirror), threads=threads,
            ofdm_symbols=ofdm_symbols, block_length=block_length, noise_variance=noise_variance, max_work=max_work),
    }, {})

    del outputs["beamforming_weights"]
    if outputs["symbols"].shape[1] == 1:
        outputs.update({name: outputs[name][:, 0] for name in (*PER_USER, "combined") if name in outputs})
    result = OfdmResult(
        warnings=_messages.take_warnings(outputs), snr_db=float(outputs.pop("snr_db")), evm=float(outputs.pop("evm")),
        remarks=tuple(outputs.pop("remarks")), **outputs)
    _messages.issue(result.warnings)
    return result
