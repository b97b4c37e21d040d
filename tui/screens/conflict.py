"""An S-file that someone else has changed, beside what pickdeck would have written."""

from difflib import SequenceMatcher

from ...engine.formats.nordic import Entry
from ...engine.formats.nordic.layout import as_text
from ..plots.sheet import Ink, Line, line
from ..state.opening import take_up_rows
from ..state.session import Session
from .dialogs import Confirmation
from .screen import Back, Handlers
from .text import TextScreen

_QUESTION = "Start again from their version? Your edits of this event are dropped, and it is picked again."


class ConflictScreen(TextScreen):
    def __init__(self, session: Session, name: str, theirs: str, ours: str) -> None:
        lines = _both(theirs, ours)
        super().__init__(session, f"{name}: their version and yours", lambda _: lines)
        self._entry = session.entry

    def hints(self) -> dict[str, str]:
        return super().hints() | {"back": "back, or start again"}

    def handlers(self) -> Handlers:
        return super().handlers() | {"back": lambda: Confirmation(_QUESTION, self._start_again, Back)}

    def _start_again(self) -> Back:
        session = self.session

        def show(entry: Entry) -> None:
            session.listing.put(entry)
            session.compute(lambda: take_up_rows(session, overwrite=True), lambda _: None)  # A merge may be off.
            session.loader.pick_again([entry])
            session.say("picked again from the file as it now is", Ink.GOOD)
            session.refocus()

        session.compute(lambda: session.review.start_again(self._entry), show)
        return Back()


def _both(theirs: str, ours: str) -> list[Line]:
    """Each run of lines that differ stands under a heading, as Nordic's 80 columns leave no room for a mark."""
    left, right = ([as_text(row).rstrip().expandtabs() for row in text.splitlines()] for text in (theirs, ours))
    lines: list[Line] = []
    for kind, start, end, our_start, our_end in SequenceMatcher(None, left, right, autojunk=False).get_opcodes():
        parts = [("theirs", left[start:end], Ink.DOUBT), ("yours", right[our_start:our_end], Ink.P)]
        for whose, rows, ink in [("both", left[start:end], Ink.TEXT)] if kind == "equal" else parts:
            lines += [line((f"── {whose} ", Ink.DIM))] * any(rows) + [line((row, ink)) for row in rows if row]
    return lines
