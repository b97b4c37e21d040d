"""`--save FILE`, for the commands that otherwise print."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from ...engine.model.errors import InputError

if TYPE_CHECKING:
    from ...engine.settings import Settings
    from ..paper.destination import Destination


def destination_from(
    path: Path, endings: Collection[str], force: bool, settings: "Settings", *sources: Path
) -> "Destination":
    """Ask before the work is done, so that a wrong name costs no time."""
    from ..paper.destination import destination

    file = destination(path, endings, settings, *sources)
    if file.is_taken and not force:
        raise InputError("is already there; --force replaces it", path)
    return file
