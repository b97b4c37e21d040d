"""Files that are either whole or not there, whenever the process dies."""

import contextlib
import os
from pathlib import Path

from ..model.errors import StorageError


def write_atomically(path: Path, data: bytes, scratch: Path | None = None) -> None:
    """Write to `scratch`, which must be on the same file system, and rename it into place."""
    scratch = scratch or path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            scratch.unlink()
        raise StorageError(f"cannot write {path}: {error.strerror}") from None
