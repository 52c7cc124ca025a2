"""Shapes, layouts, options and errors."""

import dataclasses
import tracemalloc

import numpy as np
import pytest
from links import transmit

import nocsi

LAST = np.array([0, 0, 0, 0, 0, (1 + 1j) / np.sqrt(2)])


def assert_same(left, right):
    for field in dataclasses.fields(left):
        np.testing.assert_array_equal(getattr(left, field.name), getattr(right, field.name), field.name)


@pytest.mark.parametrize("batch", [(), (1,), (6,), (2, 3), (0,), (2, 0, 3)])
def test_any_batch_axes(batch):
    received, sent = transmit(LAST, batch)
    result = nocsi.detect(received, "qpsk", soft=True)
    np.testing.assert_allclose(result.symbols, sent[..., 0, :])
    assert result.bits.shape == result.llr.shape == (*batch, 5, 2)
    assert result.proven.shape == result.nodes.shape == batch and result.proven.all()
    np.testing.assert_array_equal(result.llr > 0, result.bits)
    np.testing.assert_array_equal(result.bits @ [2, 1], result.indices[..., :5])

    correlation = (received @ result.symbols.conj()[..., np.newaxis])[..., 0]
    np.testing.assert_allclose(result.channel, correlation / 6)
    np.testing.assert_allclose(result.objective, np.linalg.norm(correlation, axis=-1) ** 2 / 6)
    np.testing.assert_allclose((result.beamforming_weights * result.channel).sum(-1) ** 2, result.objective / 6)


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_any_memory_layout(dtype):
    received = transmit(LAST, (7,), noise=1)[0].astype(dtype)
    expected = nocsi.detect(received, "qpsk")
    unaligned = np.frombuffer(b"\0" + received.tobytes(), dtype, offset=1).reshape(received.shape)
    swapped = received.astype(received.dtype.newbyteorder())
    for samples in np.asfortranarray(received), received.repeat(2, axis=-1)[..., ::2], swapped, unaligned:
        assert_same(nocsi.detect(samples, "qpsk"), expected)
    matlab = np.asfortranarray(received.transpose(1, 2, 0))
    assert_same(nocsi.detect(matlab, "qpsk", antenna_axis=0, slot_axis=1), expected)


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_contiguous_samples_are_not_copied(dtype):
    received = np.ones((10, 10, 100, 200), dtype)
    nocsi.detect(received[0, 0], "qpsk", detector="ls")
    tracemalloc.start()
    nocsi.detect(received, "qpsk", detector="ls")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < received.nbytes / 10


def test_memory_is_used_again_only_when_no_view_of_it_is_left():
    received = transmit(LAST, (3000,))[0]
    row = nocsi.detect(received, "qpsk").channel[5, 2:]
    before, address = row.copy(), row.ctypes.data
    other = nocsi.detect(2 * received, "qpsk")
    np.testing.assert_array_equal(row, before)
    assert not np.shares_memory(row, other.channel)
    del row
    assert nocsi.detect(received, "qpsk").channel[5, 2:].ctypes.data == address


@pytest.mark.parametrize("shape", [(6,), (1, 6), (6, 1), (3, 6), (2, 1, 6), (2, 3, 6), (2, 3, 1, 6)])
def test_pilots_broadcast_against_the_batch(shape):
    pilots = np.zeros(shape, complex)
    pilots.reshape(-1, 6)[:, 1] = 1j * np.arange(1, pilots.size // 6 + 1)
    per_block = pilots.reshape(shape[:2] + (1, 6) if len(shape) > 2 else (-1, 1, 6))
    received, sent = transmit(per_block, (2, 3))
    np.testing.assert_allclose(nocsi.detect(received, "qpsk", pilots).symbols, sent[..., 0, :])


def test_a_batch_in_pieces_equals_the_whole(monkeypatch):
    pilots = np.tile(LAST, (9, 1))
    pilots[:7, 0] = 1
    received = transmit(pilots[:, np.newaxis], (9,), noise=1)[0]
    whole = nocsi.detect(received, "qpsk", pilots, soft=True)
    assert (whole.bits[:7, 4] == -1).all() and (whole.llr[:7, 4] == 0).all() and (whole.bits[7:] >= 0).all()

    monkeypatch.setattr("nocsi._detector._VALUES_PER_CALL", 2 * 8 * 6)
    assert_same(nocsi.detect(received, "qpsk", pilots, soft=True), whole)
    received[5, 0, 0] = np.nan
    with pytest.raises(ValueError, match="Block 5 .* NaN"):
        nocsi.detect(received, "qpsk", pilots)


@pytest.mark.parametrize(
    "detector", "ml sphere tsa exhaustive fast ls mmse ls-iterative mmse-iterative ml-iterative".split())
def test_every_detector_on_a_free_constellation(detector):
    points = [0.5, -1, 2j]
    received, sent = transmit(nocsi.default_pilots(points, 6), (4,), points)
    result = nocsi.detect(received, points, detector=detector, soft=True, noise_variance=1e-6, max_work=1e7, threads=1)
    np.testing.assert_array_equal(result.symbols, sent[:, 0])
    assert result.proven.all() == (detector in ("ml", "sphere", "tsa", "exhaustive"))
    if detector in ("sphere", "tsa", "exhaustive"):
        np.testing.assert_array_equal(result.nodes_per_layer.sum(-1), result.nodes)
    else:
        assert result.nodes_per_layer is None


@pytest.mark.parametrize("pilots", [None, np.eye(3, 9), np.stack([np.eye(3, 9, shift) for shift in range(4)])])
def test_several_users(pilots):
    received, sent = transmit(nocsi.default_pilots("16qam", 9, users=3) if pilots is None else pilots, (4,), "16qam")
    result = nocsi.detect(received, "16-QAM", pilots, users=3, soft=True)
    np.testing.assert_array_equal(result.symbols, sent)
    assert result.llr.shape == (4, 3, 6, 4) and result.channel.shape == (4, 3, 8) and not result.proven.any()


@pytest.mark.parametrize("scale", [1e-300, 1, 1e130])
def test_beamforming_weights_have_unit_size_at_any_scale(scale):
    result = nocsi.detect(scale * transmit(LAST, (3,))[0], "qpsk")
    np.testing.assert_allclose(np.linalg.norm(result.beamforming_weights, axis=-1), 1)


def test_options_reach_the_library():
    received = transmit(LAST, (5,), noise=3)[0]
    assert nocsi.detect(received, "qpsk").llr is None
    assert not nocsi.detect(received, "qpsk", max_work=1).proven.any()
    sure, unsure = (abs(nocsi.detect(received, "qpsk", soft=True, noise_variance=v).llr).mean() for v in (0.1, 10))
    assert sure > 10 * unsure


@pytest.mark.parametrize("changes, message", [
    ({"modulation": "17qam"}, "Unknown modulation '17qam'"),
    ({"modulation": "qpsk\0"}, "Unknown modulation"),
    ({"modulation": [1, 1]}, "are equal"),
    ({"modulation": 16}, "Give a name"),
    ({"modulation": None}, "Give real or complex"),
    ({"detector": "best"}, "Unknown detector"),
    ({"detector": "tsa", "users": 2}, "serves one user"),
    ({"users": 2**32 + 1}, "limit of 16"),
    ({"threads": 0}, "at least 1"),
    ({"noise_variance": -1}, "negative"),
    ({"pilots": np.zeros(6)}, "no pilot"),
    ({"pilots": np.ones(5)}, r"Give \(6,\) or \(2, 6\)"),
    ({"pilots": np.ones(8)}, "another order, give antenna_axis"),
    ({"noise": "pink"}, "white, estimate"),
    ({"noise": np.ones((8, 2))}, "antenna, antenna"),
    ({"noise": np.eye(3)}, "for 3 antennas"),
    ({"pilots": np.ones((3, 6))}, "shape"),
    ({"pilots": np.ones((2, 6)), "users": 2}, "linearly independent"),
    ({"received": np.ones((8, 6))}, "Give complex samples"),
    ({"received": np.ones(6, complex)}, "antenna, slot"),
    ({"received": np.ones((0, 6), complex)}, "antennas is 0"),
    ({"received": np.ones((8193, 2), complex)}, "limit of 8192"),
    ({"received": np.ones((2, 1025), complex)}, "limit of 1024"),
    ({"received": np.full((2, 2), np.inf, complex)}, "infinite"),
    ({"slot_axis": 1}, "repeated axis"),
])
def test_bad_input_raises_a_value_error(changes, message):
    with pytest.raises(ValueError, match=message):
        nocsi.detect(**{"received": np.ones((2, 8, 6), complex), "modulation": "qpsk", **changes})
