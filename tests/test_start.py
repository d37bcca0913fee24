"""The set-up script and the pins."""

import importlib.util
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def start():
    spec = importlib.util.spec_from_file_location("start", ROOT / "packaging" / "start.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_without_the_right_to_install_it_prints_the_exact_command(start, monkeypatch):
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000, raising=False)
    with pytest.raises(SystemExit, match="sudo apt-get install -y --no-install-recommends libegl1 libgl1\n"):
        start.install_system_packages(start.LIBRARIES[:2])


def test_every_dependency_is_pinned_and_both_lists_agree():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    application, checks = (
        (ROOT / "packaging" / name).read_text().splitlines()
        for name in ("requirements.txt", "requirements-dev.txt")
    )

    def names(lines):
        return {re.match(r"[\w-]+", line)[0].lower() for line in lines}

    assert names(project["dependencies"]) <= names(application)
    assert names(line for extra in project["optional-dependencies"].values() for line in extra) <= names(
        checks
    )
    assert {line.split(" ;")[0] for line in application} <= {line.split(" ;")[0] for line in checks}
