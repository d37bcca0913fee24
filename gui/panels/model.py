"""The model: where the rates come from, and its parameters."""

import dataclasses

from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.forms import Form
from gui.panels.parameters import ParameterForm
from gui.session import Session
from gui.text import label
from sim.models.catalogue import MODEL


class ModelPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.choice: Form | None = None
        self.parameters = ParameterForm(session)
        self.assumptions = label(wrap=True, muted=True)
        self._column = QVBoxLayout(self)
        self._column.addWidget(self.parameters)
        self._column.addWidget(self.assumptions)
        self._column.addStretch()
        session.opened.connect(self._opened)
        session.advanced.connect(self._advanced)

    def _opened(self) -> None:
        assert self._session.frame is not None
        model, choices = self._session.frame.record.initial, dict(MODEL.choices)
        for one in (model, self._session.given):
            if one and one.name not in choices:
                choices = {one.name: "Its own rates", **choices}
        if self.choice:
            self.choice.hide()
            self.choice.deleteLater()
        spec = dataclasses.replace(
            MODEL, choices=choices, help="How the web gets its rates. A change restarts the run."
        )
        self.choice = Form({"model": spec}, {"model": model.name})
        self.choice.changed.connect(lambda _name, value: self._session.use_model(value))
        self._column.insertWidget(0, self.choice)

    def _advanced(self) -> None:
        if (frame := self._session.frame) and self.choice and self._session.caught_up:
            model = frame.record.initial
            if self.choice.values["model"] != model.name:
                self.choice.show_values({"model": model.name})
            self.assumptions.setText(model.assumptions)
            self.parameters.show_parameters()
