"""Finds an event's waveforms, in event files, in an archive or in an indexed folder."""

import contextlib
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from ..files.signature import signature_of
from ..formats.nordic import scan
from ..model import Codes, Event, SiteCodes, limits
from ..model.errors import InputError
from ..model.times import format_time, to_datetime
from ..settings.sections.general import General
from . import event_files
from .archive import Archive, is_archive
from .assemble import Piece, assemble
from .folder import FolderView, IndexedFolder
from .recording import Recording
from .references import PICKED, Reference, is_reference, read_reference, read_virtual_networks

_DEFINITIONS = "SEISAN.DEF"
_EVENTS_ASKED = 20


@dataclass(frozen=True)
class Selection:
    """The waveforms that belong to one site."""

    name: str
    labels: Mapping[SiteCodes, SiteCodes]
    """From the codes in the files to those that its readings get."""
    doubt: str = ""

    @property
    def code(self) -> str:
        """As the files spell it."""
        return next(iter(self.labels)).station

    def applied_to(self, recording: Recording) -> Recording:
        traces, problems = {}, list(recording.problems)
        for trace in sorted(recording.traces, key=lambda trace: not trace.network):
            codes = SiteCodes(*trace.codes[:3])
            label = self.labels.get(codes, codes)
            trace = replace(trace, network=label.network, station=self.name, location=label.location)
            if traces.setdefault(trace.name, trace) is not trace:
                problems.append(f"{'.'.join(trace.codes)} is left out: its readings would pass for another channel's")
        return Recording(self.name, tuple(traces.values()), tuple(problems), doubt=self.doubt)


@dataclass
class WaveformReader:
    """What there is for one event. Its own files come first; the archive serves every other station."""

    archive: Archive | FolderView | None
    archived: set[str] = field(default_factory=set)
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    """Where there are any, only what they name is taken from the archive."""
    problems: list[str] = field(default_factory=list)

    @property
    def stations(self) -> set[str]:
        return self.archived | self.pieces.keys()

    @property
    def named(self) -> set[str]:
        """The stations that someone chose for this event, by its files or by its ARC lines."""
        cut = self.archive.stations_cut if isinstance(self.archive, FolderView) else ()
        return self.stations & {*self.pieces, *cut, *(reference.codes.station for reference in self.references)}

    def sites(self, time: float) -> set[SiteCodes]:
        """The network, code and location of everything that there is, as the files spell them."""
        found = {SiteCodes(*piece.codes[:3]) for pieces in self.pieces.values() for piece in pieces}
        for code in self.archived - self.pieces.keys():
            listed = self.archive.sites(code, time, self._references_to(code)) if self.archive else None
            found |= listed or {SiteCodes("", code, "")}  # Reading it will say what is missing.
        return found

    def has_files(self, site: SiteCodes, time: float) -> bool:
        return site.station.upper() in self.pieces or bool(self.archive and self.archive.has_files(site, time))

    def span(self, station: str) -> tuple[float, float] | None:
        """From when to when an event file or an ARC line covers a station."""
        spans = [(piece.start, piece.end) for piece in self.pieces.get(station.upper(), ())]
        spans = spans or [reference.span for reference in self._references_to(station) if reference.span]
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    def cut(self, station: str, onset: float, first: float, last: float) -> tuple[float, float] | None:
        """The span of an indexed file that was cut for the event that starts at `onset`, and holds these arrivals."""
        return self.archive.cut(station, onset, first, last) if isinstance(self.archive, FolderView) else None

    def has_data(self, stations: Iterable[str], start: float, end: float) -> bool:
        """Whether reading is worth trying. Nothing is decoded."""
        archive = self.archive
        return bool(self.pieces or (archive and any(archive.has_data(code, start, end) for code in stations)))

    def read(self, station: str, start: float, end: float, sites: Collection[SiteCodes] = ()) -> Recording:
        """The channels of a code, at all its sites or at these."""
        if end - start > limits.WINDOW_SECONDS:
            return Recording(station, problems=(f"the window is longer than the limit of {limits.WINDOW_SECONDS:g} s",))
        if station.upper() in self.pieces:
            pieces = (piece for piece in self.pieces[station.upper()] if not sites or piece.codes[:3] in sites)
            recording = assemble(station, pieces, start, end)
            if recording.traces or recording.problems:
                return recording
            return Recording(station, problems=("the event's files do not cover its arrivals",))
        if not self.archive:
            return Recording(station, problems=("not in the event's waveform files",))
        if not self.references:
            return self.archive.read(station, start, end, sites=sites)
        references, (first, last) = self._references_to(station), self.span(station) or (start, end)
        if not references or first >= end or last <= start:
            return Recording(station, problems=("the event's ARC lines do not cover its arrivals",))
        return self.archive.read(station, max(start, first), min(end, last), references, sites)

    def _references_to(self, station: str) -> list[Reference]:
        return [reference for reference in self.references if reference.covers_station(station)]


class WaveformSource:
    """The waveforms of a run. `folder` may be an SDS archive, a folder of event files, both at once, or any other.

    Any other is indexed, for the events that name no file in it. So is an `archive` that is no SDS archive.
    Virtual networks come from the SEISAN.DEF in `seisan_data`, or else from the one under $SEISAN_TOP.
    """

    def __init__(
        self,
        folder: Path | None,
        archive: Path | None = None,
        seisan_data: Path | None = None,
        catalogue: Callable[[], Iterable[Event]] = tuple,
    ) -> None:
        for given in (folder, archive):
            if given and not given.is_dir():
                cause = "is not a folder" if given.exists() else "the waveform folder does not exist"
                raise InputError(cause, given)
        root = archive or folder
        self.folder, self.archive = folder, Archive(root) if root and is_archive(root) else None
        self._archive_root, self._seisan_data, self._catalogue = archive, seisan_data, catalogue

    @classmethod
    def of_run(cls, general: General) -> "WaveformSource":
        seisan_data = general.stations and general.stations.parent
        return cls(general.waveforms, general.archive, seisan_data, partial(_listed, general))

    @cached_property
    def indexed(self) -> IndexedFolder | None:
        """A folder whose files the catalogue names is not indexed for the odd event that names none."""
        if self.archive:
            return None
        if self._archive_root:
            return IndexedFolder(self._archive_root)
        if not self.folder or _is_seisans_wav(self.folder):
            return None
        is_named = any(self._files_of(event) for event in islice(self._catalogue(), _EVENTS_ASKED))
        return None if is_named else IndexedFolder(self.folder)

    def of(self, event: Event) -> WaveformReader:
        found = WaveformReader(None)
        names = [name for name in dict.fromkeys(event.waveforms) if name]
        exist = [self._add_file(found, name, event.time) for name in names if self.folder and not is_reference(name)]
        found.archive = self.archive or self._view_of(event, any(exist))
        found.archived = found.archive.stations(event.time) if found.archive else set()
        if found.archived and not found.pieces:
            found.problems.clear()  # Catalogues keep naming event files long after the data moved to an archive.
        if found.archived:
            self._add_references(found, filter(is_reference, names), event)
        if not found.stations and not found.problems:
            found.problems.append(self._why_nothing(event))
        return found

    def signature(self, event: Event) -> str:
        """Changes when a file appears, goes or changes from which `of` could take samples."""
        paths = self._files_of(event)
        if view := self._view_of(event, bool(paths)):
            return signature_of(paths) + view.signature
        return signature_of(paths) + (self.archive.signature(event.time) if self.archive else "")

    def _view_of(self, event: Event, has_own_files: bool) -> FolderView | None:
        folder = self.indexed if self._archive_root or not has_own_files else None
        return folder and FolderView(folder, event)

    def _files_of(self, event: Event) -> list[Path]:
        paths = []
        for name in event.waveforms:
            if self.folder and name and not is_reference(name):
                with contextlib.suppress(InputError):
                    paths.append(event_files.find_file(self.folder, name, event.time))
        return paths

    def _add_file(self, found: WaveformReader, name: str, time: float) -> bool:
        """Returns whether the file exists."""
        assert self.folder
        path = None
        try:
            path = event_files.find_file(self.folder, name, time)
            pieces, damaged = event_files.read_file(path)
        except InputError as error:
            found.problems.append(str(error))
            return path is not None
        usable = [piece for piece in pieces if piece.codes.station and piece.is_signal]
        if damaged or not usable:
            cause = "is damaged; what could be read of it is used" if usable else "holds no station's samples"
            cause = "gives its channels no station code" if not usable and any(it.is_signal for it in pieces) else cause
            found.problems.append(f"{path} {cause}")
        for piece in usable:
            found.pieces.setdefault(piece.codes.station.upper(), []).append(piece)
        return True

    def _add_references(self, found: WaveformReader, lines: Iterable[str], event: Event) -> None:
        for line in lines:
            try:
                found.references += self._expand(read_reference(line), event, found.problems)
            except InputError as error:
                found.problems.append(str(error))
        if found.references:
            found.archived = {
                code for code in found.archived if any(it.covers_station(code) for it in found.references)
            }
            if not found.archived:
                found.problems.append("the archive has none of the stations that the ARC lines name")

    def _expand(self, reference: Reference, event: Event, problems: list[str]) -> list[Reference]:
        name = reference.codes.station
        if name == PICKED:
            return [reference.at(code) for code in dict.fromkeys(event.codes_of(pick).station for pick in event.picks)]
        if not name.startswith("_"):
            return [reference]
        if name in self._virtual_networks:
            return [replace(reference, codes=codes) for codes in self._virtual_networks[name]]
        problems.append(f"no {_DEFINITIONS} defines the virtual network {name}, so the whole archive is used")
        return [reference.at("")]

    @cached_property
    def _virtual_networks(self) -> dict[str, list[Codes]]:
        top = os.environ.get("SEISAN_TOP")
        folders = (self._seisan_data, top and Path(top, "DAT"))
        return read_virtual_networks(folder / _DEFINITIONS for folder in folders if folder)

    def _why_nothing(self, event: Event) -> str:
        if self.archive:
            return f"found no stations in {self.archive.root / str(to_datetime(event.time).year)}"
        if self.indexed:
            return f"no waveform file in or below {self.indexed.root} has data around {format_time(event.time, 0)}"
        if not self.folder:
            return "no waveform folder is set (--waveforms)"
        if any(event.waveforms):
            return f"the event refers to an archive, but {self.folder} is no SDS archive; set `archive`"
        return f"the event names no waveform file; to search {self.folder} by time, set `archive` to it"


def _listed(general: General) -> Iterator[Event]:
    """The input's events. Whoever works on them will hear what is wrong with any."""
    with contextlib.suppress(InputError):
        for entry in scan(general.input, exclude=general.out) if general.input else ():
            with contextlib.suppress(InputError):
                yield entry.load()


def _is_seisans_wav(folder: Path) -> bool:
    return folder.absolute().name == "WAV" and (folder.absolute().parent / "REA").is_dir()
