"""The licence notices of other people's work: gathered when a bundle is built, and shown in About."""

from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

GATHERED = Path(__file__).parent.parent / "THIRD-PARTY-NOTICES.txt"  # only in a bundle
_RULE = "\n\n" + "#=" * 39 + "\n"
_LICENCE_FILES = ("licen", "copying", "notice", "copyright")


class Notice(NamedTuple):
    title: str
    text: str


def licence_texts(package: metadata.Distribution) -> list[str]:
    return [
        f"--- {file} ---\n\n{path.read_text('utf-8', errors='replace').strip()}"
        for file in package.files or ()
        if (file.name.lower().startswith(_LICENCE_FILES) or "licenses" in file.parts)
        and file.suffix not in (".py", ".pyc")
        and (path := Path(str(file.locate()))).is_file()
    ]


def of_package(package: metadata.Distribution) -> Notice:
    def field(name: str) -> list[str]:
        return package.metadata.get_all(name) or []

    classified = [line.split(" :: ")[-1] for line in field("Classifier") if line.startswith("License ::")]
    licence = field("License-Expression") or classified or field("License") or ["see below"]
    lines = [f"Licence: {'; '.join(licence)}", *field("Home-page"), *field("Project-URL")]
    return Notice(
        f"{package.name} {package.version}", "\n\n".join(["\n".join(lines), *licence_texts(package)])
    )


def joined(notices: Iterable[Notice]) -> str:
    preface = "Trophica includes the work of others, under the licences below."
    return _RULE.join([preface, *(f"{title}\n\n{text}" for title, text in notices)]) + "\n"


def notices() -> list[Notice]:
    """Those of the bundle, or else those of the packages installed beside Trophica."""
    if GATHERED.exists():
        parts = GATHERED.read_text("utf-8").split(_RULE)[1:]
        return [Notice(*part.split("\n\n", 1)) for part in parts]
    others = (package for package in metadata.distributions() if package.name not in (None, "trophica"))
    return sorted({of_package(package) for package in others}, key=lambda notice: notice.title.lower())
