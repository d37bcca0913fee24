"""Draws the webs of a broad survey. Webs are published by seed: never change the order of the draws."""

import math

import numpy as np

from sim.arrays import Floats, Ints
from sim.compiled import kernel
from sim.engines.draws import reseed, uniform

_KEY = np.uint64(0x9E3779B97F4A7C15)
_LARGEST_OFFSET = 30.0


@kernel
def draw(
    seeds: Ints, species: int, chance: float
) -> tuple[Floats, Floats, Floats, Ints, Ints, Ints, Floats, Floats]:
    """The fields of a `Batch`: cascade webs, each rate's size being its kind's offset + U(0,1)."""
    state, webs = np.empty(4, np.uint64), len(seeds)
    growth, regulation, start = (
        np.empty((webs, species)),
        np.empty((webs, species)),
        np.empty((webs, species)),
    )
    pairs = species * (species - 1) // 2
    room = int(1.2 * webs * pairs * chance) + 2 * pairs
    prey, predator, loss, gain = (
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(room),
        np.empty(room),
    )
    first, count, scale = np.zeros(webs + 1, np.int64), 0, 1 / math.log1p(-chance)
    for web in range(webs):
        if count + pairs > len(prey):
            prey, predator = np.append(prey, prey), np.append(predator, predator)
            loss, gain = np.append(loss, loss), np.append(gain, gain)
        reseed(state, _KEY, seeds[web])
        birth, death = _LARGEST_OFFSET * uniform(state), _LARGEST_OFFSET * uniform(state)
        crowding = _LARGEST_OFFSET * uniform(state)
        losing, gaining = _LARGEST_OFFSET * uniform(state), _LARGEST_OFFSET * uniform(state)
        # The gaps between links are geometric, which saves a draw for each pair.
        food = int(math.log(uniform(state)) * scale)
        for i in range(species):
            basal = food >= i
            while food < i:
                prey[count], predator[count] = food, i
                loss[count] = losing + uniform(state)
                gain[count] = gaining + uniform(state)
                food, count = food + 1 + int(math.log(uniform(state)) * scale), count + 1
            food -= i
            growth[web, i] = birth + uniform(state) if basal else -death - uniform(state)
            regulation[web, i] = crowding + uniform(state)
            start[web, i] = uniform(state)
        first[web + 1] = count
    return growth, regulation, start, first, prey[:count], predator[:count], loss[:count], gain[:count]
