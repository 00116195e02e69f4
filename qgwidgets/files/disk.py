"""Reading and writing whole files: within the size limit, and never half written."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from ..core.errors import InputError
from ..core.limits import limits

FilePath = str | os.PathLike[str]


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the name of a file, not a {type(path).__name__}.")
    return Path(path).expanduser()


def read_bytes(path: FilePath) -> bytes:
    """The file's content; one past the size limit is refused unread."""
    file = as_path(path)
    limits.check("upload_bytes", file.stat().st_size)
    return file.read_bytes()


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A stream whose content takes the place of `path` in one step, once it is complete."""
    target = Path(os.path.realpath(as_path(path)))  # a link keeps pointing at the new content
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder {str(target.parent)!r} does not exist.")
    partial = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.partial")
    try:
        with open(partial, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, partial)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)
