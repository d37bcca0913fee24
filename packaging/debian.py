"""The Linux installers: a .deb, and an archive that runs from wherever it is unpacked."""

import email.utils
import gzip
import os
import platform
import shutil
import subprocess
import sysconfig
from pathlib import Path

import icons
from contents import needs
from notices import debian_owner
from start import ROOT

from resources.licences import GATHERED
from sim.version import __version__

MAINTAINER = "Trophica <maintainer@trophica.invalid>"
_XZ_LEVEL = 2  # higher levels take several times as long, and this one meets the limit
_CONTROL = """\
Package: trophica
Version: {version}
Architecture: {architecture}
Maintainer: {maintainer}
Installed-Size: {kilobytes}
Depends: {depends}
Section: science
Priority: optional
Description: workbench for food webs
 Open or generate a food web, watch its populations live, click a species to
 remove or control it, and see who else dies, when and why. Tables and
 pictures export for a paper. It brings its own Python and Qt.
"""
_COPYRIGHT = f"""\
Trophica itself states no licence.

The copyright notices and licences of the libraries that it includes are in
/usr/lib/trophica/{GATHERED.name}, and under Help > About.
"""
_DATA = ("xkb-data", "fonts-dejavu-core | fonts-liberation | fonts-noto-core")  # needed, but not linked


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]


def _is_binary(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def _forget_builders_folders(binary: Path) -> None:
    """A binary must not look for libraries in a folder of whoever compiled it."""
    patchelf = Path(sysconfig.get_path("scripts")) / "patchelf"
    searched = subprocess.check_output([patchelf, "--print-rpath", binary], text=True).strip().split(":")
    if (own := [folder for folder in searched if not folder.startswith("/")]) != searched:
        change = ["--set-rpath", ":".join(own)] if own else ["--remove-rpath"]
        subprocess.run([str(patchelf), *change, str(binary)], check=True)


def _tidy(bundle: Path) -> None:
    shutil.copyfile(bundle / "_internal" / GATHERED.name, bundle / GATHERED.name)
    for path in _files(bundle):
        path.chmod(0o755 if path == bundle / "trophica" else 0o644)
        # Wheels' own libraries have been patched in a way that strip can corrupt.
        if path.name.startswith(("libpython", "libllvmlite")) or path.parent.name == "lib-dynload":
            subprocess.run(["strip", "--strip-unneeded", str(path)], check=True)
        if ".so" in path.suffixes:
            _forget_builders_folders(path)


def _depends(bundle: Path) -> list[str]:
    """The packages of the libraries that the bundle needs and does not hold."""
    files = _files(bundle)
    wanted = {name for path in files if _is_binary(path) for name in needs(path)}
    folder = Path("/usr/lib") / sysconfig.get_config_var("MULTIARCH")
    owners = {debian_owner(folder / name) for name in wanted - {path.name for path in files}}
    # Later releases add t64 to some names, and still answer to the old ones.
    names = sorted(owner.removesuffix("t64") for owner in owners - {"libc6"})
    return [f"libc6 (>= {platform.libc_ver()[1]})", *names, *_DATA]


def _changelog() -> bytes:
    when = email.utils.formatdate(localtime=True)
    entry = f"trophica ({__version__}) stable; urgency=medium\n\n  * Trophica {__version__}.\n\n"
    return gzip.compress(f"{entry} -- {MAINTAINER}  {when}\n".encode(), mtime=0)


def desktop_files() -> dict[str, bytes]:
    """By their place under /usr/share."""
    kept = ROOT / "packaging" / "linux"
    return {
        "applications/trophica.desktop": (kept / "trophica.desktop").read_bytes(),
        "mime/packages/trophica.xml": (kept / "trophica.xml").read_bytes(),
        "lintian/overrides/trophica": (kept / "lintian-overrides").read_bytes(),
        "icons/hicolor/scalable/apps/trophica.svg": icons.SVG.read_bytes(),
        **{f"icons/hicolor/{n}x{n}/apps/trophica.png": icons.png(n) for n in (48, 256)},
        "doc/trophica/copyright": _COPYRIGHT.encode(),
        "doc/trophica/changelog.gz": _changelog(),
    }


def _deb(bundle: Path, dist: Path, quick: bool) -> Path:
    shutil.rmtree(tree := bundle.with_name("deb"), ignore_errors=True)
    shutil.copytree(bundle, tree / "usr/lib/trophica", symlinks=True, copy_function=os.link)
    for name in ("usr/bin", "DEBIAN"):
        (tree / name).mkdir()
    (tree / "usr/bin/trophica").symlink_to("../lib/trophica/trophica")
    for name, content in desktop_files().items():
        (path := tree / "usr/share" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    files = sorted(_files(tree))
    names = [str(path.relative_to(tree)) for path in files]
    (tree / "DEBIAN/md5sums").write_bytes(subprocess.check_output(["md5sum", *names], cwd=tree))
    control = _CONTROL.format(
        version=__version__,
        architecture=architecture,
        maintainer=MAINTAINER,
        kilobytes=sum(path.stat().st_size // 1024 + 1 for path in files),
        depends=", ".join(_depends(bundle)),
    )
    (tree / "DEBIAN/control").write_text(control)
    deb = dist / f"trophica_{__version__}_{architecture}.deb"
    compression = ["-Znone"] if quick else ["-Zxz", f"-z{_XZ_LEVEL}"]
    subprocess.run(["dpkg-deb", "--root-owner-group", *compression, "--build", tree, deb], check=True)
    return deb


def _portable(bundle: Path, dist: Path, quick: bool) -> Path:
    archive = dist / f"trophica-{__version__}-linux-{platform.machine()}.tar{'' if quick else '.xz'}"
    compression = [] if quick else ["-I", f"xz -T0 -{_XZ_LEVEL}"]
    command = ["tar", "--owner=0", "--group=0", "--sort=name", *compression]
    subprocess.run([*command, "-cf", archive, "-C", bundle.parent, bundle.name], check=True)
    return archive


def package(built: Path, dist: Path, quick: bool) -> list[Path]:
    _tidy(bundle := built / "trophica")
    return [_deb(bundle, dist, quick), _portable(bundle, dist, quick)]
