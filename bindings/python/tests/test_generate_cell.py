"""Generating schedules, practice cells and waveforms."""

import numpy as np
import pytest

import nocsi

GRANT = dict(rnti=100, data_scrambling_id=7, dmrs_scrambling_id=7, prbs=4, mcs=5, dmrs_symbols=[2, 11])


def test_dictionaries_with_blocks_are_generated_as_a_schedule():
    rows = [dict(GRANT, block=2, slot=5, ack_bits=2), dict(GRANT, block=0, slot=3, first_prb=1)]
    sent = nocsi.generate(pusch=rows, antennas=2, snr=20)
    result = nocsi.decode_pusch(sent["received"], rows)
    assert sent["received"].shape == (3, 2, 14, 60)
    np.testing.assert_array_equal(result.transport_block, sent["transport_block"])
    np.testing.assert_array_equal(result.ack, sent["ack"])


def test_a_cells_schedule_is_written_and_makes_the_same_slots_again(tmp_path):
    path = tmp_path / "cell.csv"
    cell = nocsi.generate(cell=True, blocks=4, out_schedule=path)
    again = nocsi.generate(pusch=path, antennas=4, waveform=True, prbs=24)
    np.testing.assert_array_equal(again["size_bits"], cell["size_bits"])
    assert again["received"].shape[0] == 4 and again["sample_rate"] == 11.52e6


def test_the_channel_can_be_left_out():
    assert not {"channel", "sent"} & set(nocsi.generate(pusch=[GRANT], antennas=2, no_channel=True))


def test_a_schedule_cannot_be_written_for_blocks(tmp_path):
    with pytest.raises(ValueError, match="out_schedule"):
        nocsi.generate(modulation="qpsk", out_schedule=tmp_path / "cell.csv")
