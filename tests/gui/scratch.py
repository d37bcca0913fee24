import os
from pathlib import Path

from PySide6.QtCore import QSettings

from gui.app import application


def scratch_application(folder):
    """The application, with its preferences and autosaves in `folder`, away from the user's own."""
    app = application()
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(Path(folder) / "preferences")
    )
    os.environ["TROPHICA_RECOVERY"] = str(Path(folder) / "recovery")
    return app
