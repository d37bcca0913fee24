"""All of a plot's curves as one item. pyqtgraph spends longer on each item than on drawing its points."""

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gui.plot.curves import Curves


class Overlay(pg.GraphicsObject):
    """An item that covers a view box and draws in its pixels."""

    def __init__(self, view: pg.ViewBox, depth: int) -> None:
        super().__init__()
        self.view = view
        self.setParentItem(view)
        self.setZValue(depth)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.sigResized.connect(self.prepareGeometryChange)

    def boundingRect(self) -> QRectF:
        return self.view.rect()


class Layer(NamedTuple):
    curves: Curves
    species: list[int]
    colours: list[QColor]  # used in turn, by the species' number
    bold: bool = False
    dashed: bool = False


class Lines(Overlay):
    def __init__(self, view: pg.ViewBox, fast: bool) -> None:
        """`fast` lines are one device pixel wide, however sharp the screen, which is Qt's quick case."""
        super().__init__(view, depth=10)
        self._fast = fast
        self.layers: list[Layer] = []

    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels = self.view.childTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for curves, species, colours, bold, dashed in self.layers:
            # Points far outside a zoomed view would overflow the painter's fixed-point numbers.
            x = np.clip(curves.times * to_pixels.m11() + to_pixels.dx(), -1e6, 1e6)
            ys = np.clip(curves.heights[:, species].T * to_pixels.m22() + to_pixels.dy(), -1e6, 1e6)
            pens = [QPen(c, 1, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine) for c in colours]
            for pen in pens:
                pen.setCosmetic(self._fast)
            present = np.pad(~np.isnan(ys), ((0, 0), (1, 1)))
            rows, edges = np.nonzero(present[:, 1:] != present[:, :-1])
            for row, (first, end) in zip(rows[::2].tolist(), edges.reshape(-1, 2).tolist(), strict=True):
                painter.setPen(pens[species[row] % len(pens)])
                line = pg.functions.create_qpolygonf(end - first)
                points = pg.functions.ndarray_from_qpolygonf(line)
                points[:, 0], points[:, 1] = x[first:end], ys[row, first:end]
                if end - first == 1:  # at time 0
                    painter.drawEllipse(line[0], 3, 1)
                painter.drawPolyline(line)
                # A pen wider than a pixel is many times slower than thin ones side by side.
                for shift in ((0.0, -0.6), (0.6, 1.2)) if bold else ():
                    points += shift
                    painter.drawPolyline(line)
