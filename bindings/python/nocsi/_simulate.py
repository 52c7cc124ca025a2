"""Sweeps and simulated samples. The library reads the keywords, as it reads the tool's options."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _grants, _native, _values
from ._progress import ProgressBar

BatchDetector = Callable[[NDArray[np.complex64], NDArray[np.complex128], float], ArrayLike]


def simulate(
    *,
    detectors: str | Iterable[str] | None = None,
    custom: Mapping[str, BatchDetector] | None = None,
    progress: bool | None = None,
    **options: Any,
) -> dict[str, NDArray[Any]]:
    """Measures error rates on the same blocks, and with the same intervals and stop rules, as `nocsi simulate`.

    Args:
        detectors: The built-in detectors. By default `ml`, or `ml-iterative` for several users.
        custom: Your own, by name. `detect(received, pilots, noise_variance)` gets up to 256 blocks as
            `[block, antenna, slot]` and `[block, slot]`, and returns `[block, slot]`: complex values, which are sliced
            to the nearest point, or integer indices. For several users the last two are `[block, user, slot]`.
            It runs on the calling thread, one call at a time.
        progress: Whether to show a bar. By default in a terminal or a notebook.
        options: Those of the command, with underscores: `modulation`, `antennas`, `block_length`, `snr` or `ebn0`,
            `blocks`, `seed` and so on. With `out`, the counts are kept in that folder, and the same call resumes.

    Returns:
        Each column of `results.csv` as an array, with NaN for an empty cell. `pandas.DataFrame` takes it as it is.

    Raises:
        ValueError: An option cannot be used. Ctrl-C and an exception in your detector come through as they are, with
            the rows so far in their attribute `nocsi_rows`.
    """
    functions = dict(custom or {})
    for name, function in functions.items():
        if not isinstance(name, str) or not callable(function):
            raise ValueError(f"custom has {name!r}: {function!r}. Give a dictionary from names to functions.")
    if detectors is not None and "detector" in options:
        raise ValueError("detectors and detector are the same option. Leave one out.")
    inputs = {**_inputs({"detector": detectors, **options}), "custom": list(functions)}

    bar = ProgressBar(progress)
    outputs: dict[str, Any] = {}
    try:
        _native.library().run(
            "nocsi_simulate", inputs, outputs, progress=bar.update,
            detect=lambda batch: _decide(functions[batch["detector"]], batch))
    except BaseException as error:
        with contextlib.suppress(AttributeError):
            setattr(error, "nocsi_rows", _rows(outputs))
        raise
    finally:
        bar.close(outputs.get("notes", []))
    return _rows(outputs)


def generate(**options: Any) -> dict[str, Any]:
    """The arrays that `nocsi generate` writes, by name: `received`, `pilots`, `sent`, `channel` and so on.

    The keywords are the command's options, with underscores. `frame` makes an OFDM recording, and `pusch` 5G slots:
    it is a grant file or a schedule, or dictionaries as for `decode_pusch`. `cell=True` makes a random practice cell,
    whose schedule goes to the file `out_schedule`. `waveform=True` gives samples in time.
    """
    rows = {}
    if _grants.is_schedule(options.get("pusch", ())):
        rows = _grants.schedule_inputs(options.pop("pusch"), options.get("subcarrier_spacing"))
    return _native.library().run("nocsi_generate", {**_inputs(options), **rows}, {})


def _inputs(options: dict[str, Any]) -> dict[str, Any]:
    arrays = _grants.as_inputs(options.pop("pusch", None))
    for name in "modulation", "constellation":
        if options.get(name) is not None and not isinstance(options[name], (str, os.PathLike)):
            arrays["constellation"] = _arrays.points(options.pop(name), name)
    if np.ndim(options.get("channel_file", "")) > 0:
        arrays["channel_file"] = _arrays.numbers(options.pop("channel_file"), "channel_file")
    return {**_values.as_options(**options), **arrays}


def _rows(outputs: dict[str, Any]) -> dict[str, NDArray[Any]]:
    return {name: np.array(column) for name, column in outputs.items() if name != "notes"}


def _decide(function: BatchDetector, batch: dict[str, Any]) -> dict[str, Any]:
    name, points, symbols = batch["detector"], batch["constellation"], batch["symbols"]
    pilots = batch["pilots"][:, 0] if symbols.shape[1] == 1 else batch["pilots"]
    is_data = np.broadcast_to((batch["pilots"] == 0).all(axis=1, keepdims=True), symbols.shape)
    decided = np.asarray(function(batch["received"], pilots, float(batch["noise_variance"])))
    if decided.shape not in (pilots.shape, symbols.shape) or decided.dtype.kind not in "iufc":
        raise ValueError(
            f"The detector '{name}' returned {decided.dtype} values of the shape {decided.shape}. "
            f"Return {pilots.shape} like the pilots: complex values, or integer indices.")

    data = decided.reshape(symbols.shape)[is_data]
    if data.dtype.kind in "iu":
        if data.size and not 0 <= data.min() <= data.max() < len(points):
            raise ValueError(
                f"The detector '{name}' returned indices from {data.min()} to {data.max()} in data slots. "
                f"Return 0 to {len(points) - 1}, or the symbols as complex values.")
        data = points[data]
    symbols[is_data] = data
    return {"symbols": symbols}
