"""The file that a bulletin or a picture goes to."""

import os
from collections.abc import Collection
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from ...engine.files.atomic import write_atomically
from ...engine.model.errors import InputError, StorageError
from ...engine.review.database import FILE_NAME
from ...engine.review.store import Store
from ...engine.settings import Settings

BULLETIN_ENDINGS = (".html", ".txt")
PICTURE_ENDINGS = (".png", ".svg", ".pdf")
_SPELLINGS = {".htm": ".html"}


@dataclass(frozen=True)
class Destination:
    path: Path
    ending: str
    """In lower case. It tells the format."""

    @property
    def is_taken(self) -> bool:
        return self.path.exists()

    def write(self, data: bytes) -> None:
        """A link, as into a web server's folder, stays a link."""
        write_atomically(Path(os.path.realpath(self.path)) if self.path.is_symlink() else self.path, data)


def destination(path: Path, endings: Collection[str], settings: Settings, *sources: Path) -> Destination:
    """Refuses a file that pickdeck reads, by whatever name: the `sources`, their stores, and those of the settings."""
    ending = _SPELLINGS.get(path.suffix.lower(), path.suffix.lower())
    if ending not in endings:
        raise InputError(f"the name must end in {' or '.join(endings)}, which tells the format", path)
    if path.exists() and not path.is_file():
        raise InputError("is there, and is not a file", path)
    general = settings.general
    read = [*sources, general.input, general.stations, general.model, general.responses]
    read += [file for folder in (*sources, general.out) for file in _store_and_inputs(folder)]
    read += [Path(layer.source) for layer in settings.layers if layer.folder]
    if any(other and _is_same_file(path, other) for other in read):
        raise InputError("pickdeck reads this file, and never writes over it; choose another name", path)
    return Destination(path, ending)


def _store_and_inputs(folder: Path) -> list[Path]:
    with suppress(StorageError, OSError):  # Whoever needs the store will hear what is wrong with it.
        if (folder / FILE_NAME).is_file():
            store = Store(folder)
            with closing(store.database):
                return [store.database.path, *store.inputs()]
    return [folder / FILE_NAME]


def _is_same_file(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return False
