"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sim.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once the block has ended well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".trophica-{secrets.token_hex(4)}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path} cannot be written: it is not an ordinary file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        cause = "part of that path is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{path} cannot be written: {(cause or str(error)).lower()}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
