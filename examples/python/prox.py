"""PrOX, a fast heuristic for BPSK and QPSK on a constant channel, against the optimum on the same blocks.

The method is that of Castañeda, Goldstein and Studer, "VLSI Designs for Joint Channel Estimation and Data Detection in
Large SIMO Wireless Systems", IEEE Transactions on Circuits and Systems I, 2018. With a folder as its argument, this
keeps the run there for `nocsi plot`.
"""

import sys

import numpy as np
from numpy.typing import NDArray

import nocsi

Array = NDArray[np.complex128]

# alpha over the largest eigenvalue of G, and theta, from a coarse search on the link below; and the rounds.
ALPHA, THETA, ROUNDS = 1.1, 1.1, 10


def prox(received: NDArray[np.complex64], pilots: Array, noise_variance: float) -> Array:
    """Relaxes the largest x^H G x to the least -q^H G q + alpha |q - x|^2 - beta |x|^2, for x in the points' hull.

    That is convex in q and in x alone, so they take turns: q = (I - G / alpha)^-1 x, and then x is the point of the
    hull nearest to theta q, with theta = alpha / (alpha - beta). The pilot is a corner of the hull, in the last slot.
    """
    samples = received.astype(np.complex128)
    gram = samples.transpose(0, 2, 1) @ samples.conj()
    alpha = ALPHA * np.linalg.eigvalsh(gram)[:, -1, None, None]
    step = np.linalg.inv(np.eye(gram.shape[1]) - gram / alpha)
    pilot = pilots[:, -1:]
    width, height = abs(pilot.real), abs(pilot.imag)

    symbols = pilot * gram[:, :, -1] / gram[:, -1:, -1]
    for _ in range(ROUNDS):
        pushed = THETA * (step @ symbols[:, :, None])[:, :, 0]
        symbols = np.clip(pushed.real, -width, width) + 1j * np.clip(pushed.imag, -height, height)
        symbols[:, -1:] = pilot
    return np.asarray(symbols)


if __name__ == "__main__":
    rows = nocsi.simulate(
        modulation="qpsk", antennas=16, block_length=17, snr="-7:2:-1", blocks=5000,
        detectors=["ml", "ls", "perfect-csi"], custom={"prox": prox}, out=sys.argv[1] if len(sys.argv) > 1 else None)
    for detector, snr, ser in zip(rows["detector"], rows["snr_db"], rows["ser"]):
        print(f"{detector:11} {snr:3.0f} dB: symbol error rate {ser:.4f}")
