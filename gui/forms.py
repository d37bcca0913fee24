"""Forms made from the same specs as the command line's flags."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from gui.text import label, sentence, tooltip
from sim.errors import InputError
from sim.settings import Spec


def describe(spec: Spec) -> str:
    limits = f"{sentence(spec.range)}." if spec.range and spec.kind in (int, float) else ""
    return tooltip(spec.help, limits)


def as_text(value: Any) -> str:
    if isinstance(value, tuple):
        return "-".join(map(str, value))
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


class _Choice(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # a change restarts the run, which a stray turn of the wheel must not


class Form(QWidget):
    """A row for each spec. An entry that its spec refuses is reported, and the last good value returns."""

    changed = Signal(str, object)
    refused = Signal(str)

    def __init__(self, specs: Mapping[str, Spec], values: Mapping[str, Any]) -> None:
        super().__init__()
        self.specs, self.values = dict(specs), dict(values)
        self.fields: dict[str, QWidget] = {}
        self._rows: dict[str, list[QWidget]] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        for row, (name, spec) in enumerate(specs.items()):
            field, caption = self._field(name, spec), label(spec.label)
            field.setAccessibleName(spec.label)
            self.fields[name], self._rows[name] = field, [caption, field]
            grid.addWidget(caption, row, 0)
            grid.addWidget(field, row, 1, 1, 1 if spec.unit else 2)
            if spec.unit:
                self._rows[name].append(unit := label(spec.unit, muted=True))
                grid.addWidget(unit, row, 2)
            for widget in self._rows[name]:
                widget.setToolTip(describe(spec))
        self.show_values(values)

    def _field(self, name: str, spec: Spec) -> QWidget:
        if spec.kind is bool:
            box = QCheckBox()
            box.clicked.connect(lambda checked: self._entered(name, checked))
            return box
        if spec.kind is str:
            choice = _Choice()
            for value, text in spec.choices.items():
                choice.addItem(text, value)
            choice.activated.connect(lambda: self._entered(name, choice.currentData()))
            return choice
        line = QLineEdit()
        line.setMinimumWidth(70)
        line.setAlignment(Qt.AlignmentFlag.AlignRight)
        line.setPlaceholderText("automatic" if spec.optional else "")
        line.editingFinished.connect(lambda: self._typed(name, line))
        line.returnPressed.connect(line.clearFocus)  # so that Space runs and pauses again
        return line

    def _typed(self, name: str, line: QLineEdit) -> None:
        if line.isModified():
            line.setModified(False)
            self._entered(name, line.text())

    def _entered(self, name: str, entry: Any) -> None:
        try:
            value = self.specs[name].check(entry)
        except InputError as error:
            self.refused.emit(str(error))
        else:
            if value != self.values[name]:
                self.values[name] = value
                self.changed.emit(name, value)
        self.show_values(self.values)

    def commit(self) -> None:
        """Take in what is still being typed."""
        for name, field in self.fields.items():
            if isinstance(field, QLineEdit):
                self._typed(name, field)

    def show_values(self, values: Mapping[str, Any], automatic: Mapping[str, Any] | None = None) -> None:
        """`automatic` has the values in use where the user gave none; they are shown greyed."""
        self.values.update(values)
        for name, field in self.fields.items():
            value, only_if = self.values[name], self.specs[name].only_if
            if isinstance(field, QCheckBox):
                field.setChecked(value)
            elif isinstance(field, QComboBox):
                field.setCurrentIndex(field.findData(value))
            elif isinstance(field, QLineEdit):
                if not field.isModified() and field.text() != as_text(value):
                    field.setText(as_text(value))
                if automatic and name in automatic:
                    field.setPlaceholderText(as_text(automatic[name]) or "automatic")
            for widget in self._rows[name]:
                widget.setHidden(only_if is not None and self.values[only_if[0]] not in only_if[1])
