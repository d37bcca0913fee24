"""The icon in each system's format, drawn from the one SVG."""

import struct
import sys
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer
from start import ROOT

SVG = ROOT / "resources" / "icons" / "trophica.svg"


def png(size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(SVG)).render(painter)
    QImageWriter(buffer := QBuffer(), b"png").write(image)
    return bytes(buffer.data().data())


def ico() -> bytes:
    """Qt writes this format and the next with only one size in them, which would blur at the others."""
    images = {size: png(size) for size in (16, 24, 32, 48, 64, 256)}
    header, offset = struct.pack("<3H", 0, 1, len(images)), 6 + 16 * len(images)
    for size, image in images.items():
        header += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    return header + b"".join(images.values())


def icns() -> bytes:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(body)) + body

    sizes = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512, b"ic10": 1024}
    return chunk(b"icns", b"".join(chunk(kind, png(size)) for kind, size in sizes.items()))


def for_this_system(folder: Path) -> str | None:
    """Linux keeps its icons outside the program."""
    if sys.platform == "linux":
        return None
    name, make = ("trophica.ico", ico) if sys.platform == "win32" else ("trophica.icns", icns)
    (folder / name).write_bytes(make())
    return str(folder / name)
