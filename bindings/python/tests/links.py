"""Blocks with known symbols, for the tests."""

import numpy as np

import nocsi


def gaussian(random, *shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)


def transmit(pilots, batch=(), modulation="qpsk", antennas=8, noise=1e-3):
    """Returns the samples and the symbols `[..., user, slot]`, for pilots `[..., user, slot]` or `[slot]`."""
    random = np.random.default_rng(1)
    points = nocsi.constellation(modulation) if isinstance(modulation, str) else np.asarray(modulation)
    users, slots = np.atleast_2d(pilots).shape[-2:]
    known = np.broadcast_to(pilots, (*batch, users, slots))
    sent = np.where((known == 0).all(axis=-2, keepdims=True), random.choice(points, known.shape), known)
    received = gaussian(random, *batch, antennas, users) @ sent + noise * gaussian(random, *batch, antennas, slots)
    return received, sent
