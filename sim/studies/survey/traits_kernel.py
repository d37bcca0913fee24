"""What the structural predictor knows of a web: its shape, and algebra on its rates. Nothing is simulated.

Saved predictors name these traits by their place: add to the end, and change none.
"""

import math

import numpy as np

from sim.arrays import Floats
from sim.compiled import kernel
from sim.studies.survey.batch import Batch

TRAITS = 34


@kernel
def _assemble(batch: Batch, web: int, sharing: float, doomed: Floats, density: Floats) -> None:
    """Densities from one pass up the web, in which each species lives on what those before it have left.

    With `sharing` 0 no one depletes its prey, which gives the most that each species could ever reach.
    """
    give = np.zeros(len(density))
    link, end = batch.first[web], batch.first[web + 1]
    for i in range(len(density)):
        own = link
        surplus, drag = batch.growth[web, i], max(batch.regulation[web, i], 1e-9)
        while link < end and batch.predator[link] == i:
            prey = batch.prey[link]
            if prey < i and density[prey] > 0:
                surplus += batch.gain[link] * density[prey]
                drag += sharing * batch.gain[link] * batch.loss[link] * give[prey]
            link += 1
        give[i] = 1 / drag
        density[i] = 0.0 if doomed[i] > 0 else min(max(surplus / drag, 0.0), 1e15)
        for food in range(own, link):
            prey = batch.prey[food]
            if prey < i:
                density[prey] = max(density[prey] - sharing * give[prey] * batch.loss[food] * density[i], 0.0)


@kernel
def traits(batch: Batch, threshold: float) -> Floats:
    """A row for each web, of means over its species. Prey must come before their predators."""
    webs, size = batch.growth.shape
    out, density, spared = np.zeros((webs, TRAITS)), np.empty(size), np.zeros(size)
    for web in range(webs):
        row, growth, start = out[web], batch.growth[web], batch.start[web]
        shortest, longest, eaters = np.zeros(size), np.zeros(size), np.zeros(size)
        food, gains, harm, fall = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
        for link in range(batch.first[web], batch.first[web + 1]):
            prey, predator = batch.prey[link], batch.predator[link]
            chain = shortest[prey] + 1
            shortest[predator] = min(shortest[predator], chain) if shortest[predator] else chain
            longest[predator] = max(longest[predator], longest[prey] + 1)
            eaters[prey] += 1
            gains[predator] += batch.gain[link]
            food[predator] += batch.gain[link] * start[prey]
            harm[prey] += batch.loss[link] * start[predator]
            row[0] += 1
            row[1] += growth[prey] > 0
        for link in range(batch.first[web], batch.first[web + 1]):
            # What a predator eats while it starves from its starting density, as a fall in its prey's log.
            predator = batch.predator[link]
            crowding = max(batch.regulation[web, predator], 1e-9)
            dying = abs(growth[predator]) + 0.3 * harm[predator] + 0.1 * crowding
            eaten = math.log1p(
                crowding * (start[predator] + 0.3 * food[predator] / (dying + crowding)) / dying
            )
            fall[batch.prey[link]] += batch.loss[link] * eaten / crowding
        for i in range(size):
            basal, room = growth[i] > 0, math.log(max(start[i], threshold) / threshold) + 1e-9
            row[2] += basal
            row[3] += basal and not eaters[i]
            row[4] += not eaters[i]
            row[5] += longest[i]
            if shortest[i]:
                row[5 + int(min(shortest[i], 3))] += 1
            row[9] += not basal and gains[i] > -growth[i]
            row[10] += growth[i] + food[i] - harm[i] > 0
            risk = fall[i] / (fall[i] + room)
            row[11 if basal else 12] += risk
            row[13] += basal and fall[i] > room
            fall[i] = fall[i] - room if harm[i] > max(growth[i], 0.0) else 0.0
        for at, (sharing, cautious) in enumerate(
            ((0.0, False), (1.0, False), (0.3, False), (0.0, True), (1.0, True))
        ):
            _assemble(batch, web, sharing, fall if cautious else spared, density)
            for i in range(size):
                if density[i] > threshold:
                    row[14 + 4 * at] += growth[i] <= 0
                    row[15 + 4 * at] += growth[i] > 0
                    row[16 + 4 * at] += math.log(density[i] / threshold)
                    row[17 + 4 * at] += shortest[i] > 1
        for at in range(TRAITS):
            row[at] /= size
    return out
