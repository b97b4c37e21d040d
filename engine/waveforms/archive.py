"""An SDS archive: YEAR/NET/STA/CHAN.D/NET.STA.LOC.CHAN.D.YEAR.DAY."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

from ..files.signature import signature_of
from ..model import Codes, SiteCodes
from ..model.errors import describe
from ..model.times import DAY, format_clock, to_datetime
from .assemble import Piece, assemble
from .miniseed import DayFile
from .recording import Recording, Trace
from .references import Reference

# A day's first samples may sit in the file of the day before, and its last ones in that of the next.
_SPILL = 3600.0
_SEISMIC_INSTRUMENTS = "HLNPG"
# Indexes are kept by the day, so that memory follows the size of the network and not the length of the catalogue.
_DAYS_KEPT = 4


def is_archive(folder: Path) -> bool:
    """Whether a folder has the shape of an SDS archive."""
    return next(folder.glob("[12][0-9][0-9][0-9]/*/*/*.[Dd]"), None) is not None


def _codes_in(path: Path) -> Codes:
    return Codes(*[*path.name.split("."), "", ""][: len(Codes._fields)])


def is_named(codes: Codes, references: Sequence[Reference]) -> bool:
    return not references or any(reference.covers(codes) for reference in references)


def shortfalls(trace: Trace, start: float, end: float) -> Iterator[str]:
    """An archive is continuous, so a trace that does not fill its window has a gap at that end."""
    slack = 1 + 2 / trace.rate
    if trace.start > start + slack:
        yield f"{trace.channel}: no data before {format_clock(trace.start)}"
    if trace.end < end - slack:
        yield f"{trace.channel}: no data after {format_clock(trace.end)}"


class Archive:
    """Reads windows out of day files."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._stations = lru_cache(maxsize=8)(self._list_stations)
        self._channels = lru_cache(maxsize=8192)(self._list_channels)
        self._files_of_day = lru_cache(maxsize=_DAYS_KEPT)(lambda _day: dict[str, list[DayFile]]())
        self._signature_of_day = cache(self._sign_day)

    def stations(self, time: float) -> set[str]:
        """The stations that have a folder in the years around a time."""
        return {code for edge in (time - _SPILL, time + _SPILL) for code in self._stations(to_datetime(edge).year)}

    def sites(self, station: str, time: float, only: Sequence[Reference] = ()) -> set[SiteCodes]:
        """The networks, spellings and locations under which a code has files in the years around a time."""
        years = {to_datetime(edge).year for edge in (time - _SPILL, time + _SPILL)}
        channels = (codes for year in years for codes in self._channels(year, station.upper()).values())
        return {SiteCodes(*codes[:3]) for codes in channels if is_named(codes, only)}

    def has_files(self, site: SiteCodes, time: float) -> bool:
        """Whether a site has a day file around a time."""
        return any(_codes_in(file.path)[:3] == site for file in self._day_files(site.station, time, time))

    def has_data(self, station: str, start: float, end: float) -> bool:
        """Whether a record lies between two times, or a file that `read` would complain of."""
        try:
            return any(file.has_window(start, end) for file in self._day_files(station, start, end))
        except OSError:
            return True

    def read(
        self, station: str, start: float, end: float, only: Sequence[Reference] = (), sites: Collection[SiteCodes] = ()
    ) -> Recording:
        """All of a code's seismic channels, or those that `only` names, at all its sites or at these."""
        pieces: list[Piece] = []
        problems: list[str] = []
        listed = ((file, _codes_in(file.path)) for file in self._day_files(station, start, end))
        files = [file for file, codes in listed if is_named(codes, only) and (not sites or codes[:3] in sites)]
        for file in files:
            try:
                found, damaged = file.read_window(start, end)
            except OSError as error:
                problems.append(describe(error))
                continue
            pieces += found
            problems += [f"{file.path.name} is damaged"] if damaged else []
        recording = assemble(station, pieces, start, end, problems)
        if recording.traces or recording.problems:
            short = (fault for trace in recording.traces for fault in shortfalls(trace, start, end))
            return replace(recording, problems=(*recording.problems, *short))
        day = to_datetime(start)
        channel = (only and only[0].codes.channel) or "*"
        network = min((site.network for site in sites), default="") or "*"
        tried = self.root / f"{day.year}/{network}/{station}/{channel}.D/*.{day:%Y.%j}"
        cause = f"no data from {format_clock(start, 0)} to {format_clock(end, 0)} in" if files else "found no"
        return Recording(station, problems=(f"{cause} {tried}",))

    def signature(self, time: float) -> str:
        """Changes when a day file does that an event at this time could draw on. Each day is looked at once."""
        first, last = (int(edge // DAY) for edge in (time - 2 * _SPILL, time + 2 * _SPILL))
        return "".join(map(self._signature_of_day, range(first, last + 1)))

    def _sign_day(self, day: int) -> str:
        date = to_datetime(day * DAY)
        stems = (stem for station in self._stations(date.year) for stem in self._channels(date.year, station))
        return signature_of(Path(f"{stem}.{date:%Y.%j}") for stem in stems)

    def _day_files(self, station: str, start: float, end: float) -> Iterator[DayFile]:
        for day in range(int((start - _SPILL) // DAY), int((end + _SPILL) // DAY) + 1):
            known = self._files_of_day(day)
            if station not in known:
                date = to_datetime(day * DAY)
                stems = self._channels(date.year, station.upper())
                known[station] = [DayFile(Path(f"{stem}.{date:%Y.%j}")) for stem in stems]
            yield from (file for file in known[station] if os.path.lexists(file.path))

    def _list_stations(self, year: int) -> dict[str, list[Path]]:
        folders: dict[str, list[Path]] = {}
        for folder in sorted(self.root.glob(f"{year}/*/*/")):
            folders.setdefault(folder.name.upper(), []).append(folder)
        return folders

    def _list_channels(self, year: int, station: str) -> dict[str, Codes]:
        """Each seismic channel's path, short of its year and day, and its codes."""
        folders = (found for folder in self._stations(year).get(station, ()) for found in folder.glob("*.[Dd]"))
        seismic = (
            folder for folder in folders if len(folder.stem) != 3 or folder.stem[1].upper() in _SEISMIC_INSTRUMENTS
        )
        stems = {str(path).rsplit(".", 2)[0] for folder in seismic for path in folder.glob(f"*.{year}.*")}
        return {stem: _codes_in(Path(stem)) for stem in sorted(stems)}
