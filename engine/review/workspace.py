"""An input catalogue, the settings, and the output folder that belongs to them."""

import getpass
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

from ..files.signature import digest
from ..files.text import printable
from ..formats.nordic import Entry, scan
from ..formats.nordic.catalogue import EmptyCatalogueError
from ..model import Event
from ..model.errors import InputError, StorageError
from ..model.proposal import Task
from ..pipeline.neighbours import with_nearby
from ..settings import Settings
from ..waveforms.source import WaveformSource
from .added import AddedEvents
from .base import SeisanBase, require_s_file
from .basis import EDITION, Basis, Signatures, fingerprint, sign_corrections
from .database import FILE_NAME
from .judge import Judge
from .keys import Keys
from .originals import Originals
from .output import Output
from .record import Record
from .store import Store


def input_of(settings: Settings) -> Path:
    if settings.general.input is None:
        raise InputError("no input: name a Nordic file or folder, or set `input` in a settings file")
    return settings.general.input


def entries_of(settings: Settings) -> Iterator[Entry]:
    """The input's events, under the keys by which the output folder's store knows them, and with those nearby."""
    listed = with_nearby(_under_stored_keys(settings), lambda entry: entry.minute)
    return (replace(entry, number=number, nearby=tuple(nearby)) for number, (entry, nearby) in enumerate(listed, 1))


def _under_stored_keys(settings: Settings) -> Iterator[Entry]:
    out, store = settings.general.out, None
    with suppress(StorageError, OSError):  # Whoever needs the store will hear what is wrong with it.
        store = Store(out) if (out / FILE_NAME).is_file() else None
    if store is None:
        yield from listed_in(settings)
        return
    with closing(store.database):
        entries = Originals(store.database).restored(listed_in(settings), input_of(settings))
        entries = map(Keys(store, input_of(settings), out).assign, entries)
        yield from AddedEvents(store, input_of(settings)).among(entries)


def listed_in(settings: Settings) -> Iterator[Entry]:
    """The input's events. A file in which no event can be read is refused as a whole."""
    entries = scan(input_of(settings), exclude=settings.general.out)
    unreadable = []
    for entry in entries:
        if entry.summary():
            yield from (*unreadable, entry)
            yield from entries
            return
        unreadable.append(entry)
    unreadable[0].load()


class Workspace:
    """What the batch and the console share."""

    def __init__(
        self, settings: Settings, only_looking: bool = False, in_place: bool = False, may_be_empty: bool = False
    ) -> None:
        general = settings.general
        source = input_of(settings)
        if source.exists() and not (source.is_file() or source.is_dir()):
            raise InputError("the input is read more than once, so it must be a file or a folder", source)
        self._may_be_empty = may_be_empty
        try:
            first = next(listed_in(settings))  # An unusable input must leave no output folder behind.
        except EmptyCatalogueError:
            first = None if may_be_empty else next(entries_of(settings))  # They may all be in DELET.
        if in_place and first:
            require_s_file(first)
        _refuse_overlap(source, general.out)
        self.operator = printable(general.operator or _login_name())
        self.store = Store(general.out, lambda record: self.judge.summarise(record))
        self.use(settings)
        self.output = Output(general.out, general.layout, self.store)
        self.added = AddedEvents(self.store, source)
        self.base = SeisanBase(self.store, source) if in_place else None
        self._signatures = Signatures(general)
        if not only_looking:
            with suppress(StorageError):  # A read-only folder can still be looked through.
                self.store.add_input(source)

    def close(self) -> None:
        self.store.database.close()

    def entries(self) -> Iterator[Entry]:
        entries = entries_of(self.settings)
        with suppress(*[EmptyCatalogueError] * self._may_be_empty):
            yield from self.base.listing(entries) if self.base else entries

    def catch_up(self) -> str:
        """Write whatever a kill or a full disk has left unwritten. Returns what kept an S-file from following."""
        self.output.catch_up()
        return self.base.catch_up() if self.base else ""

    def use(self, settings: Settings) -> None:
        """Go on with other picking parameters."""
        self.settings, self._fingerprints = settings, {task: fingerprint(settings, task) for task in get_args(Task)}
        self.judge = Judge(self.store, settings.at().triage)
        self._has_corrections = any(it.name == "corrections" for it in settings.assignments)

    def basis(self, entry: Entry, task: Task = "pick") -> Basis:
        """Ask before the waveforms are read, so that a change while they are is noticed next time."""
        return replace(self._basis(task, entry.load()), checksum=entry.checksum, nearby=_nearby(entry, task))

    def look_again(self) -> None:
        """Forget what the files were like."""
        self._signatures = Signatures(self.settings.general)

    def has_other_files(self, record: Record, source: WaveformSource) -> bool:
        return self._signatures.files(record.proposal.catalogue, record.proposal.task, source) != record.basis.files

    def may_stand(self, basis: Basis, entry: Entry) -> bool:
        """Whether a stored result fits, as far as can be told without its event. Quick enough for every row."""
        now = replace(basis, checksum=entry.checksum, edition=EDITION, hyp=self._signatures.hyp)
        is_same = basis.settings in self._fingerprints.values() and not self.has_other_corrections(basis, entry)
        return is_same and not now.change_since(basis)

    def has_other_corrections(self, basis: Basis, entry: Entry) -> bool:
        return basis.corrections != (sign_corrections(self.settings, entry.minute) if self._has_corrections else "")

    def is_fresh(self, record: Record, entry: Entry | None = None) -> bool:
        """Whether doing its task again would give the same. Waveforms may arrive and hyp be mended."""
        proposal = record.proposal
        is_outdated = self._basis_now(record, entry).change_since(record.basis)
        return not (proposal.is_passed_through or proposal.failure or is_outdated)

    def is_current(self, record: Record, entry: Entry) -> bool:
        """Whether the console shows this record, because doing it again would be pointless or would cost work."""
        self.store.refuse_if_taken(record, entry.checksum, entry.load)
        if record.steps or self.is_fresh(record, entry) or self.output.is_changed_outside(record):
            return True
        is_same_request = self._basis_now(record, entry).is_same_request(record.basis)
        return is_same_request and record.proposal.has_waveforms and bool(self.store.last_undone(record.key))

    def _basis_now(self, record: Record, entry: Entry | None) -> Basis:
        """Without an entry, the input is taken to be as it was."""
        task, was = record.proposal.task, record.basis
        checksum, nearby = (entry.checksum, _nearby(entry, task)) if entry else (was.checksum, was.nearby)
        return replace(self._basis(task, record.proposal.catalogue), checksum=checksum, nearby=nearby)

    def _basis(self, task: Task, event: Event) -> Basis:
        signatures = self._fingerprints[task], EDITION, self._signatures.hyp, self._signatures.files(event, task)
        return Basis(0, *signatures, corrections=sign_corrections(self.settings, event.listed_time // 60 * 60))


def _nearby(entry: Entry, task: Task) -> str:
    return digest([other.checksum for other in entry.nearby]) if entry.nearby and task == "pick" else ""


def _refuse_overlap(source: Path, out: Path) -> None:
    """The input may lie beside the output's year folders, but not in one."""
    source, out = source.resolve(), out.resolve()
    if source == out or (source.is_relative_to(out) and source.relative_to(out).parts[0].isdigit()):
        raise InputError(
            "the output would be written into the input, which is never changed; choose another --out", out
        )


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "user"
