"""The installers for Windows and macOS."""

import platform
import shutil
import subprocess
from pathlib import Path

import icons
from start import ROOT

from resources.licences import GATHERED
from sim.version import __version__


def windows(built: Path, dist: Path) -> Path:
    bundle, setup = built / "trophica", dist / f"trophica-{__version__}-windows-setup.exe"
    shutil.copyfile(bundle / "_internal" / GATHERED.name, bundle / GATHERED.name)
    (icon := built / "trophica.ico").write_bytes(icons.ico())
    names = {"VERSION": __version__, "BUNDLE": bundle, "ICON": icon, "SETUP": setup}
    defined = [f"-D{name}={value}" for name, value in names.items()]
    subprocess.run(["makensis", "-V2", "-WX", *defined, ROOT / "packaging" / "windows.nsi"], check=True)
    return setup


def macos(built: Path, dist: Path) -> Path:
    """PyInstaller has signed the application ad hoc, which any change inside it would undo."""
    shutil.rmtree(volume := built / "volume", ignore_errors=True)
    volume.mkdir()
    subprocess.run(["ditto", built / "Trophica.app", app := volume / "Trophica.app"], check=True)
    subprocess.run(["codesign", "--verify", "--deep", app], check=True)
    shutil.copyfile(app / "Contents" / "Resources" / GATHERED.name, volume / GATHERED.name)
    (volume / "Applications").symlink_to("/Applications")
    image = dist / f"trophica-{__version__}-macos-{platform.machine()}.dmg"
    command = ["hdiutil", "create", "-ov", "-volname", "Trophica", "-fs", "HFS+", "-format", "ULMO"]
    subprocess.run([*command, "-srcfolder", volume, image], check=True)
    return image
