"""Copying a table to the clipboard."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QWidget

from sim.files.export import clipboard_text


def offer_copy(widget: QWidget, rows: Callable[[], Iterable[Sequence[object]]]) -> None:
    """Give the widget 'Copy table', on its context menu and on Ctrl+C."""
    action = QAction("Copy table", widget)
    action.setShortcut(QKeySequence.StandardKey.Copy)
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    action.triggered.connect(lambda: QGuiApplication.clipboard().setText(clipboard_text(rows())))
    widget.addAction(action)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
