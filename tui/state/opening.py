"""From settings to a console, on a worker. The first event opens while the rest are still being listed."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from ...engine.formats.nordic import Entry
from ...engine.model.errors import PickdeckError, StorageError, describe
from ...engine.pipeline.stages import Pipeline
from ...engine.review.actions import Review
from ...engine.review.drafts import waiting_drafts
from ...engine.review.parameters import in_words
from ...engine.review.workspace import Workspace
from ...engine.settings import Settings
from ...engine.waveforms.index import Progress
from ..plots.sheet import Ink
from .following import follow
from .keymap import Keymap
from .listing import Listing
from .session import Post, Session
from .theme import Theme

_REDRAW_EVERY = 10_000
_HEAD_START, _HEAD_START_SECONDS = 1000, 5.0
_TELL_EVERY, _BAR = 0.5, 20


def open_session(
    settings: Settings,
    post: Post,
    keymap: Keymap,
    theme: Theme,
    in_place: bool = False,
    tell: Callable[[str], None] = lambda _: None,
) -> tuple[Session, bool]:
    """The session, at the operator's last place or else the first unreviewed event; and whether any is unreviewed.

    `tell` is given a line on what takes long.
    """
    pipeline = Pipeline(settings)
    workspace, listing = Workspace(settings, in_place=in_place), Listing()
    notes = ["in place: accepting and rejecting change the base"] * in_place + pipeline.notes
    try:
        notes = [*filter(None, [workspace.catch_up()]), *notes]
    except StorageError as error:
        notes = [str(error), *notes]
    reviewed = workspace.store.reviewed()
    key, station = workspace.store.position(workspace.operator) or ("", "")
    listed_at, entries, first_unreviewed = time.time(), workspace.entries(), None
    for entry in entries:
        listing.add(entry)
        if first_unreviewed is None and entry.key not in reviewed:
            first_unreviewed = listing.index_of[entry.key]
        if first_unreviewed is not None and (not key or key in listing.index_of):
            break
    if folder := pipeline.source.indexed:
        folder.index(_in_steps(tell))
        notes += folder.notes

    session = Session(Review(workspace, pipeline), listing, post, keymap, theme)
    session.go(listing.index_of.get(key, first_unreviewed or 0), station if key in listing.index_of else "")
    if unsaved := session.review.applied.unsaved:
        notes = [f"still applied, and not saved: {in_words(unsaved)}", *notes]
    if drafts := waiting_drafts(settings.general.out, workspace.operator):
        notes = [
            f"your draft of event {', '.join(drafts)} is kept: {keymap.key_for('edit_text')} there offers it",
            *notes,
        ]
    session.say("; ".join(notes), Ink.DIM)
    rest = partial(_list_the_rest, session, entries, post, listed_at)
    threading.Thread(target=rest, name="listing", daemon=True).start()
    return session, first_unreviewed is not None


def _in_steps(tell: Callable[[str], None]) -> Progress:
    due = time.monotonic() + _TELL_EVERY

    def progress(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() > due:
            bar = ("#" * (_BAR * done // total)).ljust(_BAR, ".")
            tell(f"indexing waveforms  {bar}  {done:,} of {total:,} files")
            due = time.monotonic() + _TELL_EVERY

    return progress


def _list_the_rest(session: Session, entries: Iterator[Entry], post: Post, listed_at: float) -> None:
    listing, finish = session.listing, _finisher(session, "")
    try:
        for entry in entries:
            listing.add(entry)
            if len(listing.entries) == _HEAD_START:  # The rest of a long catalogue would slow the first event.
                session.loader.has_started.wait(_HEAD_START_SECONDS)
            if len(listing.entries) % _REDRAW_EVERY == 0:
                post(lambda: None)
        take_up_rows(session, overwrite=False)
    except PickdeckError as error:
        finish = _finisher(session, f"the listing stopped early: {describe(error)}")
    post(finish)
    follow(session, post, listed_at)


def _finisher(session: Session, problem: str) -> Callable[[], None]:
    def finish() -> None:
        session.listing.is_complete = True
        session.refocus()
        if problem:
            session.say(problem, Ink.BAD)

    return finish


def take_up_rows(session: Session, overwrite: bool) -> None:
    """Fill the listing from the store. A proposal made from other input or settings counts as not picked."""
    listing, workspace = session.listing, session.review.workspace
    for key, basis, row in workspace.store.summaries():
        index = listing.index_of.get(key)
        if index is not None and (row.status != "proposed" or workspace.may_stand(basis, listing.entries[index])):
            listing.set_row(key, row, overwrite)
