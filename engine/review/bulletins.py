"""Events for export: what their files hold, and what the store beside them adds while it still matches."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..formats.bulletin import Bulletin, ReviewStatus
from ..formats.nordic import Entry
from ..formats.nordic.layout import CLASSIC
from ..magnitude.local import KIND, is_local
from ..model import Amplitude, Event, Magnitude, Origin, Pick
from ..model.errors import StorageError
from .database import FILE_NAME
from .likeness import is_as_written
from .record import Record
from .store import Store

Reading = TypeVar("Reading", Pick, Amplitude)

_FIRST_RELEASE_SIGMAS = 1.645
"""Origins stored by its built-in locator have errors of this many sigma, but covariances of one."""


class Bulletins:
    """Finds the store of any file that lies in an output folder, whichever folder was asked for."""

    def __init__(self) -> None:
        self._stores: dict[Path, Store | None] = {}
        self._problems: list[str] = []
        self._changed, self._first_changed = 0, ""

    def close(self) -> None:
        for store in filter(None, self._stores.values()):
            store.database.close()

    @property
    def stores(self) -> list[Store]:
        """Those that have been found so far."""
        return list(filter(None, self._stores.values()))

    @property
    def problems(self) -> list[str]:
        """Why events came from their files alone, though a store lies beside them."""
        count = "1 event has" if self._changed == 1 else f"{self._changed:,} events have"
        changed = f"{count} changed since pickdeck wrote the file (first {self._first_changed})"
        return [*self._problems, *[changed] * bool(self._changed)]

    def of(self, entry: Entry, event: Event) -> Bulletin:
        stored, review = self._vouched_for(entry, event)
        return _bulletin(entry.key, _completed(event, stored) if stored else event, review, stored or event)

    def as_filed(self, entry: Entry, event: Event) -> Bulletin:
        """The file's own figures. The store adds only how far the review has come."""
        return Bulletin(entry.key, event, self._vouched_for(entry, event)[1])

    def _vouched_for(self, entry: Entry, event: Event) -> tuple[Event | None, ReviewStatus | None]:
        record = self._record_of(entry.file.path)
        stored = record and record.written
        if record and stored:
            if is_as_written(event, stored):
                return stored, _review(record)
            self._changed, self._first_changed = self._changed + 1, self._first_changed or str(entry.file.path)
        return None, None

    def _record_of(self, file: Path) -> Record | None:
        # A year may be a link to another disk, and the input may be a link into an output folder.
        for path in dict.fromkeys((file.absolute(), file.resolve())):
            folder = path.parent.parent.parent
            try:
                if folder not in self._stores:
                    self._stores[folder] = None
                    self._stores[folder] = Store(folder) if (folder / FILE_NAME).is_file() else None
                if store := self._stores[folder]:
                    return store.record_of_file(path.relative_to(folder).as_posix())
            except StorageError as error:
                if str(error) not in self._problems:
                    self._problems.append(str(error))
        return None


def _review(record: Record) -> ReviewStatus | None:
    if verdict := record.verdict:
        return ReviewStatus("accepted", verdict.operator, verdict.time, verdict.is_unseen)
    return None if record.proposal.is_passed_through else ReviewStatus("proposed")


def _bulletin(key: str, event: Event, review: ReviewStatus | None, exact: Event) -> Bulletin:
    """`exact` has the ML to more decimals than Nordic gives."""
    ml, exact_ml = _ml_of(event), _ml_of(exact)
    magnitudes = {
        amplitude: round(exact_ml.value + amplitude.arrival.residual, 2)
        for amplitude in event.amplitudes
        if event.origin and exact_ml and is_local(amplitude) and amplitude.arrival.residual is not None
    }
    return Bulletin(key, event, review, ml, magnitudes)


def _ml_of(event: Event) -> Magnitude | None:
    """The amplitudes' residuals count from the ML of whoever located the event."""
    local = [magnitude for magnitude in event.magnitudes if magnitude.kind == KIND]
    return min(local, key=lambda found: not (event.origin and found.agency == event.origin.agency), default=None)


def _completed(event: Event, stored: Event) -> Event:
    """The file's event, with what Nordic cuts short or has no place for."""
    picks = [
        replace(
            _with_codes(pick, own, stored),
            arrival=replace(pick.arrival, weight=own.arrival.weight),
            snr=own.snr,
            confidence=own.confidence,
            uncertainty=own.uncertainty,
            rejection=own.rejection,
        )
        for pick, own in _paired(event.picks, stored.picks, stored)
    ]
    amplitudes = [
        replace(_with_codes(amplitude, own, stored), arrival=replace(amplitude.arrival, residual=own.arrival.residual))
        for amplitude, own in _paired(event.amplitudes, stored.amplitudes, stored)
    ]
    origin = event.origin and stored.origin and _with_errors(event.origin, stored.origin)
    return replace(event, origin=origin, picks=tuple(picks), amplitudes=tuple(amplitudes))


def _paired(readings: Sequence[Reading], originals: Sequence[Reading], stored: Event) -> list[tuple[Reading, Reading]]:
    """Each of a file's readings with the stored one that it was written from. Writing sorts new ones by station."""
    left: dict[str, list[Reading]] = {}
    for own in originals:
        left.setdefault(stored.site(own.station).nordic_name[: CLASSIC.station.width], []).append(own)

    def take(reading: Reading) -> Reading:
        def unlikeness(own: Reading) -> tuple[float, bool, bool, bool]:
            apart = round(abs(own.time - reading.time), 2)
            return (
                apart,
                own.phase != reading.phase,
                own.channel[-1:] != reading.channel[-1:],
                own.weight != reading.weight,
            )

        if not (here := left.get(reading.station)):
            return reading
        return here.pop(here.index(min(here, key=unlikeness)))

    return [(reading, take(reading)) for reading in readings]


def _with_codes(reading: Reading, own: Reading, stored: Event) -> Reading:
    codes = stored.codes_of(own)
    is_cut = codes.station != reading.station and codes.station.startswith(reading.station)  # By the first release.
    station = codes.station if is_cut and not stored.sites else reading.station
    return replace(reading, station=station, network=codes.network, location=codes.location, channel=codes.channel)


def _with_errors(origin: Origin, stored: Origin) -> Origin:
    errors = stored.errors
    if stored.locator == "builtin" and errors.confidence is None and errors.covariance:
        xy, xz, yz = (value * _FIRST_RELEASE_SIGMAS**2 for value in errors.covariance)
        errors = replace(errors, covariance=(xy, xz, yz))
    return replace(origin, errors=errors)
