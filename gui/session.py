"""What every part of the window shares: the open model, its live run and the selection."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from gui.runner import Runner, Status
from gui.tasks import Tasks
from gui.theme import LIGHT, Theme
from sim.engines.actions import Action
from sim.models.base import Model
from sim.models.catalogue import give_rates
from sim.studies.live import Frame, LiveRun
from sim.studies.run import RunSettings

DEFAULT_SPEED = 10.0  # time units a second


class Session(QObject):
    opened = Signal()  # another web
    advanced = Signal()  # another frame
    selection_changed = Signal()
    hover_changed = Signal()
    theme_changed = Signal()
    commanded = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.status: Status | None = None
        self.selection: tuple[int, ...] = ()
        self.hover: int | None = None
        self.theme = LIGHT
        self.tasks = Tasks(self)
        self.runner = Runner(DEFAULT_SPEED, RunSettings.until)
        self._given: Model | None = None  # the rates that the source came with, if it had any
        self._sent = 0
        self.runner.published.connect(self._take, Qt.ConnectionType.QueuedConnection)
        self.runner.refused.connect(self.refused)
        self.tasks.failed.connect(self.refused)
        self.runner.start()

    @property
    def frame(self) -> Frame | None:
        return self.status.frame if self.status else None

    @property
    def caught_up(self) -> bool:
        """Whether the frame shows the outcome of every command sent."""
        return self.status is not None and self.status.obeyed == self._sent

    @property
    def given(self) -> Model | None:
        same_web = self._given and self.frame and self._given.web is self.frame.record.initial.web
        return self._given if same_web else None

    def close(self) -> None:
        self.tasks.close()
        self.runner.close()

    def _send(self, command: Callable[..., None], *arguments: Any) -> None:
        self._sent += 1
        self.commanded.emit()
        self.runner.send(partial(command, *arguments))

    def _take(self) -> None:
        before, self.status = self.frame, self.runner.take()
        if self.frame and (before is None or before.record.initial.web is not self.frame.record.initial.web):
            self.selection, self.hover = (), None
            self.opened.emit()
            self.selection_changed.emit()
        self.advanced.emit()

    def open(self, model: Model) -> None:
        def make(old: LiveRun | None) -> LiveRun:
            # The engine and the seed are the user's; the threshold and the area belong to the web.
            asked = dataclasses.replace(old.asked, threshold=None, area=None) if old else RunSettings()
            return LiveRun(model, asked)

        self._given = model
        self._send(self.runner.open, make)

    def toggle(self) -> None:
        self._send(self.runner.toggle)

    def step(self) -> None:
        self._send(self.runner.step)

    def undo(self) -> None:
        self._send(self.runner.undo)

    def redo(self) -> None:
        self._send(self.runner.redo)

    def set_speed(self, speed: float) -> None:
        self._send(self.runner.set_speed, speed)

    def _change(self, what: str, make: Callable[[LiveRun], LiveRun]) -> None:
        self._send(self.runner.change, what, make)

    def reset(self) -> None:
        self._change("the reset", lambda run: LiveRun(run.model, run.asked))

    def act(self, actions: Sequence[Action]) -> None:
        if actions:
            what = str(actions[0]) if len(actions) == 1 else f"{len(actions)} actions"
            self._change(what, lambda run: run.acted(actions))

    def set_parameter(self, name: str, value: float) -> None:
        self._change(f"setting {name}", lambda run: run.with_parameter(name, value))

    def set_setting(self, name: str, value: Any) -> None:
        """Any setting but the end time starts the run again, because it defines the whole run."""
        if name == "until":
            self._send(self.runner.set_until, value)
        else:
            what = f"the change of {name.replace('_', ' ')}"
            self._change(
                what, lambda run: LiveRun(run.model, dataclasses.replace(run.asked, **{name: value}))
            )

    def use_model(self, name: str) -> None:
        given = self.given

        def make(run: LiveRun) -> LiveRun:
            model = given if given and given.name == name else give_rates(run.model, name, run.settings.seed)
            return LiveRun(model, run.asked)

        self._change("the change of model", make)

    def select(self, species: Iterable[int]) -> None:
        chosen = tuple(dict.fromkeys(species))
        if set(chosen) != set(self.selection):
            self.selection = chosen
            self.selection_changed.emit()

    def point_at(self, species: int | None) -> None:
        if species != self.hover:
            self.hover = species
            self.hover_changed.emit()

    @property
    def in_focus(self) -> tuple[int, ...]:
        """The species to light up: the one under the pointer, or else the selection."""
        return self.selection if self.hover is None else (self.hover,)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()
