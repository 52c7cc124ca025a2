"""5G uplink slots."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _grants, _messages, _native, _tool, _values
from ._progress import ProgressBar


@dataclass(frozen=True, eq=False, repr=False)
class PuschResult:
    """What was decoded. `...` stands for the batch axes of the grid and then `grant`. With a schedule or a log it is
    one axis, `row`, in the order of the file."""

    crc_ok: NDArray[np.bool_]
    """`[...]`: whether the transport block passed its CRC, in this round or an earlier one."""
    transport_block: NDArray[np.uint8]
    """`[..., byte]`, padded with 0. The first bit is the highest, as for `numpy.unpackbits`."""
    size_bits: NDArray[np.int32]
    """`[grant]` or `[row]`: the size of the transport block."""
    dmrs_found: NDArray[np.bool_]
    """`[...]`: whether the DM-RS stands clear of the noise. If not, the estimates mean little."""
    snr_db: NDArray[np.float64]
    """`[...]`: per antenna and layer, over noise and interference."""
    delay: NDArray[np.float64]
    """`[...]`: how late the signal is, in seconds."""
    frequency_offset: NDArray[np.float64]
    """`[...]`: in Hz."""
    warnings: tuple[_messages.FitWarning, ...]
    """What may be wrong where CRCs fail."""
    ack: NDArray[np.int8] = field(default_factory=_arrays.absent)
    """`[..., bit]`: the ACK bits, padded with -1."""
    csi1: NDArray[np.int8] = field(default_factory=_arrays.absent)
    """`[..., bit]`: the first part of the CSI, padded with -1."""
    csi2: NDArray[np.int8] = field(default_factory=_arrays.absent)
    """`[..., bit]`: its second part, padded with -1."""
    ack_ok: NDArray[np.bool_] = field(default_factory=_arrays.absent)
    """`[...]`: whether `ack` can be trusted."""
    csi1_ok: NDArray[np.bool_] = field(default_factory=_arrays.absent)
    """`[...]`: whether `csi1` can be trusted."""
    csi2_ok: NDArray[np.bool_] = field(default_factory=_arrays.absent)
    """`[...]`: whether `csi2` can be trusted."""
    block: NDArray[np.int64] | None = None
    """`[row]`: the slot's place in the input."""
    slot: NDArray[np.int32] | None = None
    """`[row]`: the slot's number in its frame."""
    rnti: NDArray[np.int32] | None = None
    """`[row]`: the user."""
    harq_process: NDArray[np.int32] | None = None
    """`[row]`: the user's HARQ process, or -1 for none."""
    rv: NDArray[np.int32] | None = None
    """`[row]`: the redundancy version."""
    rounds: NDArray[np.int32] | None = None
    """`[row]`: the rounds of the transport block so far, this one included."""
    already_passed: NDArray[np.bool_] | None = None
    """`[row]`: whether an earlier round delivered the block."""
    logged_crc_ok: NDArray[np.bool_] | None = None
    """`[row]`, with a log: whether the base station's CRC passed."""
    frame: NDArray[np.int32] | None = None
    """`[row]`, with a log: the frame's number."""
    log_line: NDArray[np.int64] | None = None
    """`[row]`, with a log: the entry's line, from 1."""
    channel: NDArray[np.complex64] | None = None
    """`[..., layer, antenna, symbol, subcarrier]`, with `details=True`: the estimate, and 0 outside the grant."""
    equalized: NDArray[np.complex64] | None = None
    """`[..., layer, data element]`, with `details=True`: the symbols before any decision, padded with 0."""
    llr: NDArray[np.float32] | None = None
    """`[..., layer, data element, bit]`, with `details=True`: `ln(P(bit = 1) / P(bit = 0))`, padded with 0."""
    start: int | None = None
    """With a waveform: the sample at which block 0 starts."""
    skipped: dict[str, int] = field(default_factory=dict)
    """With a log: how many entries could not be taken, by their cause."""
    notes: tuple[str, ...] = ()
    """How the input was read, and what was passed over."""

    def __repr__(self) -> str:
        passed = f"{self.crc_ok.sum()} of {self.crc_ok.size} transport blocks passed their CRC"
        skipped = f", {sum(self.skipped.values())} entries skipped" if self.skipped else ""
        return f"<nocsi.PuschResult: {passed}{skipped}>"


def decode_pusch(
    grid: ArrayLike | str | os.PathLike[str],
    grants: _grants.Grants,
    *,
    subcarrier_spacing: int | None = None,
    slot: int | None = None,
    slot_step: int | None = None,
    detector: str = "joint",
    threads: int | None = None,
    prbs: int | None = None,
    fft_order: bool = False,
    carrier: float | None = None,
    mirror: bool = False,
    waveform: bool = False,
    sample_rate: float | None = None,
    start: int | None = None,
    format: str | None = None,
    antennas: int | None = None,
    offset: int | None = None,
    header_bytes: int | None = None,
    variable: str | None = None,
    axes: str | None = None,
    details: bool = False,
    out: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    strict: bool = False,
    progress: bool | None = None,
) -> PuschResult:
    """Decodes a capture of the 5G uplink, told only the grants, as `nocsi decode` does. A failed CRC is a result.

    Args:
        grid: Complex `[..., antenna, symbol, subcarrier]`, or `[antenna, time]` for a waveform. Or the path of a file,
            which is streamed. With srsRAN's log, the path of its symbol dump.
        grants: The path of a grant file, a schedule or srsRAN's log. Or a list of dictionaries with a grant's keys,
            which is a schedule if they have `block` and `slot`. Or a whole grant file as a dictionary.
        subcarrier_spacing: In kHz. By default the file's, or 30 for dictionaries.
        slot: The first slot's number in its frame. By default the grant file's, or 0.
        slot_step: What each further slot of the batch adds to it. By default the grant file's, or 0.
        detector: `joint`, `lmmse` (also called `mmse`) or `ls`.
        threads: By default one per core. Results do not depend on it.
        prbs: The carrier's width in resource blocks, for `fft_order`, `waveform` and grids with no header.
        fft_order: The last axis is an FFT's bins.
        carrier: In Hz. Removes the phase that the carrier leaves on each symbol.
        mirror: Undoes exchanged I and Q.
        waveform: The input is samples in time, at `sample_rate` in Hz. Block 0 is found, or lies at the sample `start`.
        format, antennas, offset, header_bytes, variable, axes: How to read a file, as in the tool.
        details: Adds `channel`, `equalized` and `llr` to the result.
        out: Also writes a `.npz`, `.mat`, `.csv` or `.pcap` file.
        plot: Writes a `.png`, `.svg` or `.pdf` picture. The nocsi tool draws it, in a second pass over the capture.
        strict: Raises the first `FitWarning` as an exception.
        progress: Whether to show a progress bar. By default a terminal or a notebook gets one if the call is slow.
    """
    samples, batch = _input(grid, waveform)
    is_schedule = _grants.is_schedule(grants)
    plan = _grants.schedule_inputs(grants, subcarrier_spacing) if is_schedule else _grants.as_inputs(grants)
    options = _values.as_options(
        subcarrier_spacing=subcarrier_spacing, slot=slot, slot_step=slot_step, detector=detector, threads=threads,
        prbs=prbs, fft_order=bool(fft_order), carrier=carrier, mirror=bool(mirror), waveform=bool(waveform),
        sample_rate=sample_rate, start=start, format=format, antennas=antennas, offset=offset,
        header_bytes=header_bytes, variable=variable, axes=axes, details=bool(details), out=out)
    inputs = {**samples, **plan, **options}
    tool = "" if plot is None else _tool.find()

    bar = ProgressBar(progress)
    try:
        outputs = _native.library().run("nocsi_decode_pusch", inputs, {}, progress=bar.update_slots)
    finally:
        bar.close([])
    if plot is not None:
        _tool.plot_decoding(tool, inputs, plot)

    found = _messages.take_warnings(outputs)
    if strict and found:
        raise found[0]
    _messages.issue(found)
    facts: dict[str, Any] = {
        "start": int(outputs.pop("start")) if "start" in outputs else None,
        "skipped": dict(zip(outputs.pop("skipped_causes"), outputs.pop("skipped_counts").tolist())),
        "notes": tuple(outputs.pop("notes")),
        "size_bits": outputs.pop("size_bits"),
    }
    if batch is not None and "block" not in outputs:
        outputs = {name: array.reshape(batch + array.shape[1:]) for name, array in outputs.items()}
    return PuschResult(warnings=found, **facts, **outputs)


def _input(grid: Any, waveform: bool) -> tuple[dict[str, Any], tuple[int, ...] | None]:
    """The samples for the library, and the batch axes if they are grids in memory."""
    if isinstance(grid, (str, os.PathLike)):
        return {"input": os.fsdecode(grid)}, None
    if waveform:
        return {"samples": _arrays.recording(grid, "grid")}, None
    slots = _arrays.samples(grid, "grid", "antenna", "symbol", "subcarrier")
    batch = slots.shape[:-3]
    return {"grid": _arrays.singles(slots, "grid").reshape(math.prod(batch), *slots.shape[-3:])}, batch
