"""The notes of many events, counted by their kind."""

import re
from collections import Counter
from collections.abc import Iterable

from .printing import Printer, table

_WITH_DETAIL = re.compile(r"(.*?) \((.*)\)")
_KINDS_KEPT, _DETAILS_WIDTH = 1000, 60


class Notes:
    """A note's kind is its words up to a closing bracket, which holds what differs from event to event."""

    def __init__(self) -> None:
        self._events: Counter[str] = Counter()
        self._details: dict[str, list[str]] = {}

    def add(self, notes: Iterable[str]) -> None:
        """Those of one event."""
        kinds: dict[str, None] = {}
        for note in notes:
            kind, detail = match.groups() if (match := _WITH_DETAIL.fullmatch(note)) else (note, "")
            if kind not in self._details and len(self._details) == _KINDS_KEPT:
                continue
            kinds[kind], details = None, self._details.setdefault(kind, [])
            if detail and detail not in details and "…" not in details:
                details.append("…" if details and len("; ".join([*details, detail])) > _DETAILS_WIDTH else detail)
        self._events.update(kinds.keys())

    def print(self, printer: Printer, heading: str, most: int | None = None) -> None:
        if not self._events:
            return
        rows = [(f"{count:,}", self._in_words(kind)) for kind, count in self._events.most_common(most)]
        printer.heading(heading)
        printer.print(table([">events", ""], rows))
        if len(rows) < len(self._events):
            printer.print("  The rest are with their events, in `pickdeck review` and `pickdeck show`.")

    def _in_words(self, kind: str) -> str:
        return f"{kind} ({'; '.join(self._details[kind])})" if self._details[kind] else kind
