"""A sortable view of a study's table."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QTableView

from gui.copying import offer_copy
from gui.items import RIGHT_ALIGNED, ROOT, Index, Role
from gui.text import sentence, tooltip


def heading(name: str) -> str:
    return sentence(name.replace("_", " ")).replace("Pagerank", "PageRank")


class Rows(QAbstractTableModel):
    """`meanings` explains the column names, and the names in a column called `measure`."""

    def __init__(self, parent: QTableView, meanings: Mapping[str, str]) -> None:
        super().__init__(parent)
        self._meanings = meanings
        self.header: Sequence[str] = ()
        self.rows: list[Sequence[Any]] = []

    def fill(self, rows: Sequence[Sequence[Any]]) -> None:
        self.beginResetModel()
        self.header, self.rows = (rows[0], list(rows[1:])) if rows else ((), [])
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.header):
            return None
        if role == Role.ToolTipRole and self.header[section] in self._meanings:
            return tooltip(self._meanings[self.header[section]])
        return heading(self.header[section]) if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        value, is_measure = self.rows[index.row()][index.column()], self.header[index.column()] == "measure"
        if role == Role.DisplayRole:
            if isinstance(value, bool):
                return "yes" if value else "no"
            return f"{value:.4g}" if isinstance(value, float) else heading(value) if is_measure else value
        if role == Role.TextAlignmentRole and not isinstance(value, str):
            return RIGHT_ALIGNED
        return tooltip(self._meanings.get(value, "")) if role == Role.ToolTipRole and is_measure else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: Sequence[Any]) -> tuple[bool, Any]:
            value = row[column]
            return (True, value.casefold()) if isinstance(value, str) else (False, value)

        if 0 <= column < len(self.header):
            known = sorted(
                (row for row in self.rows if row[column] is not None), key=key, reverse=bool(order.value)
            )
            self.fill([self.header, *known, *(row for row in self.rows if row[column] is None)])


class ResultTable(QTableView):
    def __init__(self, name: str, meanings: Mapping[str, str]) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.rows = Rows(self, meanings)
        self.setModel(self.rows)
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(50)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        offer_copy(self, lambda: [self.rows.header, *self.rows.rows])

    def show_rows(self, rows: Sequence[Sequence[Any]]) -> None:
        """The header, then the rows. A column with nothing in it is hidden."""
        self.rows.fill(rows)
        self.rows.sort(
            self.horizontalHeader().sortIndicatorSection(), self.horizontalHeader().sortIndicatorOrder()
        )
        for column in range(len(self.rows.header)):
            self.setColumnHidden(column, all(row[column] is None for row in self.rows.rows))
        self.resizeColumnsToContents()
