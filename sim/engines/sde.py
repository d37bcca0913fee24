"""The `sde` engine: densities that follow the model's equations, with noise."""

import numpy as np

from sim.arrays import Floats
from sim.engines.base import NOISE, UNBOUNDED, EngineSettings
from sim.engines.steps import Steps
from sim.models.base import Dynamics, Model, Pressures
from sim.seeds import Purpose, stream


class Sde(Steps):
    stochastic = True

    def __init__(self, model: Model, settings: EngineSettings, replicate: int) -> None:
        super().__init__(model, settings, replicate)
        assert settings.seed is not None
        key = stream(settings.seed, Purpose.SDE, settings.noise(replicate)[0]).generate_state(1, np.uint64)[0]
        self._noise = list(NOISE.choices).index(settings.noise_kind), settings.intensity, key
        self._demographic = settings.noise_kind == "demographic"

    def _prepare(self, model: Model, pressures: Pressures) -> Dynamics:
        dynamics = model.dynamics(pressures)
        self._gross = model.turnover(pressures).reals if self._demographic else dynamics.reals
        return dynamics

    def _move(self, dynamics: Dynamics, until: float, times: Floats, out: Floats, now: Floats) -> float:
        from sim.engines.sde_kernel import advance

        steps = self.floor, UNBOUNDED, self._span, self._clock, self._anchor
        budget = 1 + 4_000_000 // (len(dynamics.reals) + 10 * len(now) + 10)
        problem = *dynamics[:3], self._gross, *self._noise, *steps
        return advance(*problem, self.time, until, times, out, now, budget)
