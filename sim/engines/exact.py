"""The `exact` engine: every birth and death, one individual at a time."""

import numpy as np

from sim.arrays import Floats
from sim.engines import draws, exact_kernel
from sim.engines.base import Counting, EngineSettings, runaway
from sim.models.base import Events, Model, Pressures
from sim.seeds import Purpose, stream

_CANDIDATES_A_CALL = 1_000_000


class Exact(Counting):
    most = 1e9

    def __init__(self, model: Model, settings: EngineSettings, replicate: int) -> None:
        super().__init__(model, settings, replicate)
        self._clock = np.zeros(3)

    @property
    def events(self) -> int:
        """Births and deaths so far, up to the start of the current epoch."""
        return int(self._clock[exact_kernel.EVENTS])

    def restart(self, time: float, abundance: Floats, model: Model, pressures: Pressures) -> None:
        self.time, self.abundance = time, abundance
        self._species = model.species
        self._counts = np.append(abundance, 1).astype(np.int64)
        self._clock[[exact_kernel.START, exact_kernel.WIDTH]] = time, 1.0
        # A stream for each moment: actions at one time give the same run, applied together or one by one.
        moment = int(np.float64(time).view(np.uint64))
        self._state = draws.new_state(stream(self._seed, Purpose.RUN, self._replicate, moment))
        # Counting to a density of 1e15 would take years. The product of two counts must fit in 63 bits.
        self._ceiling = int(np.clip(10 * abundance.max(initial=0), 1e8, 3e9))
        self._keep_possible(self._events_of(model, pressures))

    def _keep_possible(self, events: Events) -> None:
        possible = (self._counts[events.target] > 0) & (self._counts[events.partner] > 0)
        self._events = Events._make(column[possible] for column in events)

    def advance(self, until: float, times: Floats, out: Floats) -> None:
        now = np.zeros(len(self._species))
        problem = *self._events, self._extinct_at, self._ceiling, self._clock, self._counts, self._state
        self.time, leaver = exact_kernel.advance(*problem, until, times, out, now, _CANDIDATES_A_CALL)
        if now.max(initial=0) > self._ceiling:
            self.stopped = runaway(self._species[now.argmax()], self.time, f"{self._ceiling:,} individuals")
        elif leaver >= 0:
            now[leaver] = self._counts[leaver] = 0
            self._keep_possible(self._events)
        self.abundance = now
