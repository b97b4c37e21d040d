"""A folder of waveform files with any names, read by station and time."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path, PurePath

import numpy as np

from ..files.signature import digest
from ..model import Event, SiteCodes
from ..model.errors import InputError, describe
from ..model.times import format_clock
from . import event_files
from .archive import is_named, shortfalls
from .assemble import Piece, assemble
from .cuts import LONGEST_CUT, by_channel, cuts_among, own_cut
from .index import Index, IndexedFile, IndexedSegment, Progress, index_of
from .miniseed import DayFile
from .recording import Recording
from .references import Reference

_LOCAL_TRAVEL, _DISTANT_TRAVEL = 300.0, 1800.0
# Seconds around an event's arrivals within which a file bears on it. A cut bears on it only if it reaches into them.
_AROUND_SHORT, _AROUND_LONG = 300.0, 7200.0
_CUT_STARTS_WITHIN = 60.0
# By SEED's instrument codes. The rest are kept, as older formats have codes such as `S Z`, L0Z and BBZ.
_NOT_GROUND_MOTION = re.compile("[A-Z][ACDEFIKMOQRW].")
_SMALL_FILE = 2_000_000
_PROBLEMS_NAMED = 5


class IndexedFolder:
    """The folder as it was when it was first asked about."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._index: Index | None = None
        self._day_file = lru_cache(maxsize=1024)(DayFile)
        # The stations of a multiplexed file ask for it one after the other.
        self._read_small = lru_cache(maxsize=16)(lambda file: event_files.read_file(root / file.name))
        self._read_window = lru_cache(maxsize=4)(self._decode_window)

    def index(self, progress: Progress | None = None) -> Index:
        """The first call brings it up to date."""
        if self._index is None:
            index = index_of(self.root)
            index.update(progress)
            self._index = index
        return self._index

    @property
    def notes(self) -> list[str]:
        """What the user should hear once, and not with every event."""
        index = self.index()
        problems = index.census().problems
        notes = [f"{self.root / name} {cause}" for name, cause in problems[:_PROBLEMS_NAMED]]
        if (more := len(problems) - _PROBLEMS_NAMED) > 0:
            notes.append(f"and {more:,} more of the files in {self.root} cannot be used in full")
        if index.why_in_memory:
            notes.append(f"each run indexes the waveforms anew, as {index.path.parent} fails: {index.why_in_memory}")
        return notes

    def pieces(self, segment: IndexedSegment, start: float, end: float) -> tuple[list[Piece], bool]:
        """At least what its file holds between two times, and whether damage may have cost some of it."""
        file = segment.file
        if file.is_miniseed and (file.size > _SMALL_FILE or segment.end - segment.start > LONGEST_CUT):
            return self._read_window(file, start, end)
        return self._read_small(file) if file.size <= _SMALL_FILE else event_files.read_file(self.root / file.name)

    def _decode_window(self, file: IndexedFile, start: float, end: float) -> tuple[list[Piece], bool]:
        return self._day_file(self.root / file.name).read_window(start, end)


class FolderView:
    """What a folder has around one event. It answers as an `Archive` does."""

    def __init__(self, folder: IndexedFolder, event: Event) -> None:
        self.root, self._folder, self._index = folder.root, folder, folder.index()
        times = [event.time, *(pick.time for pick in event.picks)]
        self._first, self._last = min(times), max(times)
        self._end = self._last + (_DISTANT_TRAVEL if event.distance_class == "D" else _LOCAL_TRAVEL)

    @cached_property
    def _segments(self) -> dict[str, list[IndexedSegment]]:
        first, end = self._first, self._end
        near = {*self._index.between(first - _AROUND_SHORT, end + _AROUND_SHORT)}
        near |= {*self._index.between(first - _AROUND_LONG, end + _AROUND_LONG, longer_than=LONGEST_CUT)}
        near -= {cut for cut in self._cuts if cut.end < first or cut.start > end}
        stations: dict[str, list[IndexedSegment]] = {}
        for segment in filter(_is_of_use, sorted(near)):
            stations.setdefault(segment.codes.station.upper(), []).append(segment)
        return stations

    @cached_property
    def _cuts(self) -> set[IndexedSegment]:
        """A file's neighbours tell whether it is one, so the search goes further."""
        around = _AROUND_SHORT + LONGEST_CUT
        return set(cuts_among(self._index.between(self._first - around, self._end + around)))

    @property
    def signature(self) -> str:
        """Of the files as the index knows them. Their folders do not count, so that moving them changes nothing."""
        files = {segment.file for segments in self._segments.values() for segment in segments}
        return digest(sorted((PurePath(file.name).name, file.size, file.modified) for file in files))

    @property
    def stations_cut(self) -> set[str]:
        """Those for which somebody cut a file at the event's time."""
        first, last = self._first, self._last + _CUT_STARTS_WITHIN
        return {cut.codes.station.upper() for cut in self._cuts if cut.start <= last and first <= cut.end}

    def cut(self, station: str, onset: float, first: float, last: float) -> tuple[float, float] | None:
        """None where the station has continuous data too: an accelerometer's trigger must not shorten those."""
        holding = [it for it in self._segments.get(station.upper(), ()) if it.start <= last and first <= it.end]
        return own_cut(holding, onset, first, last) if self._cuts.issuperset(holding) else None

    def stations(self, time: float) -> set[str]:
        return set(self._segments)

    def sites(self, station: str, time: float, only: Sequence[Reference] = ()) -> set[SiteCodes]:
        return {SiteCodes(*it.codes[:3]) for it in self._segments.get(station.upper(), ()) if is_named(it.codes, only)}

    def has_files(self, site: SiteCodes, time: float) -> bool:
        return site in self.sites(site.station, time)

    def has_data(self, station: str, start: float, end: float) -> bool:
        return any(it.start <= end and start <= it.end for it in self._segments.get(station.upper(), ()))

    def read(
        self, station: str, start: float, end: float, only: Sequence[Reference] = (), sites: Collection[SiteCodes] = ()
    ) -> Recording:
        """All of a code's channels, or those that `only` names, at all its sites or at these."""
        listed = filter(_is_of_use, self._index.between(start, end, station))
        segments = [it for it in listed if is_named(it.codes, only) and (not sites or it.codes[:3] in sites)]
        pieces: list[Piece] = []
        problems: list[str] = []
        for channel in by_channel(segments).values():
            # The file with most of the window leads. Of two that have all of it, the shorter was cut for it.
            channel.sort(key=lambda it: (round(max(it.start, start) - min(it.end, end), 3), it.end - it.start, it.file))
            pieces += self._read_channel({it.file: it for it in channel}.values(), start, end, problems)
        recording = assemble(station, pieces, start, end, dict.fromkeys(problems))
        if not (recording.traces or recording.problems):
            window = f"from {format_clock(start, 0)} to {format_clock(end, 0)}"
            return Recording(station, problems=(f"no data {window} in {self.root}",))
        if self._cuts.issuperset(segments):
            return recording
        short = (fault for trace in recording.traces for fault in shortfalls(trace, start, end))
        return replace(recording, problems=(*recording.problems, *short))

    def _read_channel(
        self, segments: Iterable[IndexedSegment], start: float, end: float, problems: list[str]
    ) -> list[Piece]:
        """A file that contradicts an earlier one is left out whole: a filtered copy, say, must not be spliced in."""
        taken: dict[str, list[Piece]] = {}
        for segment in segments:
            codes, file = segment.codes, segment.file
            try:
                held, damaged = self._folder.pieces(segment, start, end)
            except (InputError, OSError) as error:
                problems.append(describe(error))
                continue
            pieces = [it for it in held if it.codes == codes and it.is_signal and it.start <= end and start <= it.end]
            if damaged and not any(it.start <= start and end <= it.end for it in pieces):
                problems.append(f"{file.name} is damaged")
            differing = (name for name, ours in taken.items() if any(_differ(a, b) for a in ours for b in pieces))
            if rival := next(differing, ""):
                problems.append(f"{codes.channel}: {file.name} is left out, as its samples are not those of {rival}")
            else:
                taken[file.name] = pieces
        return [piece for pieces in taken.values() for piece in pieces]


def _is_of_use(segment: IndexedSegment) -> bool:
    """Continuous data come with a recorder's channels of health and weather."""
    return segment.end - segment.start <= LONGEST_CUT or not _NOT_GROUND_MOTION.fullmatch(segment.codes.channel)


def _differ(one: Piece, other: Piece) -> bool:
    """Whether most of the samples differ where both have some. Less is a fault of a few records, and becomes a gap."""
    if abs(other.rate / one.rate - 1) >= 1e-4:
        return min(one.end, other.end) - max(one.start, other.start) > 1
    offset = round((other.start - one.start) * one.rate)
    ours, theirs = one.samples[max(0, offset) :], other.samples[max(0, -offset) :]
    count = min(len(ours), len(theirs))
    # A clock that is set between two files can make them share a few instants.
    return count > one.rate and int(np.count_nonzero(ours[:count] != theirs[:count])) > count / 2
