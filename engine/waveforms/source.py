"""Finds an event's waveforms, in event files or in an archive."""

from dataclasses import dataclass, field
from pathlib import Path

from .. import limits
from ..errors import InputError
from ..model import Event
from ..times import to_datetime
from . import event_files
from .archive import Archive, is_archive
from .assemble import Piece, assemble
from .recording import Recording

ARCHIVE_REFERENCE = "ARC "


@dataclass
class EventWaveforms:
    """What there is for one event. Its own files come first; the archive serves every other station."""

    archive: Archive | None
    archived: set[str] = field(default_factory=set)
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @property
    def stations(self) -> set[str]:
        return self.archived | self.pieces.keys()

    def span(self, station: str) -> tuple[float, float] | None:
        """From when to when an event file covers a station."""
        pieces = self.pieces.get(station.upper())
        return (min(piece.start for piece in pieces), max(piece.end for piece in pieces)) if pieces else None

    def read(self, station: str, start: float, end: float) -> Recording:
        if end - start > limits.WINDOW_SECONDS:
            return Recording(station, problems=(f"the window is longer than the limit of {limits.WINDOW_SECONDS:g} s",))
        if station.upper() in self.pieces:
            recording = assemble(station, self.pieces[station.upper()], start, end)
            if recording.traces or recording.problems:
                return recording
            return Recording(station, problems=("the event's files do not cover its arrivals",))
        if self.archive:
            return self.archive.read(station, start, end)
        return Recording(station, problems=("not in the event's waveform files",))


class WaveformSource:
    """The waveforms of a run. `folder` may be an SDS archive, a folder of event files, or both at once."""

    def __init__(self, folder: Path | None, archive: Path | None = None) -> None:
        for given in (folder, archive):
            if given and not given.is_dir():
                raise InputError(
                    "the waveform folder does not exist" if not given.exists() else "is not a folder", given
                )
        root = archive or (folder if folder and is_archive(folder) else None)
        self.folder, self.archive = folder, root and Archive(root)

    def of(self, event: Event) -> EventWaveforms:
        found = EventWaveforms(self.archive, self.archive.stations(event.time) if self.archive else set())
        names = [name for name in event.waveforms if name and not name.upper().startswith(ARCHIVE_REFERENCE)]
        for name in dict.fromkeys(names) if self.folder else ():
            self._add_file(found, name, event.time)
        if found.archived and not found.pieces:
            found.problems.clear()  # Catalogues keep naming event files long after the data moved to an archive.
        if not found.stations and not found.problems:
            found.problems.append(self._why_nothing(event))
        return found

    def _add_file(self, found: EventWaveforms, name: str, time: float) -> None:
        assert self.folder
        try:
            path = event_files.find_file(self.folder, name, time)
            pieces, damaged = event_files.read_file(path)
        except InputError as error:
            found.problems.append(str(error))
            return
        found.problems += [f"{path} is damaged; what could be read of it is used"] if damaged else []
        for piece in pieces:
            if piece.codes.station and piece.rate > 0:
                found.pieces.setdefault(piece.codes.station.upper(), []).append(piece)

    def _why_nothing(self, event: Event) -> str:
        if self.archive:
            return f"found no stations in {self.archive.root / str(to_datetime(event.time).year)}"
        if not self.folder:
            return "no waveform folder is set (--waveforms)"
        if event.waveforms:
            return f"the event refers to an archive, but {self.folder} is no SDS archive; set `archive`"
        return f"the event names no waveform file, and {self.folder} is no SDS archive"
