"""The library as a guest of the interpreter: threads, signals, forks and the choice of a build."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from links import gaussian, transmit

import nocsi
from nocsi import _builds


def objectives(noise):
    received = transmit(nocsi.default_pilots("qpsk", 12), (500,), noise=noise)[0]
    return nocsi.detect(received, "qpsk", threads=2).objective


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_an_endless_search(threads):
    noise = gaussian(np.random.default_rng(1), 4, 100, 168)

    # The timer's thread can only send the signal if the search has released the GIL.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        nocsi.detect(noise, "16qam", max_work=10**18, threads=threads)

    # This call queues behind the search, so it returns only if that has really stopped.
    assert nocsi.detect(noise[:, :, :4], "qpsk").proven.all()


def test_threads_share_a_detector():
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(objectives, range(8))), list(map(objectives, range(8))))


def test_forked_children_detect_too():
    expected = list(map(objectives, range(4)))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        np.testing.assert_array_equal(pool.map_async(objectives, range(4)).get(timeout=60), expected)


@pytest.mark.parametrize("features, build", [
    ("", "baseline"),
    ("AVX2", "baseline"),
    ("AVX2 FMA3 BMI1 BMI2 LZCNT", "baseline"),
    ("AVX2 FMA3 BMI1 LZCNT MOVBE AVX512F AVX512BW AVX512CD AVX512DQ AVX512VL", "baseline"),
    ("AVX2 FMA3 BMI1 BMI2 LZCNT MOVBE AVX512F AVX512CD", "x86-64-v3"),
    ("AVX2 FMA3 BMI1 BMI2 LZCNT MOVBE AVX512F AVX512BW AVX512CD AVX512DQ AVX512VL", "x86-64-v4"),
])
def test_the_widest_build_that_can_run_is_chosen(monkeypatch, features, build):
    if not (_builds._FOLDER / build).is_dir():
        pytest.skip("needs the wheel for x86-64")
    monkeypatch.delenv("NOCSI_BUILD", raising=False)
    monkeypatch.setattr(_builds, "_processor_features", lambda: dict.fromkeys(features.split(), True))
    assert _builds.choose().parent.name == build


def test_a_build_that_cannot_run_is_refused(monkeypatch):
    monkeypatch.setenv("NOCSI_BUILD", "x86-64-v4")
    monkeypatch.setattr(_builds, "_processor_features", dict)
    with pytest.raises(ValueError, match="Use one of: baseline"):
        _builds.choose()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc/cpuinfo")
def test_each_build_uses_its_own_vectors():
    flags = Path("/proc/cpuinfo").read_text().split()
    widest = 512 if "avx512vl" in flags else 256 if "avx2" in flags else 128
    program = "import nocsi; assert nocsi.detect([[1j, -1j]], 'bpsk').bits == 1; print(nocsi.vector_bits())"
    for build, bits in {"": widest, "baseline": 128, "x86-64-v3": 256, "x86-64-v4": 512}.items():
        if bits <= widest:
            assert int(subprocess.check_output([sys.executable, "-c", program], env={"NOCSI_BUILD": build})) == bits
