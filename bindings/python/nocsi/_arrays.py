"""Checks users' arrays, and brings them into the library's types."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def count(value: float, name: str, most: int = 2**31 - 1) -> int:
    """Takes 1e9 too. Anything past `most` would wrap around in C, and means the same as `most` there."""
    if not (value >= 1 and value % 1 == 0):
        raise ValueError(f"{name} is {value}. Give a whole number, at least 1.")
    return min(int(value), most)


def broadcasts(shape: tuple[int, ...], to: tuple[int, ...]) -> bool:
    return len(shape) <= len(to) and all(length in (1, wanted) for length, wanted in zip(shape[::-1], to[::-1]))


def numbers(values: ArrayLike, name: str) -> NDArray[np.complex128]:
    array = np.asarray(values)
    if array.dtype.kind not in "iufc":
        raise ValueError(f"{name} holds {array.dtype} values. Give real or complex numbers.")
    return array.astype(np.complex128, copy=False)


def points(values: ArrayLike, name: str) -> NDArray[np.complex128]:
    array = numbers(values, name)
    if array.size < 2 or array.size not in array.shape:
        raise ValueError(f"{name} has the shape {array.shape}. Give a name, or one row of 2 to 256 points.")
    return array.reshape(-1)


def modulation_inputs(modulation: str | ArrayLike) -> dict[str, Any]:
    if isinstance(modulation, str):
        return {"modulation": modulation}
    return {"constellation": points(modulation, "modulation")}


def noise_inputs(noise: str | ArrayLike | None) -> dict[str, Any]:
    if noise is None or isinstance(noise, str):
        return {"noise": noise}
    given = numbers(noise, "noise")
    if given.ndim not in (1, 2) or len(set(given.shape)) > 1:
        raise ValueError(f"noise has the shape {given.shape}. Give [antenna, antenna], or the variances as [antenna].")
    return {"noise_covariance": np.diag(given) if given.ndim == 1 else given}


def samples(values: ArrayLike, name: str, *axes: str) -> NDArray[Any]:
    """Complex samples that have at least these axes."""
    array = np.asarray(values)
    if array.ndim < len(axes):
        raise ValueError(f"{name} has the shape {array.shape}. Give [..., {', '.join(axes)}].")
    if array.dtype.kind != "c":
        raise ValueError(
            f"{name} holds {array.dtype} values. Give complex samples: "
            "x[..., 0] + 1j * x[..., 1] for I and Q pairs, or x.astype(complex) for a real signal.")
    return array


def recording(values: ArrayLike, name: str) -> NDArray[np.complex64]:
    """Samples `[antenna, time]`."""
    array = np.atleast_2d(samples(values, name, "time"))
    if array.ndim > 2 or len(array) > array.shape[1]:
        raise ValueError(f"{name} has the shape {array.shape}. Give [antenna, time], which may be {name}.T.")
    return singles(array, name)


def absent() -> NDArray[Any]:
    """The default of a result's array that older callers do not give."""
    return np.empty(0)


def singles(array: NDArray[Any], name: str) -> NDArray[np.complex64]:
    """Samples in single precision, in which the front ends work. NaN is left for the library, which names its place."""
    if array.dtype.itemsize > 8 and array.size > 0:
        peak = max(abs(part).max() for part in (array.real, array.imag))
        if 0 < peak < 1e-30 or 1e30 < peak < np.inf:
            raise ValueError(f"{name} has values of up to {peak:.1e}, too far from 1 for single precision. Scale it.")
    return array.astype(np.complex64, copy=False)
