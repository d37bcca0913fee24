"""Makes the manual's screenshot: `.venv/bin/python -m docs.screenshots`, with a display."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtTest import QTest

import sim
from gui.window import Window
from tests.gui.scratch import scratch_application


def main() -> None:
    with tempfile.TemporaryDirectory() as preferences:
        scratch_application(preferences)
        window = Window()
        session = window.session
        window.use_theme("light")
        window.showNormal()
        window.resize(1300, 740)

        def wait_for(done: Callable[[], object]) -> None:
            while not (session.caught_up and done()):
                QTest.qWait(20)

        def run_to(time: float) -> None:
            session.set_setting("until", time)
            session.toggle()
            wait_for(lambda: session.status and not session.status.playing)

        window.transport.speed.setValue(8)
        run_to(20)
        session.act([sim.Remove("s1")])
        run_to(150)
        QTest.qWait(500)
        window.grab().save(str(Path(__file__).with_name("window.png")))
        window.shut_down()


if __name__ == "__main__":
    main()
