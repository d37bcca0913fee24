"""Set Trophica up in .venv, with pinned versions, and start it. It needs nothing but Python.

python3 packaging/start.py                 the window
python3 packaging/start.py test [ARGS]     the tests
python3 packaging/start.py verify          the slow statistical checks
python3 packaging/start.py benchmark       the benchmarks
python3 packaging/start.py ARGS            the same as `trophica ARGS`
"""

import ctypes
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
INTERPRETER = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = ENVIRONMENT / INTERPRETER

TOOLS = {  # the module to run, and its pins
    "test": ("pytest", "requirements-dev.txt"),
    "verify": ("tests.verification", "requirements-dev.txt"),
    "benchmark": ("tests.benchmarks", "requirements-benchmark.txt"),
}
INSTALLERS = {
    "apt-get": ["apt-get", "install", "-y", "--no-install-recommends"],
    "dnf": ["dnf", "install", "-y"],
    "pacman": ["pacman", "-S", "--needed", "--noconfirm"],
}
# What Qt's wheels expect of Linux: the library, then its package for each installer above.
LIBRARIES = [
    ("libEGL.so.1", "libegl1", "libglvnd-egl", "libglvnd"),
    ("libGL.so.1", "libgl1", "libglvnd-glx", "libglvnd"),
    ("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb", "libx11"),
    ("libdbus-1.so.3", "libdbus-1-3", "dbus-libs", "dbus"),
    ("libfontconfig.so.1", "libfontconfig1", "fontconfig", "fontconfig"),
    ("libglib-2.0.so.0", "libglib2.0-0", "glib2", "glib2"),
    ("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    ("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    ("libxcb-image.so.0", "libxcb-image0", "xcb-util-image", "xcb-util-image"),
    ("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    ("libxcb-randr.so.0", "libxcb-randr0", "libxcb", "libxcb"),
    ("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    ("libxcb-shape.so.0", "libxcb-shape0", "libxcb", "libxcb"),
    ("libxcb-sync.so.1", "libxcb-sync1", "libxcb", "libxcb"),
    ("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb", "libxcb"),
    ("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb", "libxcb"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
]
FONT = ("a font", "fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu")


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_from_system() -> "list[tuple[str, str, str, str]]":
    missing = [row for row in LIBRARIES if not loads(row[0])]
    if not any(path.suffix in (".ttf", ".otf", ".ttc") for path in Path("/usr/share/fonts").rglob("*")):
        missing.append(FONT)
    if not PYTHON.exists() and importlib.util.find_spec("ensurepip") is None:
        missing.append(("Python's venv", f"python3.{sys.version_info.minor}-venv", "python3-pip", "python"))
    return missing


def install_system_packages(missing: "list[tuple[str, str, str, str]]") -> None:
    """Install them if that needs no password; otherwise print the command and stop."""
    installer = next((name for name in INSTALLERS if shutil.which(name)), None)
    if installer is None:
        print("If the window does not open, install:", ", ".join(row[0] for row in missing), file=sys.stderr)
        return
    packages = sorted({row[1 + list(INSTALLERS).index(installer)] for row in missing})
    commands = [["apt-get", "update"]] if installer == "apt-get" else []
    commands.append(INSTALLERS[installer] + packages)
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (
        shutil.which("sudo") and subprocess.call([*prefix, "true"], stderr=subprocess.DEVNULL) == 0
    ):
        print("Installing system packages:", " ".join(packages), file=sys.stderr)
        quiet = ["env", "DEBIAN_FRONTEND=noninteractive"]
        statuses = [subprocess.call(prefix + quiet + command, stdout=sys.stderr) for command in commands]
        if statuses[-1] == 0:
            return
    line = " && ".join(" ".join(["sudo", *command]) for command in commands)
    sys.exit(
        f"Trophica needs some system packages. Install them with this, then start it again:\n\n    {line}\n"
    )


def install_pins(name: str, environment: Path = ENVIRONMENT) -> None:
    """Make the environment, and install a file of pins unless it is installed as it stands."""
    python, pins, record = environment / INTERPRETER, ROOT / "packaging" / name, environment / name
    if python.exists() and record.exists() and record.read_bytes() == pins.read_bytes():
        return
    print("Setting up Trophica's environment; this takes a minute or two, once.", file=sys.stderr)
    if not python.exists() and subprocess.call([sys.executable, "-m", "venv", "--clear", str(environment)]):
        shutil.rmtree(environment, ignore_errors=True)
        sys.exit(f"Python could not make an environment in {environment}; the cause is shown above.")
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(pins)]
    if subprocess.call(pip, stdout=sys.stderr):
        sys.exit("The packages could not be installed; the cause is shown above. Start again to retry.")
    shutil.copyfile(pins, record)


def prepare_system() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file must run on any Python, to say so)
        sys.exit(f"Trophica needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if sys.platform == "linux" and (missing := missing_from_system()):
        install_system_packages(missing)


def main(arguments: "list[str]") -> int:
    prepare_system()
    module, pins = TOOLS.get(arguments[0] if arguments else "", ("", "requirements.txt"))
    install_pins(pins)
    if module:
        os.chdir(ROOT)
    command = [
        str(PYTHON),
        *(["-m", module, *arguments[1:]] if module else [str(ROOT / "main.py"), *arguments]),
    ]
    if os.name == "nt":
        return subprocess.call(command)
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
