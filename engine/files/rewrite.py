"""Changes to files that are other people's: their owner, group and mode stay."""

import errno
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_READ_AND_WRITE = 0o666


def rewrite(path: Path, data: bytes, is_still_ours: Callable[[], bool]) -> bool:
    """Replace a file's bytes, unless a check at the last moment fails. Raises OSError."""
    path = path.resolve()
    with path.open("r+b", buffering=0) as file:  # A rename alone would pass over a file that is read-only.
        scratch = _scratch_for(path)
        try:
            can_be_renamed = os.fstat(file.fileno()).st_nlink == 1 and _write_like(path, scratch, data)
            if not is_still_ours():
                return False
            if can_be_renamed:
                scratch.replace(path)
                return True
        finally:
            scratch.unlink(missing_ok=True)
        # Only root may give a new file to another owner. One write covers all the old text, so that none shows through.
        file.write(data.ljust(os.fstat(file.fileno()).st_size))
        file.truncate(len(data))
        os.fsync(file.fileno())
    return True


def move(source: Path, target: Path) -> None:
    """To a free name. Between disks the file is in both places for a moment, and keeps its owner only where allowed."""
    _make_folders(target, source.parent)
    try:
        source.rename(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        _write_like(source, _scratch_for(target), source.read_bytes())
        _scratch_for(target).replace(target)
        source.unlink()


def create(path: Path, data: bytes) -> bool:
    """A new file, as open to colleagues as its folder is. False if the name is taken. Raises OSError."""
    _make_folders(path, next(folder for folder in path.parents if folder.exists()))
    scratch, like = _scratch_for(path), path.parent.stat()
    try:
        scratch.unlink(missing_ok=True)
        with scratch.open("xb") as file:
            with suppress(PermissionError):
                os.chown(scratch, -1, like.st_gid)
            scratch.chmod(like.st_mode & _READ_AND_WRITE)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if is_free := not os.path.lexists(path):
            scratch.rename(path)
        return is_free
    finally:
        scratch.unlink(missing_ok=True)


def _make_folders(path: Path, model: Path) -> None:
    for folder in reversed(path.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            with suppress(PermissionError):  # Colleagues must be able to use it too.
                os.chown(folder, -1, model.stat().st_gid)
            shutil.copymode(model, folder)


def _scratch_for(path: Path) -> Path:
    """Always the same, so that what a kill leaves behind goes with the next try."""
    return path.with_name(f".{path.name}.part")


def _write_like(model: Path, path: Path, data: bytes) -> bool:
    """Whether the new file could be given the model's owner and group too."""
    like = model.stat()
    try:
        path.unlink(missing_ok=True)
        with path.open("xb") as file:
            shutil.copystat(model, path)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.chown(path, like.st_uid, like.st_gid)
    except PermissionError:
        return False
    return True
