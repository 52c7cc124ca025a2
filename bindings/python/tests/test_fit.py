"""The check of fit, and receiving through what it finds."""

import warnings

import numpy as np
import pytest

import nocsi

LINK = dict(modulation="qpsk", antennas=32, block_length=20, blocks=300, snr=-3)


def error_rate(result, link):
    return np.mean(abs(result.symbols - link["sent"]) > 1e-3)


def test_clean_blocks_get_no_warning():
    link = nocsi.generate(**LINK)
    assert nocsi.check_fit(link["received"], "qpsk", link["pilots"], sent=link["sent"]) == []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert nocsi.detect(link["received"], "qpsk").warnings == ()


def test_an_interferer_is_named_and_whitened():
    link = nocsi.generate(**LINK, interferer=10)
    with pytest.warns(nocsi.FitWarning, match='interference.*noise="estimate"'):
        plain = nocsi.detect(link["received"], "qpsk")
    assert "interference" in repr(plain) and error_rate(plain, link) > 0.3
    assert nocsi.detect(link["received"], "qpsk", check=False).warnings == ()

    noise = link["received"] - link["channel"][..., np.newaxis] * link["sent"][:, np.newaxis]
    for given in "estimate", np.einsum("bit,bjt->ij", noise, noise.conj()) / (300 * 20):
        result = nocsi.detect(link["received"], "qpsk", noise=given)
        assert result.warnings == () and result.proven.all() and error_rate(result, link) < 0.01


def test_an_estimate_is_the_tools(tool, tmp_path):
    tool("generate --modulation qpsk --antennas 16 --blocks 5000 --interferer 6 --out a.npz")
    tool("detect a.npz --modulation qpsk --noise estimate --out b.npz")
    result = nocsi.detect(np.load(tmp_path / "a.npz")["received"], "qpsk", noise="estimate")
    np.testing.assert_allclose(result.objective, np.load(tmp_path / "b.npz")["objective"], rtol=1e-5)


def test_mirrored_samples_show_against_the_symbols_sent():
    link = nocsi.generate(**LINK)
    mirrored = link["received"].conj()
    found = nocsi.check_fit(mirrored, "qpsk", sent=link["sent"])
    assert [warning.code for warning in found] == ["mirrored"] and "mirror=True" in found[0].message
    assert error_rate(nocsi.detect(mirrored, "qpsk", mirror=True), link) < 0.01


def test_exchanged_axes_are_blamed_on_the_axes():
    found = nocsi.check_fit(nocsi.generate(**LINK)["received"].swapaxes(1, 2), "qpsk")
    assert [warning.code for warning in found] == ["axes"] and "antenna_axis" in found[0].message
