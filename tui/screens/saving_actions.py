"""The bulletin and the picture: each asks for a file's name, and is written on the worker."""

import os
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from ...engine.model.times import to_datetime
from ...engine.review.edits import Refusal
from ...engine.review.seismicity import Scope, Seismicity, seismicity_of
from ..paper.bulletin import write_bulletin
from ..paper.contents import counted, overview
from ..paper.destination import BULLETIN_ENDINGS, PICTURE_ENDINGS, Destination, destination
from ..paper.traces import TracePicture
from ..plots.sheet import Ink
from ..state.session import Session
from .dialogs import Confirmation, Prompt


def ask_for_bulletin(session: Session) -> Prompt:
    """Of the output folder, as `pickdeck report` writes it."""

    def write(file: Destination) -> Seismicity:
        found = seismicity_of(session.review.settings.general.out, Scope(), session.review.pipeline.model)
        write_bulletin(found, file)
        return found

    def acknowledge(file: Destination, found: Seismicity) -> None:
        listing = session.listing
        unwritten = len(listing.entries) - listing.counts["rejected"] - len(found.events) - len(found.failures)
        said = [f"wrote {file.path}: {overview(found)}"]
        said += [f"not in the output yet, and left out: {counted(unwritten, 'event')}"] * (unwritten > 0)
        troubles = [*found.problems, *(f"left out: {failure}" for failure in found.failures)]
        session.say("; ".join(said + troubles[:3]), Ink.DOUBT if troubles else Ink.GOOD)

    def start(file: Destination) -> None:
        session.compute(partial(write, file), partial(acknowledge, file), "writing the bulletin")

    return _ask(session, "Bulletin", "bulletin", BULLETIN_ENDINGS, start)


def ask_for_picture(session: Session) -> Prompt:
    shown, display = session.require_loaded(), session.display

    def write(file: Destination) -> None:
        """Of the event as earlier keys have left it."""
        TracePicture(session.loader.loaded(shown.record.key) or shown, display).write(file)

    def start(file: Destination) -> None:
        session.compute(partial(write, file), lambda _: session.say(f"wrote {file.path}", Ink.GOOD), "drawing")

    return _ask(session, "Picture", f"{to_datetime(shown.event.time, 1):%Y_%m_%d_%H%M%S}", PICTURE_ENDINGS, start)


def _ask(
    session: Session, what: str, stem: str, endings: Collection[str], start: Callable[[Destination], None]
) -> Prompt:
    settings = session.review.settings

    def answer(text: str) -> Confirmation | None:
        if not text.strip():
            raise Refusal("type a file's name")
        file = destination(Path(os.path.expanduser(text.strip())), endings, settings)  # noqa: PTH111 (never raises)
        return (
            Confirmation(f"{file.path} is there. Replace it?", partial(start, file)) if file.is_taken else start(file)
        )

    suggested = settings.general.out / f"{stem}{next(iter(endings))}"
    return Prompt(f"{what} to", answer, str(suggested), f"ending in {' or '.join(endings)}")
