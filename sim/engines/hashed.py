"""Noise that is a hash of where it is used, so that runs which have parted still share it."""

from statistics import NormalDist
from typing import Any

import numpy as np

from sim.compiled import inlined

_u = np.uint64
BINS = 4096
# The mean of the standard normal in each of equally likely bins, scaled to a variance of exactly 1.
_EDGES = [0.0, *(NormalDist().pdf(NormalDist().inv_cdf(k / BINS)) for k in range(1, BINS)), 0.0]
NORMAL = -np.diff(_EDGES) / np.diff(_EDGES).std()


@inlined
def mix(bits: Any) -> Any:
    """The finaliser of SplitMix64."""
    bits = (bits ^ (bits >> _u(30))) * _u(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> _u(27))) * _u(0x94D049BB133111EB)
    return bits ^ (bits >> _u(31))


@inlined
def as_share(bits: Any) -> float:
    """The low 32 bits as a number strictly between 0 and 1."""
    return (float(np.int64(bits & _u(0xFFFFFFFF))) + 0.5) * 2.0**-32
