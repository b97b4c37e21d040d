"""The responses of a run. A folder is only listed; a file is read when one of its channels is asked for."""

import math
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path

from ...model import Codes
from ...model.errors import InputError, PickdeckError
from ...model.times import format_time
from ..columns import FieldError
from ..orientation import Orientation
from .files import Label, NotAResponseError, mentions, read_epochs, read_label
from .matching import closest, fits, is_same_channel, name_of, plain
from .response import Epoch, Response

_CHECK_FREQUENCY = 1.0
# Two entries are the same response if they agree this well at these frequencies.
_AGREEMENT, _COMPARED_AT = 0.1, (1.0, 4.0)


class Responses:
    """The responses in a file, or in and below a folder."""

    def __init__(self, path: Path) -> None:
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long)
            raise InputError("there is no such response file or folder", path)
        self.path = path
        self._read = cache(_read_file)
        self._mentioning = cache(self._files_mentioning)

    def find(self, channel: Codes, time: float) -> Response:
        """The response in force at a time. Raises PickdeckError with the reason if there is none."""
        entries, errors = self._entries(channel, time)
        best = _in_force(entries, channel, time, lambda epoch: isinstance(epoch.response, Response))
        if not best:
            raise PickdeckError(f"no response: {errors[0]}" if errors else self._why_none(entries, channel, time))
        response = _usable(best[0])
        for other in best[1:]:
            if not _agree(response, _usable(other)):
                one, another = (f"{name_of(epoch)} in {epoch.path.name}" for epoch in (best[0], other))
                raise PickdeckError(f"no response: {one} and {another} both fit this channel, and they differ")
        return response

    def covers(self, channel: Codes, time: float) -> bool:
        """Whether the files have an entry for a channel at a time, be it sound or damaged."""
        entries, errors = self._entries(channel, time)
        return bool(errors) or any(_holds(epoch, channel, time) for epoch in entries)

    def orientation(self, channel: Codes, time: float) -> Orientation | None:
        """Which way a channel points at a time, if the files say and agree. Its response need not be usable."""
        best = _in_force(self._entries(channel, time)[0], channel, time, lambda epoch: bool(epoch.orientation))
        stated = {epoch.orientation for epoch in best}
        return stated.pop() if len(stated) == 1 else None

    def _why_none(self, entries: list[Epoch], channel: Codes, time: float) -> str:
        place = self.path.name or self.path
        if any(fits(epoch, channel) for epoch in entries):
            return f"no response for {format_time(time, 0)[:10]} in {place}"
        labels = (label for label, _ in self._listing.get(plain(channel.station), ()) if label)
        near = (entry for entry in (*entries, *labels) if is_same_channel(entry, channel))
        if other := next(near, None):
            return f"no response for {name_of(channel)} in {place}, which has {name_of(other)}"
        return f"no response in {place}"

    def _entries(self, channel: Codes, time: float) -> tuple[list[Epoch], list[InputError]]:
        """The station's entries in the files that may hold the channel, and the faults of those files."""
        entries: list[Epoch] = []
        errors: list[InputError] = []
        for paths in self._files_for(channel, time):
            for path, is_labelled in paths:
                read = self._read(path)
                if not isinstance(read, InputError):
                    entries += read.get(plain(channel.station), ())
                elif is_labelled or not isinstance(read, NotAResponseError):
                    errors.append(read)
            if errors or any(_holds(epoch, channel, time) for epoch in entries):
                break
        return entries, errors

    def _files_for(self, channel: Codes, time: float) -> Iterator[list[tuple[Path, bool]]]:
        """First the likely files, then those to try if they fail; each with whether its name promises the channel."""
        if not self.path.is_dir():
            yield [(self.path, True)]
            return
        station = plain(channel.station)
        labelled = [(label, path) for label, path in self._listing.get(station, ()) if label]
        fitting = [(label, path) for label, path in labelled if fits(label, channel)]
        # Of SEISAN's dated files only the one in force is read: if it is damaged, an older one would be wrong.
        starts = [label.start for label, _ in fitting if label.start is not None]
        start = max((start for start in starts if start <= time), default=min(starts, default=None))
        promised = [(path, True) for label, path in fitting if label.start in (None, start)]
        yield promised + [(path, False) for path in self._mentioning(station, True) or self._mentioning(station, False)]
        # A file that is named after one channel may hold the station's others too.
        others = [path for label, path in labelled if label.start is None and not fits(label, channel)]
        yield [(path, False) for path in (*others, *self._mentioning(station, False)) if self._is_sound(path)]

    def _is_sound(self, path: Path) -> bool:
        return not isinstance(self._read(path), InputError)

    def _files_mentioning(self, station: str, by_name: bool) -> list[Path]:
        """Of the files that are not named after one channel, those worth parsing: searching is far cheaper."""
        unlabelled = [path for _, path in self._listing.get("", ())]
        if by_name:
            return [path for path in unlabelled if station in re.split(r"[\W_]", path.name.upper())]
        return [path for path in unlabelled if mentions(path, station)]

    @cached_property
    def _listing(self) -> dict[str, list[tuple[Label | None, Path]]]:
        """The folder's files by the station in their names; under "" those that name none."""
        listing: dict[str, list[tuple[Label | None, Path]]] = {}
        for folder, subfolders, names in os.walk(self.path):
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            for name in sorted(name for name in names if not name.startswith(".") and not name.endswith("~")):
                label = read_label(name)
                listing.setdefault(plain(label.station) if label else "", []).append((label, Path(folder, name)))
        return listing


def _read_file(path: Path) -> dict[str, list[Epoch]] | InputError:
    try:
        epochs = read_epochs(path)
    except InputError as error:
        return error
    by_station: dict[str, list[Epoch]] = {}
    for epoch in epochs:
        by_station.setdefault(plain(epoch.station), []).append(replace(epoch, path=path))
    return by_station


def _holds(epoch: Epoch, channel: Codes, time: float) -> bool:
    return epoch.start <= time <= epoch.end and fits(epoch, channel)


def _in_force(entries: list[Epoch], channel: Codes, time: float, serves: Callable[[Epoch], bool]) -> list[Epoch]:
    """The entries with the best claim. There are several where the codes or the files leave a choice."""
    by_name: dict[str, list[Epoch]] = {}
    for epoch in entries:
        if _holds(epoch, channel, time):
            by_name.setdefault(name_of(epoch), []).append(epoch)
    current = [epoch for named in by_name.values() for epoch in _latest(named, serves)]
    # An entry that does not serve gives way to one that names no network, but never to another site's or sensor's.
    if any(serves(epoch) and not plain(epoch.network) for epoch in current):
        current = list(filter(serves, current))
    return closest(current, channel)


def _latest(named: list[Epoch], serves: Callable[[Epoch], bool]) -> list[Epoch]:
    """Of one channel's epochs, the last to start: files often leave the one before it open."""
    last_start = {epoch.path: epoch.start for epoch in sorted(named, key=lambda epoch: epoch.start)}
    current = [epoch for epoch in named if epoch.start == last_start[epoch.path]]
    best = max((serves(epoch), epoch.start) for epoch in current)
    return [epoch for epoch in current if (serves(epoch), epoch.start) == best]


def _usable(epoch: Epoch) -> Response:
    try:
        if isinstance(epoch.response, str):
            raise FieldError(epoch.response)
        epoch.response.size_at(_CHECK_FREQUENCY)
    except FieldError as error:
        raise PickdeckError(f"the response in {epoch.path} is unusable: {error}") from None
    return epoch.response


def _agree(one: Response, other: Response) -> bool:
    sizes = zip(abs(one.at(_COMPARED_AT)), abs(other.at(_COMPARED_AT)), strict=True)
    return all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in sizes)
