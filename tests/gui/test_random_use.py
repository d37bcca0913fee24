"""Random clicks, keys and edits, without waiting for one to finish before the next."""

import logging
import os
import random

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sim
from gui.action_card import OFFERED
from sim.studies.job import Stop
from sim.studies.projects import from_frame, resume
from tests.gui.user import CTRL, LEFT, NONE

Key = Qt.Key
STEPS = int(os.environ.get("TROPHICA_RANDOM_STEPS", 400))


def moves(user, rng, models):
    window, session, canvas = user.window, user.session, user.window.canvas

    def spot():
        count = len(canvas.drawing.web)
        anywhere = QPoint(rng.randrange(canvas.width()), rng.randrange(canvas.height()))
        return canvas.position_of(rng.randrange(count)) if count and rng.random() < 0.8 else anywhere

    def drag():
        QTest.mousePress(canvas, LEFT, NONE, spot())
        user.qtbot.mouseMove(canvas, end := spot())
        QApplication.processEvents()
        QTest.mouseRelease(canvas, LEFT, NONE, end)

    def name():
        QTest.mouseDClick(canvas, LEFT, NONE, spot())
        QTest.keyClicks(
            window.edit_bar.gestures.name_box, rng.choice(["", "Cod", "s1", f"n{rng.random():.3f}"])
        )
        QTest.keyClick(window.edit_bar.gestures.name_box, Key.Key_Return)

    def paste():
        table = window.rates_tab
        table.sheets.setCurrentIndex(rng.randrange(3))
        table.view.setCurrentIndex(table.cells.index(rng.randrange(4), rng.randrange(4)))
        QGuiApplication.clipboard().setText(rng.choice(["0", "0.5\t2\n1\t1", "-1", "x", "", "Eel\t-0.1"]))
        next(action for action in table.view.actions() if action.text() == "Paste").trigger()

    return [
        *[lambda: QTest.mouseClick(canvas, LEFT, rng.choice([NONE, NONE, CTRL]), spot())] * 4,
        *[lambda: window.card.apply(rng.choice(list(OFFERED)))] * 3,
        *[
            lambda: QTest.keyClick(
                window.windowHandle(), rng.choice([Key.Key_Delete, Key.Key_Up, Key.Key_Return])
            )
        ]
        * 2,
        *[drag, name, paste] * 2,
        *(
            action.trigger
            for action in (window.transport.play, window.transport.step, window.transport.reset)
        ),
        *(
            action.trigger
            for action in (window.transport.undo, window.transport.redo, window.edit_bar.toggle)
        ),
        lambda: user.point(canvas, spot()),
        lambda: window.tabs.setCurrentIndex(rng.choice([0, 0, 0, 1, 2])),
        lambda: window.plot.which.setCurrentIndex(rng.randrange(3)),
        window.plot.logarithmic.toggle,
        lambda: canvas.zoom_by(rng.choice([0.3, 2])),
        lambda: session.set_setting("engine", rng.choice(["ode", "exact"])),
        lambda: session.use_model(rng.choice(["random", "mass-balance"])),
        lambda: session.set_parameter("e", rng.uniform(0.1, 0.9)),
        lambda: window.species_panel.search.setText(rng.choice(["", "s", "s1"])),
        lambda: session.open(rng.choice(models)) if rng.random() < 0.3 else None,
    ]


@pytest.mark.parametrize("seed", range(2))
def test_random_use_meets_no_fault_and_leaves_a_run_that_replays(user, chain, niche, caplog, seed):
    rng = random.Random(seed)
    choices = moves(user, rng, [chain, niche, sim.generate("cascade", species=25, seed=1)])
    for _ in range(STEPS):
        rng.choice(choices)()
        QTest.qWait(rng.choice([0, 0, 0, 15]))
    user.session.pause()
    user.wait()
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]
    assert resume(from_frame(user.session.frame, 1000), Stop())[1] == []
