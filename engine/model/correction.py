"""What an operator has said of a station: its clock is wrong, its polarity reversed, or it is to be left out."""

import math
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from typing import Literal

from . import limits
from .times import DAY, format_time

Kind = Literal["clock", "reverse", "leave out"]

_ERROR = r"(\d+\.?\d*|\.\d+) ?s? (late|early)"
_TEXT = re.compile(
    rf"(?:clock {_ERROR}(?: to {_ERROR})?|(reverse|leave out)(?: (?!from\b|to\b)([\w?*.-]{{1,12}}))?)"
    r"(?: from (.+?))?(?: to (.+))?",
    re.IGNORECASE,
)
_EXAMPLES = '"clock 2.5 s late", "reverse HHZ" or "leave out", with any "from 2015-05-10 03:00 to 2015-05-12"'


@dataclass(frozen=True, slots=True)
class Correction:
    """Written as `clock 2.5 s late`, `reverse HHZ` or `leave out HHE`, each with any `from TIME` and `to TIME`."""

    kind: Kind
    channel: str = ""
    """A pattern, as in the `channels` setting. Empty for the whole station."""
    late: tuple[float, float] = (0.0, 0.0)
    """By how many seconds the clock is ahead, at the start and at the end."""
    start: float = -math.inf
    end: float = math.inf

    @classmethod
    def parse(cls, text: str) -> "Correction":
        """Raises ValueError with the cause."""
        if not (match := _TEXT.fullmatch(" ".join(text.split()))):
            raise ValueError(f"write a correction as {_EXAMPLES}")
        size, sense, last_size, last_sense, kind, channel, start, end = match.groups()
        span = _time(start) if start else -math.inf, _time(end, is_end=True) if end else math.inf
        if span[0] >= span[1]:
            raise ValueError("the span must end after it starts")
        if kind:
            return cls("reverse" if kind.lower() == "reverse" else "leave out", (channel or "").upper(), (0, 0), *span)
        late = _seconds(size, sense), _seconds(last_size or size, last_sense or sense)
        if late[0] != late[1] and not (start and end):
            raise ValueError("a clock that drifts needs both `from` and `to`")
        if not 0 < max(map(abs, late)) <= limits.WINDOW_SECONDS:
            raise ValueError(f"a clock's error must be over 0 and at most {limits.WINDOW_SECONDS:g} s")
        return cls("clock", "", late, *span)

    def __str__(self) -> str:
        errors = (f"{abs(late):.3f}".rstrip("0").rstrip(".") + (" s early", " s late")[late >= 0] for late in self.late)
        what = " to ".join(dict.fromkeys(errors)) if self.kind == "clock" else self.channel
        ends = (
            f"{word} {format_time(at, 0)}"
            for word, at in (("from", self.start), ("to", self.end))
            if abs(at) < math.inf
        )
        return " ".join(filter(None, (self.kind, what, *ends)))

    @property
    def subject(self) -> tuple[Kind, str]:
        """Two corrections of one subject must not hold at the same time."""
        return self.kind, self.channel

    def overlaps(self, other: "Correction") -> bool:
        return self.subject == other.subject and self.start < other.end and other.start < self.end

    def at(self, time: float) -> "Correction | None":
        """As it holds for one event, with no span."""
        if not self.start <= time < self.end:
            return None
        first, last = self.late
        late = (
            first if first == last else round(first + (last - first) * (time - self.start) / (self.end - self.start), 3)
        )
        return replace(self, late=(late, late), start=-math.inf, end=math.inf) if late or self.kind != "clock" else None

    def covers(self, channel: str, location: str = "") -> bool:
        """Classic Nordic keeps a channel's first and last letters, and a reading that names none is on the vertical."""
        wanted_location, _, wanted = self.channel.rpartition(".")
        wanted = f"?{wanted}" if len(wanted) == 1 else wanted  # A component, of any instrument.
        channel = channel.upper().replace(" ", "") or "Z"
        if not wanted or (wanted_location and not fnmatchcase(location.upper(), wanted_location)):
            return not wanted
        if len(channel) < 3:
            return fnmatchcase(channel, (wanted[0] + wanted[-1])[-len(channel) :])
        return fnmatchcase(channel, wanted) or fnmatchcase(channel[0] + channel[-1], wanted)


def _seconds(size: str, sense: str) -> float:
    return round(float(size), 3) * (1 if sense.lower() == "late" else -1)


def _time(text: str, is_end: bool = False) -> float:
    """A span that ends on a date takes in that day."""
    try:
        moment = datetime.fromisoformat(text.upper())
    except ValueError:
        raise ValueError(f"{text!r} is no time; write it as 2015-05-10 03:00:00, or as 2015-05-10") from None
    time = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() + DAY * (is_end and len(text) <= len("2015-05-10"))
    if moment.year in (datetime.min.year, datetime.max.year):
        raise ValueError(f"{text!r} is too far off; leave that end of the span out")
    return round(time)
