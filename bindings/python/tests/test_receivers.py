"""OFDM recordings, grids and 5G slots."""

import numpy as np
import pytest
import scipy.io
from links import gaussian

import nocsi

IDS = dict(data_scrambling_id=7, dmrs_scrambling_id=7, prbs=4, dmrs_symbols=np.array([2, 11]))
GRANTS = [dict(IDS, rnti=100, mcs=5), dict(IDS, rnti=np.int64(101), mcs=12, dmrs_ports=(2,))]


def assert_is_the_tools(result, path):
    with np.load(path) as written:
        names = set(written) & set(dir(result))
        assert len(names) > 5
        for name in names:
            np.testing.assert_allclose(getattr(result, name), written[name], rtol=1e-4, atol=1e-6, err_msg=name)


def test_a_real_recording_gives_the_tools_symbols(tool, shared, tmp_path):
    capture = shared / "captures" / "simo_103_180_145.mat"
    tool("detect --frame renew --modulation 16qam --out a.npz", capture)
    (samples,) = (array for name, array in scipy.io.loadmat(capture).items() if not name.startswith("__"))
    result = nocsi.receive_ofdm(samples.T, frame="renew", modulation="16qam")
    np.testing.assert_array_equal(result.symbols, np.load(tmp_path / "a.npz")["symbols"])
    assert result.proven.all() and result.warnings == ()
    with pytest.raises(ValueError, match="samples.T"):
        nocsi.receive_ofdm(samples, "renew", "16qam")


def test_a_recording_of_two_users_gives_the_tools_arrays(tool, tmp_path):
    tool("generate --frame renew --modulation qpsk --users 2 --antennas 8 --snr 10 --blocks 2 --out a.npz")
    tool("detect a.npz --frame renew --modulation qpsk --users 2 --soft --block-length 24 --out b.npz")
    samples = np.load(tmp_path / "a.npz")["received"]
    result = nocsi.receive_ofdm(samples, "renew", "qpsk", users=2, soft=True, block_length=24)
    assert_is_the_tools(result, tmp_path / "b.npz")
    assert result.snr_db == pytest.approx(10, abs=2)


def test_slots_give_the_tools_arrays(tool, tmp_path, grant_file):
    tool("generate --antennas 8 --snr 10 --blocks 4 --channel tdla30 --out a.npz --pusch", grant_file)
    tool("decode a.npz --out b.npz --pusch", grant_file)
    sent = np.load(tmp_path / "a.npz")
    for slots in nocsi.decode_pusch(sent["received"], grant_file), nocsi.decode_pusch(sent["received"], GRANTS, slot=3):
        assert_is_the_tools(slots, tmp_path / "b.npz")
        np.testing.assert_array_equal(slots.transport_block, sent["transport_block"])
    assert nocsi.decode_pusch(sent["received"][0], {"slot": 3, "grant": GRANTS}).crc_ok.tolist() == [True, True]


def test_a_wrong_slot_number_is_a_result_with_a_warning():
    grid = nocsi.generate(pusch=[dict(GRANTS[0], slot=5)], antennas=4, snr=10, blocks=1)["received"]
    with pytest.warns(nocsi.FitWarning, match="DM-RS was not found"):
        assert not nocsi.decode_pusch(grid, GRANTS[:1], slot=4).crc_ok.any()


@pytest.mark.parametrize("grants, message", [
    ([GRANTS[0], dict(GRANTS[1], mcs=40)], "Grant 1 .*'mcs'"),
    ([dict(GRANTS[0], frequency_hopping=True)], "hopping"),
    ([dict(GRANTS[0], slot=1), dict(GRANTS[1], slot=2)], "differ in 'slot'"),
    ([dict(GRANTS[0], prbs=9)], "48 subcarriers"),
    ([], "list of dictionaries"),
    ("absent.toml", "does not exist"),
])
def test_wrong_grants_are_named(grants, message):
    with pytest.raises(ValueError, match=message):
        nocsi.decode_pusch(np.ones((2, 14, 48), complex), grants)


def fading_grids(users):
    """Sixteen antennas, whose channels turn along both axes, with pilot symbols and an empty subcarrier."""
    random = np.random.default_rng(1)
    pilots, empty = np.zeros((users, 8, 24), complex), np.zeros((8, 24), bool)
    empty[:, 12] = True
    for user in range(users):
        pilots[user, [user, 7 - user]] = ~empty[0]
    data = random.choice(nocsi.constellation("qpsk"), (2, 3, users, 8, 24))
    sent = np.where(pilots.any(axis=0) | empty, pilots, data)
    turns = np.exp(2j * np.pi * (0.02 * np.arange(8)[:, np.newaxis] - 0.03 * np.arange(24)))
    channel = gaussian(random, 2, 3, users, 16, 1, 1) * turns
    grid = (channel * sent[:, :, :, np.newaxis]).sum(axis=2) + 0.2 * gaussian(random, 2, 3, 16, 8, 24)
    return (grid, empty, *(array.squeeze() for array in (pilots, sent, channel)))


@pytest.mark.parametrize("users", [1, 2])
def test_a_grid_gives_its_symbols_and_its_channel_everywhere(users):
    grid, empty, pilots, sent, channel = fading_grids(users)
    result = nocsi.detect_grid(grid, modulation=["qpsk"] * users, pilots=pilots, empty=empty, users=users, soft=True)
    np.testing.assert_allclose(result.symbols, sent)
    np.testing.assert_array_equal(result.llr > 0, result.bits)
    np.testing.assert_array_equal((result.bits @ [2, 1]).ravel(), result.indices[result.indices >= 0])
    assert np.mean(abs(result.channel - channel) ** 2) < 0.01 and result.warnings == ()
    np.testing.assert_allclose([result.delay.mean(), result.frequency_offset.mean()], [0.03, 0.02], atol=0.005)
    assert result.noise_variance.shape == result.proven.shape == (2, 3) and not result.proven.any()


def test_a_grid_takes_feedback_and_what_is_known():
    grid, empty, pilots, sent, channel = fading_grids(1)
    noisy = grid + 3 * gaussian(np.random.default_rng(2), *grid.shape)
    truth = 60.0 * nocsi.detect_grid(grid, "qpsk", pilots, empty=empty).bits - 30
    known = dict(delay=0.03, frequency_offset=0.02, doppler=0, delay_profile=[[0, 1]], power=1, noise_variance=9)
    errors = [
        np.mean(abs(nocsi.detect_grid(noisy, "qpsk", pilots, empty=empty, **more).channel - channel) ** 2)
        for more in ({"detector": "ls"}, known, {**known, "priors": truth})]
    assert errors == sorted(errors, reverse=True) and errors[2] < 0.9 * errors[1]
    with pytest.raises(ValueError, match=r"Give \(8, 24\)"):
        nocsi.detect_grid(grid, "qpsk", pilots.T)
    with pytest.raises(ValueError, match="Scale it"):
        nocsi.detect_grid(1e-60 * grid, "qpsk", pilots)
