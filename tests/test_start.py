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


@pytest.mark.parametrize(
    ("suffix", "extras"),
    [("", []), ("-dev", ["test", "check"]), ("-benchmark", ["benchmark"]), ("-build", ["build"])],
)
def test_every_dependency_is_pinned_and_the_lists_agree(suffix, extras):
    def pins(suffix):
        return {
            line.split(" ;")[0]
            for line in (ROOT / "packaging" / f"requirements{suffix}.txt").read_text().splitlines()
        }

    def names(lines):
        return {re.match(r"[\w-]+", line)[0].lower() for line in lines}

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + [
        line for extra in extras for line in project["optional-dependencies"][extra]
    ]
    assert names(wanted) <= names(pins(suffix))
    assert pins("") <= pins(suffix)
