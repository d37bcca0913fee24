import pytest
from PySide6.QtCore import QSettings

from gui.app import application
from gui.window import Window
from tests.gui.user import User


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    """Someone at a newly opened window, with no stored preferences."""
    application()
    monkeypatch.setenv("TROPHICA_RECOVERY", str(tmp_path / "recovery"))
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "preferences"))
    user = User(qtbot, Window())
    yield user
    user.leave()
    assert user.session.runner.isFinished()
