"""Calling a model's compiled rates from Python."""

import numpy as np

from sim.arrays import Floats, Ints
from sim.compiled import call_rates, kernel


@kernel
def evaluate(address: int, reals: Floats, ints: Ints, density: Floats) -> Floats:
    out = np.empty(len(density))
    call_rates(address, density, np.arange(len(density)), len(density), reals, ints, out)
    return out
