"""A cell's uplink: schedules, logs, waveforms and the forms of grids."""

import csv
import shutil

import numpy as np
import pytest
from conftest import require

import nocsi

GRANT = dict(rnti=100, data_scrambling_id=7, dmrs_scrambling_id=7, prbs=4, mcs=5, dmrs_symbols=[2, 11])


@pytest.fixture
def slots():
    return nocsi.generate(pusch=[dict(GRANT, slot=3, slot_step=1)], antennas=4, snr=15, blocks=40)


def rows(blocks):
    return [dict(GRANT, block=block, slot=(3 + block) % 20) for block in blocks]


@pytest.mark.parametrize("threads", [1, 2])
def test_dictionaries_with_blocks_are_a_schedule_whose_order_is_kept(slots, threads):
    blocks = [2, 0, *range(39, 5, -1)]
    result = nocsi.decode_pusch(slots["received"], rows(blocks), threads=threads)
    assert result.block.tolist() == blocks and result.crc_ok.all() and result.channel is None
    np.testing.assert_array_equal(result.transport_block, slots["transport_block"][blocks, 0])


def test_a_data_frames_records_are_read(slots):
    records = [dict(row, block=float(row["block"]), rv=float("nan"), new_data=np.True_) for row in rows([0, 1])]
    assert nocsi.decode_pusch(slots["received"], records).crc_ok.tolist() == [True, True]


def test_a_bad_row_is_named(slots):
    with pytest.raises(ValueError, match="Row 1 .*'mcs'"):
        nocsi.decode_pusch(slots["received"], [*rows([0]), dict(rows([1])[0], mcs=40)])


def test_details_have_the_batch_axes(slots):
    grid = slots["received"][:6].reshape(2, 3, 4, 14, 48)
    result = nocsi.decode_pusch(grid, [GRANT], slot=3, slot_step=1, details=True)
    assert result.equalized.shape == (2, 3, 1, 1, 576) and result.llr.shape == (2, 3, 1, 1, 576, 2)
    assert np.mean(abs(result.channel.reshape(6, 1, 4, 14, 48) - slots["channel"][:6]) ** 2) < 0.01


def test_no_slots_give_empty_arrays(slots):
    assert nocsi.decode_pusch(slots["received"][:0], [GRANT]).transport_block.shape == (0, 1, 54)


def test_strict_raises_and_mirror_mends(slots):
    mirrored = slots["received"][:4].conj()
    with pytest.raises(nocsi.FitWarning, match="mirror=True"):
        nocsi.decode_pusch(mirrored, rows(range(4)), strict=True)
    assert nocsi.decode_pusch(mirrored, rows(range(4)), strict=True, mirror=True).crc_ok.all()


def test_files_are_written_and_an_input_is_not_replaced(slots, tmp_path):
    np.savez(tmp_path / "in.npz", received=slots["received"])
    result = nocsi.decode_pusch(tmp_path / "in.npz", rows([0, 5]), out=tmp_path / "out.csv")
    with open(tmp_path / "out.csv") as table:
        assert [bytes.fromhex(row["transport_block"]) for row in csv.DictReader(table)] == [
            block.tobytes() for block in result.transport_block]
    with pytest.raises(ValueError, match="is an input"):
        nocsi.decode_pusch(tmp_path / "in.npz", rows([0]), out=tmp_path / "in.npz")


def test_the_tool_draws_the_plot(slots, tmp_path):
    require(shutil.which("nocsi"), "needs the nocsi tool on the PATH")
    nocsi.decode_pusch(slots["received"][:2], rows([0, 1]), plot=tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_slow_call_shows_its_progress(slots, capsys):
    grid = np.tile(slots["received"], (5, 1, 1, 1))
    wrong = [dict(GRANT, rnti=1)]
    while "Decoding [" not in capsys.readouterr().err:
        grid = np.concatenate([grid, grid])
        assert len(grid) < 30_000
        with pytest.warns(nocsi.FitWarning):
            nocsi.decode_pusch(grid, wrong, slot=3, slot_step=1, progress=True)


def test_srsrans_capture_is_compared_with_its_log(shared):
    folder = shared / "cell" / "srsran"
    result = nocsi.decode_pusch(folder / "rx_symbols.bin", folder / "gnb.log", subcarrier_spacing=30)
    sent = np.load(folder / "sent.npz")
    np.testing.assert_array_equal(result.logged_crc_ok, sent["logged_crc_ok"])
    np.testing.assert_array_equal(result.transport_block[result.crc_ok], sent["transport_block"][result.crc_ok])
    assert result.crc_ok[result.logged_crc_ok].all() and result.skipped == {}


def test_a_waveform_decodes_from_memory_as_from_its_file(shared):
    cell = shared / "cell"
    samples = np.fromfile(cell / "waveform.sigmf-data", "<i2").astype(np.float32).view(np.complex64).reshape(-1, 2).T
    options = dict(waveform=True, prbs=24)
    stored = nocsi.decode_pusch(cell / "waveform.sigmf-meta", cell / "waveform.csv", **options)
    given = nocsi.decode_pusch(samples, cell / "waveform.csv", sample_rate=11.52e6, carrier=3619.2e6, **options)
    assert given.start == stored.start
    np.testing.assert_array_equal(given.transport_block, np.load(cell / "sent" / "waveform.npz")["transport_block"])
