"""Exact maximum-likelihood detection for many-antenna uplinks, with no channel knowledge.

    result = nocsi.detect(received, modulation="16qam", pilots=pilots, soft=True)
    result.symbols, result.bits, result.llr, result.channel, result.proven
"""

from importlib.metadata import version as _version

from ._detect import constellation, default_pilots, detect, vector_bits
from ._result import Result

__all__ = ["Result", "constellation", "default_pilots", "detect", "vector_bits"]
__version__ = _version("nocsi")
