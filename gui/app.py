"""Starting the application."""

import signal
import sys
from importlib import resources
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gui.tasks import explain
from gui.window import Window
from sim.version import __version__


def application() -> QApplication:
    existing = QApplication.instance()
    app = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    app.setOrganizationName("Trophica")
    app.setApplicationName("Trophica")
    app.setApplicationVersion(__version__)
    app.setStyle("Fusion")
    app.setWindowIcon(QIcon(str(resources.files("resources") / "icons" / "trophica.svg")))
    # Drawing hands the interpreter to other threads hundreds of times a frame. While one of them compiles
    # or exports, the default wait of 5 ms to get it back would freeze the window.
    sys.setswitchinterval(0.0002)
    return app


def launch(source: str | None = None) -> int:
    app = application()
    window = Window(source)

    def report(_kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        window.banner.refuse(explain(error))

    sys.excepthook = report
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: window.shut_down(keep_unsaved=True))
    heartbeat = QTimer(window, interval=250)  # Python handles a signal only when it next runs
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    window.closed.connect(app.exit)
    window.show()
    try:
        return app.exec()
    finally:
        window.shut_down(keep_unsaved=True)
