"""Noticing that files have changed without reading them."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:16]


def signature_of(paths: Iterable[Path]) -> str:
    """From each file's name, size and time of change, and not its folder, so that moving a project changes nothing."""
    found = []
    for path in paths:
        try:
            status = path.stat()
        except (OSError, ValueError):
            continue
        found.append((path.name, status.st_size, status.st_mtime_ns))
    return digest(sorted(found))
