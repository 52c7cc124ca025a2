"""Sweeps and generated samples: the same as the tool's, with the user's own detectors beside ours."""

import csv
import io
import os
import signal
import sys
import threading

import numpy as np
import pytest

import nocsi

SWEEP = dict(modulation="qpsk", antennas=50, block_length=12, snr=[-6, -4], blocks=3000)
RATES = ["symbol_errors", "bit_errors", "block_errors", "ser", "ser_low", "ser_high"]


def one_pilot(received, pilots, noise_variance):
    channel = received[..., -1] / pilots[:, -1:]
    return np.einsum("ba,bat->bt", channel.conj(), received) / (abs(channel) ** 2).sum(-1, keepdims=True)


def of(rows, detector):
    return [rows[column][rows["detector"] == detector] for column in RATES]


def assert_same(left, right):
    assert list(left) == list(right)
    for name in left:
        np.testing.assert_array_equal(left[name], right[name], name)


def test_a_numpy_detector_makes_the_errors_of_ls():
    def by_index(*arguments):
        return abs(one_pilot(*arguments)[..., np.newaxis] - nocsi.constellation("qpsk")).argmin(-1)

    def by_nocsi(received, pilots, noise_variance):
        return nocsi.detect(received, "qpsk", pilots, check=False).indices

    rows = nocsi.simulate(**SWEEP, detectors=["ml", "ls"], custom={"a": one_pilot, "b": by_index, "c": by_nocsi})
    assert rows["symbol_errors"].min() > 0
    for mine, ours in ("a", "ls"), ("b", "ls"), ("c", "ml"):
        np.testing.assert_array_equal(of(rows, mine), of(rows, ours))


def test_several_users_have_a_user_axis():
    def zero_forcing(received, pilots, noise_variance):
        assert pilots.shape[1:] == (2, 12) and noise_variance in (pytest.approx(10**0.6), pytest.approx(10**0.4))
        return np.linalg.pinv(received @ np.linalg.pinv(pilots)) @ received

    rows = nocsi.simulate(**{**SWEEP, "blocks": 300}, users=2, detectors="ls", custom={"mine": zero_forcing})
    np.testing.assert_array_equal(of(rows, "mine"), of(rows, "ls"))


def test_the_rows_are_the_tools(tool, tmp_path):
    tool("simulate --modulation 16qam --antennas 8,16 --block-length 10 --ebn0 0:2:4 --detector ml,mmse "
         "--pilot-slots 0,5 --k-factor 2.5 --target-errors 50 --max-blocks 2000 --seed 7 --no-soft --out tool")
    rows = nocsi.simulate(
        modulation="16qam", antennas=(8, 16), block_length=10, ebn0=np.arange(0, 5, 2.0), detectors=["ml", "mmse"],
        pilot_slots=[0, 5], k_factor=2.5, target_errors=50, max_blocks=2e3, seed=7, no_soft=True, out=tmp_path / "own")
    text = (tmp_path / "tool" / "results.csv").read_text()
    assert (tmp_path / "own" / "results.csv").read_text() == text
    table = list(csv.DictReader(io.StringIO(text)))
    assert list(rows) == list(table[0]) and list(rows["detector"]) == [row["detector"] for row in table]
    np.testing.assert_allclose(rows["ser_high"], [float(row["ser_high"]) for row in table], rtol=1e-9)
    assert np.isnan(rows["mutual_information"]).all()


def test_a_scenario_file_and_arrays_serve_as_options(tmp_path):
    (tmp_path / "a.toml").write_text('block_length = 6\nsnr = [0, 2]\nblocks = 50\n')
    rows = nocsi.simulate(scenario=tmp_path / "a.toml", modulation=[1, -1, 2j], channel_file=np.eye(5, 4) + 1, snr=30)
    assert list(rows["antennas"]) == [4] and list(rows["blocks"]) == [50] and list(rows["symbol_errors"]) == [0]


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_arrives_whole_and_the_counts_are_kept(kind, tmp_path):
    calls, failure = [], kind("mine")

    def failing(received, pilots, noise_variance):
        assert threading.current_thread() is threading.main_thread()
        calls.append(len(received))
        if len(calls) == 15:
            raise failure
        return one_pilot(received, pilots, noise_variance)

    with pytest.raises(kind) as caught:
        nocsi.simulate(**SWEEP, custom={"mine": failing}, out=tmp_path, threads=1)
    assert caught.value is failure and caught.traceback[-1].name == "failing"
    assert failure.nocsi_rows["blocks"][failure.nocsi_rows["detector"] == "mine"].sum() == sum(calls[:-1])

    resumed = nocsi.simulate(**SWEEP, custom={"mine": failing}, out=tmp_path)
    assert sum(calls) == 2 * 3000 + calls[14]
    assert_same(resumed, nocsi.simulate(**SWEEP, custom={"mine": one_pilot}))


def test_ctrl_c_stops_an_endless_sweep_and_saves_it(tmp_path):
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        nocsi.simulate(**{**SWEEP, "blocks": 1e11}, out=tmp_path)
    assert caught.value.nocsi_rows["blocks"].sum() > 0 and (tmp_path / "run.json").exists()
    assert [thread.name for thread in threading.enumerate()].count("nocsi") == 0


def test_the_bar_shows_in_a_notebook_and_not_in_a_pipe(monkeypatch, capsys):
    nocsi.simulate(**SWEEP)
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(sys, "stdout", type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})())
    nocsi.simulate(**SWEEP)
    assert f"\rSimulating [{'#' * 24}] 100%, 2 of 2 points" in sys.stdout.getvalue()


@pytest.mark.parametrize("changes, message", [
    ({"antenas": 4}, "Unknown setting 'antenas'"),
    ({"block_length": None}, "^block_length is missing"),
    ({"snr": [0, np.nan]}, "finite"),
    ({"detector": "ml", "detectors": "ls"}, "same option"),
    ({"custom": {"mine": 3}}, "names to functions"),
    ({"custom": {"ml": one_pilot}}, "ml"),
    ({"custom": {"mine": lambda received, *_: received}}, r"Return \(\d+, 12\)"),
    ({"custom": {"mine": lambda *_: None}}, "returned object"),
    ({"custom": {"mine": lambda _, pilots, v: np.full(pilots.shape, -1)}}, "Return 0 to 3"),
    ({"custom": {"mine": lambda _, pilots, v: pilots * np.nan}}, "NaN"),
])
def test_bad_input_raises_a_value_error(changes, message):
    with pytest.raises(ValueError, match=message):
        nocsi.simulate(**{**SWEEP, **changes})


@pytest.mark.parametrize("options", [
    dict(modulation="qpsk", antennas=64, block_length=20, blocks=2000, snr=-3.5, users=2, seed=4),
    dict(modulation="16qam", frame="renew", antennas=2, blocks=3, snr=20),
    dict(pusch=None, antennas=2, blocks=3, channel="tdla30", doppler=50),
])
def test_generate_returns_what_the_tool_writes(options, tool, tmp_path, grant_file):
    options = {name: grant_file if value is None else value for name, value in options.items()}
    tool("generate --out a.npz", *(f"--{name.replace('_', '-')}={value}" for name, value in options.items()))
    arrays = nocsi.generate(**options)
    with np.load(tmp_path / "a.npz") as written:
        assert set(written) == set(arrays)
        for name in written:
            np.testing.assert_array_equal(arrays[name], written[name], name)
            assert np.asarray(arrays[name]).dtype == written[name].dtype
            assert np.shape(arrays[name]) == written[name].shape
