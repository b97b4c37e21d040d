"""Which channels and times a file holds."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..files import compression
from ..model import Codes
from ..model.errors import InputError, describe
from . import event_files, miniseed, obspy_formats, seisan

_HEAD_BYTES = 1024
_LONGEST_GAP = 60.0
"""Seconds. A longer one parts two segments, as between the events of a file that holds many."""
# XML, a Nordic file, PNG, JPEG and PDF. ObsPy would try each of its thirty formats on them.
_PLAINLY_OTHER = re.compile(rb"(?:\xef\xbb\xbf)?\s*<[?!a-zA-Z][ -~]{8}| [ -~]{78}1\r?\n|\x89PNG|\xff\xd8\xff|%PDF-")


class Segment(NamedTuple):
    """A stretch of one channel."""

    codes: Codes
    start: float
    end: float


@dataclass(frozen=True)
class Contents:
    """Empty for a file that is no waveform file."""

    segments: tuple[Segment, ...] = ()
    problem: str = ""
    is_miniseed: bool = False
    """Plain miniSEED, of which a window can be decoded alone."""
    may_mend: bool = False
    """Whether the problem can go without a change in the file."""


def contents_of(path: Path) -> Contents:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        is_miniseed = miniseed.is_miniseed(head) and not event_files.is_packed(head)
        if is_miniseed and (spans := miniseed.spans_of(path.read_bytes())):
            return _contents([Segment(*span) for span in spans], False, True)
        if not is_miniseed and not _may_hold_waveforms(head, path):
            return Contents()
        pieces, damaged = event_files.read_file(path)
    except OSError as error:
        return Contents(problem=f"cannot be read ({error.strerror})", may_mend=True)
    except InputError as error:
        if error.cause.endswith(event_files.UNKNOWN_FORMAT):
            return Contents()
        return Contents(problem=error.cause, may_mend=obspy_formats.SAMPLES_MISSING in error.cause)
    except Exception as error:  # One strange file among thousands must not stop the rest from being indexed.
        return Contents(problem=f"cannot be read ({describe(error)})", may_mend=True)
    return _contents([Segment(it.codes, it.start, it.end) for it in pieces if it.is_signal], damaged, is_miniseed)


def _may_hold_waveforms(head: bytes, path: Path) -> bool:
    if not head or _PLAINLY_OTHER.match(head):
        return False
    return bool(compression.packing_of(head) or seisan.is_seisan(head) or obspy_formats.format_of(path))


def _contents(segments: list[Segment], damaged: bool, is_miniseed: bool) -> Contents:
    usable = _joined(it for it in segments if it.codes.station)
    problem = "gives its channels no station code" if segments and not usable else ""
    if damaged:
        problem = "is damaged; what can be read of it is used" if usable else "is damaged"
    return Contents(usable, problem, is_miniseed)


def _joined(segments: Iterable[Segment]) -> tuple[Segment, ...]:
    joined: list[Segment] = []
    for segment in sorted(segments):
        if joined and joined[-1].codes == segment.codes and segment.start - joined[-1].end <= _LONGEST_GAP:
            joined[-1] = joined[-1]._replace(end=max(joined[-1].end, segment.end))
        else:
            joined.append(segment)
    return tuple(joined)
