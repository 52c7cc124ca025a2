"""Exact maximum-likelihood detection for many-antenna uplinks, with no channel knowledge.

    result = nocsi.detect(received, modulation="16qam", pilots=pilots, soft=True)
    result.symbols, result.bits, result.llr, result.channel, result.proven
"""

from importlib.metadata import version as _version

from ._detect import check_fit, constellation, default_pilots, detect, vector_bits
from ._grid import GridResult, detect_grid
from ._messages import FitWarning
from ._ofdm import OfdmResult, receive_ofdm
from ._pusch import PuschResult, decode_pusch
from ._result import Result
from ._simulate import generate, simulate

__all__ = [
    "FitWarning", "GridResult", "OfdmResult", "PuschResult", "Result", "check_fit", "constellation", "decode_pusch",
    "default_pilots", "detect", "detect_grid", "generate", "receive_ofdm", "simulate", "vector_bits",
]
__version__ = _version("nocsi")
