"""What an event's file is called and what it holds, in either layout."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

from ..files.text import printable
from ..formats.nordic import format_event, parse_event
from ..formats.nordic.layout import TYPE, Identity, in_columns
from ..model import Event
from ..model.times import to_datetime
from ..settings.sections.general import Layout

BATCH_OPERATOR = "auto"
_ID, _STAMP = "%Y%m%d%H%M%S", "%y-%m-%d %H:%M"
_MONTH = re.compile(r"\d{4}/\d\d")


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
    return _s_file(event, name.moment.strftime(_ID), name.is_shifted, stamp)


def in_own_file(event: Event, name: str, stamp: Stamp | None) -> bytes:
    """The text for the S-file that the event came from. It keeps its ID, whatever the file is called."""
    moment = _moment_in(name) or to_datetime(event.listed_time, 1)
    return _s_file(event, event.id or moment.strftime(_ID), False, stamp)


def place_beside(path: Path, name: Candidate) -> Path:
    """Where a new S-file goes in the base that holds this one."""
    if _month_of(path.absolute()):
        return Path(os.path.normpath(path.parent / "../.." / name.path))
    return path.with_name(Path(name.path).name)


def places_in_delet(path: Path) -> Iterator[Path]:
    """Where eev keeps a deleted S-file, and the names a second later and so on. A local base gets its own DELET."""
    path = path if "REA" in map(str.upper, path.parts[-5:-4]) else path.parent.resolve() / path.name
    folder = path.parents[3] / "DELET" / month if (month := _month_of(path)) else path.with_name("DELET")
    yield folder / path.name
    start = _moment_in(path.name) or datetime(2000, 1, 1)
    for seconds in count(1):
        yield folder / f"{start + timedelta(seconds=seconds):%d-%H%M-%S}{path.name[10:]}"


def as_deleted(data: bytes, path: Path, place: Path, stamp: Stamp) -> bytes:
    """An S-file's text for its place in DELET. As with eev, its second line says who deleted it, and when."""
    first, *rest = data.splitlines(keepends=True)
    base = path.parents[2].name if _month_of(path) else ""
    who, when = printable(stamp.operator), to_datetime(stamp.time).strftime(_STAMP)
    remark = TYPE.put(f" File deleted from data base {base:5.5} by {who:4.4} at {when}", "3")
    text = b"".join(rest)
    if place.name != path.name and (moment := _moment_in(place.name)):
        text = re.sub(rb"ID:\d{14}.(?=.{4}I)", f"ID:{moment:{_ID}}d".encode(), text, count=1)
    header = first.rstrip(b"\r\n")
    end = first[len(header) :] or b"\n"
    return header + end + remark.encode("latin-1", "replace") + end + text


def _s_file(event: Event, event_id: str, is_shifted: bool, stamp: Stamp | None) -> bytes:
    lines = list(parse_event(format_event(replace(event, id=event_id))).lines)
    at = next(index for index, line in enumerate(lines) if TYPE.text(in_columns(line)).upper() == "I")
    old = new = in_columns(lines[at])
    end = lines[at][len(lines[at].rstrip("\r\n")) :]
    if is_shifted:
        new = Identity.duplicate.put(new, "d")
    if stamp:
        new = Identity.action.put(new, "UP")
        new = Identity.time.put(new, to_datetime(stamp.time).strftime(_STAMP))
        new = Identity.operator.put(new, printable(stamp.operator))
    if new != old:
        history = TYPE.put(Identity.label.put(old, "OLDACT:"), "3") + end if stamp and event.id else ""
        lines[at] = new + end + history
    return "".join(lines).encode("latin-1", "replace")


def _month_of(path: Path) -> Path | None:
    """The YYYY/MM in which an S-file lies. A local base has no such folders."""
    month = Path(*path.parent.parts[-2:])
    return month if _MONTH.fullmatch(month.as_posix()) else None


def _moment_of(event_id: str) -> datetime | None:
    try:
        return datetime.strptime(event_id, _ID)
    except ValueError:
        return None


def _moment_in(name: str) -> datetime | None:
    """Of an S-file's name, such as 23-0514-03L.S202102."""
    return _moment_of(name[13:] + name[:10].replace("-", "")) if len(name) == 19 else None
