"""Triage of the store's events, by what the other events show of the network and of duplicates."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

from ..model.proposal import Doubt
from ..settings.sections.consensus import Triage
from ..triage.case import Case
from ..triage.duplicates import is_same_earthquake
from ..triage.event_doubts import DUPLICATE
from ..triage.learning import learn
from ..triage.network import Fault, Network, faults_of
from ..triage.observations import Observation, observe
from ..triage.verdict import doubts_of
from .record import Record, Summary
from .store import Store
from .stretches import Learned, Stretch, is_worth_learning, keep, learned_at, stretches_in

_PAGE = 20


def doubts_about(record: Record, limits: Triage, network: Network, twin: Record | None = None) -> tuple[Doubt, ...]:
    """`twin` is an event that this one repeats."""
    if record.latest.is_passed_through:
        return ()
    case = Case(record.event, record.latest, limits, network, record.origin_notes)
    text = f"repeats an {'accepted' if twin and twin.is_accepted else 'earlier'} event"
    return doubts_of(case, record.cleared, [Doubt(DUPLICATE, text, is_grave=twin.is_accepted)] if twin else [])


class Judge:
    """Its verdicts depend on what the store holds, and not on the order in which that came."""

    def __init__(self, store: Store, limits: Triage | None = None) -> None:
        """Without `limits`, it goes by those that the store was last judged by."""
        self._store = store
        self.limits = limits or learned_at(store.database, math.inf).limits

    def network_at(self, time: float) -> Network:
        return learned_at(self._store.database, time).network

    def faults(self) -> list[Fault]:
        return faults_of(self.network_at(stretch.start) for stretch in stretches_in(self._store.database))

    def doubts(self, record: Record, network: Network | None = None) -> tuple[Doubt, ...]:
        return doubts_about(record, self.limits, network or self.network_at(record.event.time), self._twin(record))

    def summarise(self, record: Record, network: Network | None = None) -> Summary:
        doubts = () if record.is_withdrawn else self.doubts(record, network)
        is_picked = not (record.latest.is_passed_through or record.is_withdrawn)
        return Summary.of(record.event, record.status, is_picked, doubts)

    def catch_up(self, is_exact: bool = True) -> None:
        """Learn from whatever has changed, and judge the rows by it."""
        for _ in self.catching_up(is_exact):
            pass

    def catching_up(self, is_exact: bool = False) -> Iterator[tuple[str, ...]]:
        """The same in short steps, each of which gives the keys of the rows that it changed."""
        database, limits = self._store.database, self.limits
        stretches = stretches_in(database)
        for stretch, end in zip(stretches, [*(it.start for it in stretches[1:]), math.inf], strict=False):
            if self._is_current(stretch, is_exact):
                continue
            network = yield from self._learning(stretch)
            learned = Learned(network, limits, "", len(stretch.keys), stretch.reviewed)
            keep(database, stretch, end, learned)
            for first in range(0, len(stretch.keys), _PAGE):
                yield self._store.judge_again(stretch.keys[first : first + _PAGE])
            keep(database, stretch, end, replace(learned, signature=stretch.signature))

    def survey(self) -> Iterator[tuple[Network, dict[str, Summary]]]:
        """Each stretch's network and rows as they would be after catching up. It writes nothing."""
        store = self._store
        for stretch in stretches_in(store.database):
            if self._is_current(stretch, is_exact=True):
                yield self.network_at(stretch.start), {key: row for key in stretch.keys if (row := store.summary(key))}
            else:
                network = learn([found for found in self._observations(stretch) if found])
                records = filter(None, map(store.record, stretch.keys))
                yield network, {record.key: self.summarise(record, network) for record in records}

    def _is_current(self, stretch: Stretch, is_exact: bool) -> bool:
        old, count = learned_at(self._store.database, stretch.start), len(stretch.keys)
        changes = abs(count - old.events) + abs(stretch.reviewed - old.reviewed)
        is_near_enough = not is_exact and bool(old.signature and changes) and not is_worth_learning(changes, count)
        return old.limits == self.limits and (old.signature == stretch.signature or is_near_enough)

    def _learning(self, stretch: Stretch) -> Generator[tuple[str, ...], None, Network]:
        observations = []
        for count, found in enumerate(self._observations(stretch), 1):
            observations += [found] if found else []
            if count % _PAGE == 0:
                yield ()
        return learn(observations)

    def _observations(self, stretch: Stretch) -> Iterator[Observation | None]:
        """None for an event that is no earthquake, or is one that has been counted."""
        for record in filter(None, map(self._store.record, stretch.keys)):
            if record.status == "rejected" or self._twin(record):
                yield None
            elif record.status == "accepted":
                yield observe(record.event, record.latest, is_reviewed=not record.steps[-1].is_unseen)
            else:
                yield observe(record.proposal.event, record.proposal, is_reviewed=False)

    def _twin(self, record: Record) -> Record | None:
        """Of events that are one earthquake, an accepted one stands for it, or else the first in the catalogue."""

        def rank(it: Record) -> tuple[bool, bool, int, float, str]:
            proposal = it.proposal
            return not it.is_accepted, proposal.is_added, proposal.number, proposal.catalogue.listed_time, it.key

        near = filter(None, map(self._store.record, self._store.near(record.key, record.event.time)))
        ahead = (it for it in near if it.status != "rejected" and rank(it) < rank(record))
        return next((it for it in ahead if is_same_earthquake(it.event, record.event)), None)
