"""Sends 16-QAM to 32 antennas over unknown channels, and gets the LLRs that a channel decoder would take."""

import numpy as np
from numpy.typing import NDArray

import nocsi

blocks, antennas, slots, snr_db = 2000, 32, 24, -1.0
random = np.random.default_rng(1)


def gaussian(*shape: int) -> NDArray[np.complex128]:
    return np.asarray((random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2))


pilots = nocsi.default_pilots("16qam", slots)
bits = random.integers(2, size=(blocks, slots - 1, 4))
sent = np.tile(pilots, (blocks, 1))
sent[:, pilots == 0] = nocsi.constellation("16qam")[bits @ [8, 4, 2, 1]]
noise = 10 ** (-snr_db / 20) * gaussian(blocks, antennas, slots)
received = gaussian(blocks, antennas, 1) * sent[:, np.newaxis, :] + noise

result = nocsi.detect(received, modulation="16qam", pilots=pilots, soft=True)

assert result.llr is not None
predicted = np.mean(0.5 - 0.5 * np.tanh(np.abs(result.llr) / 2))
print(f"{result.proven.sum()} of {blocks} blocks proven")
print(f"bit error rate {np.mean(result.bits != bits):.4f}, and the LLRs predict {predicted:.4f}")
