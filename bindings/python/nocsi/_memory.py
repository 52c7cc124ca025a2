"""Memory for results. Touching fresh pages can take as long as detecting, so that of a dropped result is used again."""

from __future__ import annotations

import math
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_KEPT_BYTES = range(1 << 17, 1 << 28)

# At most one spare for each array of a result.
_spares: dict[str, NDArray[np.uint8]] = {}


def empty(name: str, shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size not in _KEPT_BYTES:
        return np.empty(shape, dtype)
    memory = _spares.pop(name, None)
    if memory is None or not size <= memory.size <= 2 * size:
        memory = np.empty(size, np.uint8)

    # Every view of the result refers to this array, so it outlives them all.
    lease = np.frombuffer(memory[:size].data, dtype)
    weakref.finalize(lease, _spares.__setitem__, name, memory)
    return lease.reshape(shape)
