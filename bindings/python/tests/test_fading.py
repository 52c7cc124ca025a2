"""A channel that moves: ml-fading, and differential PSK."""

import itertools

import numpy as np
import pytest

import nocsi

# 560 Hz is 0.02 cycles a slot.
LINK = dict(modulation="qpsk", antennas=16, block_length=20, blocks=200, snr=3, doppler=560)


def test_the_fading_is_learned_and_reported():
    link = nocsi.generate(**LINK)
    result = nocsi.detect(link["received"], "qpsk", detector="ML_fading", channel_per_slot=True)
    assert result.proven.all() and not result.warnings
    assert np.mean(abs(result.symbols - link["sent"]) > 1e-3) < 0.002
    assert result.doppler == pytest.approx(0.02, rel=0.12)
    assert result.channel_covariance.shape == (20, 20)
    assert np.array_equal(result.channel_per_slot[..., -1], result.channel)
    assert "ml-fading" in str(nocsi.check_fit(link["received"], "qpsk")[0])
    assert nocsi.check_fit(link["received"], "qpsk", detector="ml-fading") == []


def test_a_given_covariance_gives_the_maximum_of_the_definition():
    random = np.random.default_rng(1)
    root, received = (random.normal(size=shape) + 1j * random.normal(size=shape) for shape in [(5, 2), (3, 5)])
    covariance = root @ root.conj().T
    weights = covariance @ np.linalg.inv(covariance + 0.5 * np.eye(5))
    pilot = nocsi.default_pilots("qpsk", 5)[-1]
    turned = [received * np.conj([*data, pilot]) for data in itertools.product(nocsi.constellation("qpsk"), repeat=4)]
    result = nocsi.detect(
        received, "qpsk", detector="ml-fading", channel_covariance=covariance, noise_variance=0.5, check=False)
    assert result.objective == pytest.approx(max(np.einsum("nt,tu,nu", z.conj(), weights, z).real for z in turned))
    assert result.doppler is None and result.noise_variance == 0.5
    assert np.allclose(result.channel_covariance, covariance)


def test_differential_bits_ignore_a_common_turn():
    link = nocsi.generate(**{**LINK, "snr": 20})
    plain = nocsi.detect(link["received"], "qpsk", detector="dpsk", differential=True)
    turned = nocsi.detect(link["received"] * np.r_[np.full(19, 1j), 1], "qpsk", detector="dpsk", differential=True)
    assert np.array_equal(plain.bits[:, :-1], turned.bits[:, :-1])
    assert (plain.bits[:, -1] != turned.bits[:, -1]).any(axis=-1).all()


def test_a_sweep_counts_the_steps():
    rows = nocsi.simulate(**{**LINK, "snr": -1}, detectors=["ml-fading", "dpsk"], differential=True)
    ser = dict(zip(rows["detector"], rows["ser"]))
    assert 3 * ser["ml-fading"] < ser["dpsk"] < 0.1


@pytest.mark.parametrize("modulation, options, phrase", [
    ("16qam", dict(detector="ml-fading"), "one size"),
    ("qpsk", dict(detector="ml-fading", channel_covariance=np.eye(3)), "shape"),
    ("qpsk", dict(detector="ml-fading", channel_covariance=-np.eye(4)), "no covariance"),
    ("qpsk", dict(channel_covariance=np.eye(4)), "no effect"),
    ("16qam", dict(differential=True), "need PSK"),
])
def test_refusals_name_their_cause(modulation, options, phrase):
    with pytest.raises(ValueError, match=phrase):
        nocsi.detect(np.ones((2, 4), complex), modulation, **options)
