"""Finding an equilibrium of any model, by implicit steps that lengthen until they are Newton's."""

import numpy as np

from sim.arrays import Floats
from sim.models.base import Dynamics

SEARCH_ERROR = 1e-10  # in an eigenvalue at an equilibrium found here, as a share of the largest
_GONE = 1e-14  # a falling species is dropped at this share of the commonest one's density
_RISE, _FALL = 1.0, 4.0  # the largest changes in ln X in one step


def find_equilibrium(dynamics: Dynamics, near: Floats) -> Floats | None:
    """An equilibrium of the species present in `near`, less those that it has no room for.

    Plain Newton fails on a line of equilibria, as two identical predators have, and cannot tell which
    species to drop. Implicit steps in ln X follow the decline of those, yet are drawn into unstable foci.
    """
    density, span = np.array(near, dtype=float), 0.0
    for _ in range(300 if len(near) <= 200 else 80):
        if not len(live := np.flatnonzero(density)):
            return density
        growth = dynamics.at(density)[live]
        slopes = dynamics.slopes(density)[np.ix_(live, live)] * density[live]
        pace = np.abs(slopes).sum(axis=1) + np.abs(growth) + 1e-300
        if not np.isfinite(pace).all() or density.max() > 1e15:
            return None
        if (np.abs(growth) <= 1e-13 * pace).all():
            return density
        span = min(8 * span or 100 / pace.max(), 1e11 / pace.min())
        influence = (np.abs(slopes) / pace[:, None]).max(axis=0)
        for _ in range(40):
            try:
                change = np.linalg.solve(np.eye(len(live)) / span - slopes, growth)
            except np.linalg.LinAlgError:
                change = np.full(len(live), 1e9)
            # Only a species too rare to matter to the others may have its step cut short.
            if (influence * (np.abs(change) - _RISE)).max() < 0.02:
                break
            span /= 4
        density[live] *= np.exp(np.clip(change, -_FALL, _RISE))
        density[live[(density[live] < _GONE * max(density.max(), near.max())) & (change < -0.5)]] = 0.0
    return None
