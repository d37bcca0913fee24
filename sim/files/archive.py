"""ZIP archives, which workbooks and projects both are."""

import io
import zipfile

from sim.errors import InputError
from sim.files.text import MOST_BYTES


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def open_archive(data: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError, OSError):
        raise InputError("The file is damaged or incomplete.") from None
    # With these two methods, zipfile never unpacks more than a member declares.
    if any(
        member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        for member in archive.infolist()
    ):
        raise InputError("The file is damaged, or packed in a way that workbooks and projects never are.")
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise InputError(f"Unpacked, the file is larger than the limit of {MOST_BYTES // 10**6} MB.")
    return archive
