"""Diets and trophic levels, on matrices indexed [prey, predator]."""

import numpy as np

from sim.arrays import Flags, Floats, Ints
from sim.errors import InputError


def reachable(prey: Ints, predator: Ints, sources: Flags) -> Flags:
    """The sources, and every species that these links lead to from them."""
    reached = sources.copy()
    while len(new := predator[reached[prey] & ~reached[predator]]):
        reached[new] = True
    return reached


def shares(weights: Floats) -> Floats:
    """Columns scaled to sum to 1; an empty column stays empty."""
    totals = weights.sum(axis=0)
    return weights / np.where(totals > 0, totals, 1.0)


def trophic_levels(diet: Floats) -> Floats:
    """Solve level = 1 + the diet-weighted mean level of the prey."""
    size = len(diet)
    try:
        level = np.linalg.solve(np.eye(size) - diet.T, np.ones(size))
    except np.linalg.LinAlgError:
        level = np.full(size, np.inf)
    if not (np.abs(level) < 1e9).all():
        raise InputError(
            "Some species feed almost wholly on each other, so they have no trophic level; "
            "check the smallest weights in their diets."
        )
    # Rounding keeps equal levels equal, which the mass balance relies on when it compares them.
    return np.round(level, 11)
