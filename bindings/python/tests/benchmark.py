"""Times the installed package beside the C# library on the same large batches. Run it with no arguments."""

import os
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np
from links import transmit

import nocsi

WORKLOADS = [("qpsk", 20, -4, 15_000), ("qpsk", 20, -9, 15_000), ("16qam", 12, -3, 15_000), ("qpsk", 48, -10, 1000)]
ANTENNAS, RUNS, ROUNDS = 100, 3, 5


def time_csharp(folder, modulation, threads):
    command = ["dotnet", folder / "Peer.dll", folder, modulation, str(ANTENNAS), str(threads), str(RUNS)]
    return [float(seconds) for seconds in subprocess.check_output(command).split()]


def time_python(received, modulation, threads):
    """The least seconds of a call that follows a dropped result, and of one that follows results that are kept."""
    def detect():
        return nocsi.detect(received, modulation, threads=threads, check=False)

    reusing = min(timeit.repeat(detect, number=1, repeat=RUNS))
    kept = [detect()]
    return [reusing, min(timeit.repeat(lambda: kept.append(detect()), number=1, repeat=RUNS))]


def main(folder):
    subprocess.run(["dotnet", "build", Path(__file__).parent / "peer", "-c", "Release", "-o", folder], check=True)
    print("| blocks | threads | C# | Python | share of the speed | into new memory |\n|---|---|---|---|---|---|")
    for modulation, slots, snr_db, count in WORKLOADS:
        pilots = nocsi.default_pilots(modulation, slots)
        received = transmit(pilots, (count,), modulation, ANTENNAS, 10 ** (-snr_db / 20))[0].astype(np.complex64)
        received.tofile(folder / "received")
        pilots.tofile(folder / "pilots")
        for threads in sorted({1, os.cpu_count()}):
            # The two sides take turns, so that a busy moment hurts both alike.
            rounds = [(time_csharp(folder, modulation, threads), time_python(received, modulation, threads))
                      for _ in range(ROUNDS)]
            csharp, python = np.min(rounds, axis=0) / count * 1e6
            print(f"| {modulation} {ANTENNAS} x {slots}, {snr_db} dB | {threads} | {csharp[0]:.2f} µs "
                  f"| {python[0]:.2f} µs | {csharp[0] / python[0]:.0%} | {csharp[1] / python[1]:.0%} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
