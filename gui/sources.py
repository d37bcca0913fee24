"""Getting a web into the window: a file, an example or a generator."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QMenu, QWidget

from gui import dialogs
from gui.session import Session
from gui.text import menu_text, tooltip
from sim.files.direction import PREDATOR_ROWS, PREY_ROWS
from sim.files.examples import EXAMPLES, PREFIX
from sim.files.source import read_model
from sim.models.base import Model
from sim.studies.generate import GenerateSettings, generate_study

LANE = "open"
_MOST_RECENT = 8


class Sources(QObject):
    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self._session, self._window = session, window
        self._source = ""
        self.generator = dialogs.GenerateDialog(window, self.generate)
        self.examples = QMenu("E&xamples", window, toolTipsVisible=True)
        for name, example in EXAMPLES.items():
            action = self.examples.addAction(example.title, partial(self.open, PREFIX + name, None))
            action.setToolTip(tooltip(example.about))
        self.recent = QMenu("Open &recent", window)
        self._list_recent()

    def choose_file(self) -> None:
        dialogs.ask_to_open(self._window, lambda path: self.open(str(path)))

    def open(self, source: str, orientation: str | None = None) -> None:
        def opened(model: Model) -> None:
            self._source = source
            self._session.open(model)
            if not source.startswith(PREFIX):
                path = str(Path(source).absolute())
                QSettings().setValue("recent", list(dict.fromkeys([path, *self._recent()]))[:_MOST_RECENT])
                self._list_recent()

        self._session.tasks.start(
            f"Opening {Path(source).name}…",
            lambda _stop: read_model(source, orientation=orientation),
            opened,
            LANE,
        )

    def swap(self) -> None:
        """Read the open file the other way round."""
        if frame := self._session.frame:
            self.open(
                self._source,
                PREDATOR_ROWS if frame.record.initial.web.orientation == PREY_ROWS else PREY_ROWS,
            )

    def generate(self, settings: GenerateSettings) -> None:
        tasks = self._session.tasks
        tasks.start(
            "Generating a web…", lambda stop: generate_study(settings, stop), self._session.open, LANE
        )

    def _recent(self) -> list[str]:
        stored = QSettings().value("recent") or []
        return [stored] if isinstance(stored, str) else list(stored)  # one path comes back bare

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._recent():
            self.recent.addAction(menu_text(path), partial(self.open, path, None))
        self.recent.setEnabled(not self.recent.isEmpty())
