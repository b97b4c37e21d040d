"""What an event's file is called and what it holds, in either layout."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count

from ..files.text import printable
from ..formats.nordic import format_event, parse_event
from ..formats.nordic.layout import TYPE, Identity, in_columns
from ..model import Event
from ..model.times import to_datetime
from ..settings.sections.general import Layout

_ID = "%Y%m%d%H%M%S"


@dataclass(frozen=True)
class Stamp:
    """Who last changed an event, and when."""

    operator: str
    time: float


@dataclass(frozen=True)
class Candidate:
    """A name that an event could have, counted from the output folder."""

    path: str
    moment: datetime
    is_shifted: bool


def candidates(event: Event, layout: Layout, listed_time: float) -> Iterator[Candidate]:
    """The event's own name, then one a second later and so on, which is how SEISAN settles a collision."""
    start = to_datetime(event.time, 1) if layout == "nor" else _moment_of(event.id) or to_datetime(listed_time, 1)
    letter = event.distance_class if event.distance_class in ("L", "R", "D") else "L"
    pattern = "%Y/%m/%Y_%m_%d_%H%M%S.nor" if layout == "nor" else f"%Y/%m/%d-%H%M-%S{letter}.S%Y%m"
    for seconds in count():
        moment = start + timedelta(seconds=seconds)
        yield Candidate(moment.strftime(pattern), moment, seconds > 0)


def content(event: Event, layout: Layout, name: Candidate, stamp: Stamp | None) -> bytes:
    """The file's text. An S-file's I line must agree with its name, and says who changed the event."""
    if layout == "nor":
        return format_event(event)
    lines = list(parse_event(format_event(replace(event, id=name.moment.strftime(_ID)))).lines)
    at = next(index for index, line in enumerate(lines) if TYPE.text(in_columns(line)).upper() == "I")
    old = new = in_columns(lines[at])
    end = lines[at][len(lines[at].rstrip("\r\n")) :]
    if name.is_shifted:
        new = Identity.duplicate.put(new, "d")
    if stamp:
        new = Identity.action.put(new, "UP")
        new = Identity.time.put(new, to_datetime(stamp.time).strftime("%y-%m-%d %H:%M"))
        new = Identity.operator.put(new, printable(stamp.operator))
    if new != old:
        history = TYPE.put(Identity.label.put(old, "OLDACT:"), "3") + end if stamp and event.id else ""
        lines[at] = new + end + history
    return "".join(lines).encode("latin-1", "replace")


def _moment_of(event_id: str) -> datetime | None:
    try:
        return datetime.strptime(event_id, _ID)
    except ValueError:
        return None
