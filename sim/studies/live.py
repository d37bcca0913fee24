"""A run that someone watches and steers: it takes actions as they come, and shows what they changed."""

import copy
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple, Self

from sim.engines.actions import Action, SetParameter
from sim.engines.simulation import Record, Simulation
from sim.models.base import Model
from sim.studies.history import History
from sim.studies.results import Results
from sim.studies.run import RunSettings
from sim.studies.run_tables import Replicate, run_results

LIVE_EVERY = 0.1


class Frame(NamedTuple):
    """A live run at one moment. It never changes, so the window can keep it while the run goes on."""

    asked: RunSettings
    settings: RunSettings  # with the defaults filled in, and the spacing of `run.times` as `every`
    run: Replicate
    without: Replicate | None  # from the latest action on, as if it had not happened
    floor: float  # extinct at or below this abundance

    @property
    def record(self) -> Record:
        return self.run.record

    def results(self) -> Results:
        """The tables that `simulate` gives for the same settings and actions."""
        settings = dataclasses.replace(self.settings, until=self.record.time, actions=self.record.actions)
        return run_results([self.run], settings, [])


class _Track(NamedTuple):
    simulation: Simulation
    history: History

    def advance(self, until: float) -> None:
        times, goal = self.history.wanted(until)
        self.history.add(times, self.simulation.advance(goal, times))

    def branch(self) -> "_Track":
        return _Track(self.simulation.copy(), self.history.hand_over())

    def view(self) -> Replicate:
        return Replicate(self.simulation.record(), self.history.times, self.history.values)


class LiveRun:
    """Only time changes a live run. Anything else makes a new one, so undo is keeping the old."""

    def __init__(self, model: Model, settings: RunSettings) -> None:
        self.model, self.asked, self.settings = model, settings, settings.resolved(model)
        history = History(len(model.web), settings.every or LIVE_EVERY)
        self._run = _Track(Simulation(model, self.settings), history)
        self._without: _Track | None = None

    @property
    def time(self) -> float:
        return self._run.simulation.time

    @property
    def stopped(self) -> bool:
        return self._run.simulation.stopped is not None

    @property
    def begun(self) -> bool:
        return self.time > 0 or bool(self._run.simulation.actions)

    @property
    def lagging(self) -> bool:
        """Whether the run without the latest action has yet to reach the present."""
        other = self._without.simulation if self._without else None
        return other is not None and other.time < self.time and not other.stopped

    def warm_up(self) -> None:
        """Compile or load the engine's kernels, without moving the run."""
        self._run.simulation.copy().advance(self.time + 1e-6)

    def advance(self, until: float) -> None:
        """A short spell of work towards `until`; see `Simulation.advance`."""
        if not self.lagging:
            self._run.advance(until)
        if self._without and self.lagging:
            self._without.advance(self.time)

    def acted(self, actions: Sequence[Action]) -> Self:
        """This run with the actions applied now."""
        now, new = self._run.simulation, copy.copy(self)
        new._run = self._run.branch()
        new._run.simulation.act(actions)
        if self._without and now.actions[-1].at == now.time:  # actions at one instant count as one
            new._without = self._without.branch()
        else:
            new._without = _Track(now.copy(), History(len(now.abundance), self._run.history.every, now.time))
        return new

    def with_parameter(self, name: str, value: float) -> "LiveRun":
        """Before the run begins this changes the model itself; after that it is an action."""
        if self.begun:
            return self.acted([SetParameter(name, value)])
        return LiveRun(self.model.with_parameters({name: value}), self.asked)

    def frame(self) -> Frame:
        settings = dataclasses.replace(self.settings, every=self._run.history.every)
        without = self._without.view() if self._without else None
        return Frame(self.asked, settings, self._run.view(), without, self._run.simulation.engine.floor)
