"""Measures a detector of one's own against the optimum, on the same blocks."""

import numpy as np
from numpy.typing import NDArray

import nocsi

Array = NDArray[np.complex128]


def strongest_direction(received: NDArray[np.complex64], pilots: Array, noise_variance: float) -> Array:
    """The block's leading right singular vector, turned and scaled so that it meets the pilot in the last slot."""
    direction = np.linalg.svd(received, full_matrices=False)[2][:, 0, :]
    return np.asarray(direction * pilots[:, -1:] / direction[:, -1:])


rows = nocsi.simulate(
    modulation="qpsk", antennas=50, block_length=12, snr=[-8, -6, -4], blocks=3000,
    detectors=["ml", "ls"], custom={"svd": strongest_direction})

columns = (rows[name] for name in ("detector", "snr_db", "ser", "ser_low", "ser_high"))
for detector, snr, ser, low, high in zip(*columns):
    print(f"{detector:4} {snr:3.0f} dB: symbol error rate {ser:.4f} ({low:.4f} to {high:.4f})")
