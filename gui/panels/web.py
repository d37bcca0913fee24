"""The web: its size, where it came from, and anything doubtful about it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QPushButton, QVBoxLayout, QWidget

from gui.session import Session
from gui.text import label, tooltip
from sim.studies.describe import summary

_MEASURES = {
    "species": ("Species", "How many species the web has."),
    "links": ("Links", "Feeding links, self-links included."),
    "connectance": ("Connectance", "Links divided by the square of the number of species."),
    "basal": ("Basal species", "Species that eat nothing but, at most, themselves."),
    "max_trophic_level": (
        "Top trophic level",
        "1 for basal species; otherwise 1 plus the mean level of the diet.",
    ),
}


class WebPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.name = label(wrap=True, bold=True)
        self.origin = label(wrap=True, muted=True)
        self.origin.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.warnings = label(wrap=True)
        self.swap = QPushButton("Swap prey and predators")
        self.swap.setToolTip("Read the file again the other way round")
        self._values = {key: label() for key in _MEASURES}
        rows = QFormLayout()
        for key, (caption, meaning) in _MEASURES.items():
            rows.addRow(title := label(caption), self._values[key])
            title.setToolTip(tooltip(meaning))
        column = QVBoxLayout(self)
        column.addWidget(self.name)
        column.addLayout(rows)
        for widget in (self.origin, self.swap, self.warnings):
            column.addWidget(widget)
        column.addStretch()
        session.opened.connect(self._opened)
        session.advanced.connect(self._advanced)

    def _opened(self) -> None:
        assert self._session.frame is not None
        web = self._session.frame.record.initial.web
        self.name.setText(web.name)
        self.origin.setText(web.origin)
        self.swap.setVisible(web.orientation is not None)
        for key, value in summary(web).items():
            self._values[key].setText(f"{value:.3g}" if isinstance(value, float) else f"{value:,}")

    def _advanced(self) -> None:
        if frame := self._session.frame:
            self.warnings.setText("\n\n".join(frame.record.warnings))
