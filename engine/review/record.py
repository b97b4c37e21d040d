"""An event under review: the engine's proposal, and the steps that the operator took from there."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from ..model import Event
from ..model.proposal import Doubt, Proposal
from ..pipeline.corrections import corrected, corrected_proposal, held_by
from ..triage.verdict import stops_among
from .basis import Basis

Status = Literal["new", "proposed", "edited", "accepted", "rejected"]
StepKind = Literal["edit", "locate", "accept", "reject"]
REVIEWED = ("accepted", "rejected")

_STATUS_AFTER: dict[StepKind, Status] = {
    "edit": "edited",
    "locate": "edited",
    "accept": "accepted",
    "reject": "rejected",
}


@dataclass(frozen=True)
class ParameterValue:
    """An empty station or wave means all."""

    name: str
    value: Any
    station: str = ""
    wave: str = ""


@dataclass(frozen=True)
class ParameterChange:
    """Values that an operator applied, and those that they replaced."""

    before: tuple[ParameterValue, ...] = ()
    after: tuple[ParameterValue, ...] = ()


@dataclass(frozen=True)
class Step:
    """One action, with the event as it left it. Undoing needs no replay, and no later release can replay it wrongly."""

    kind: StepKind
    label: str
    event: Event
    operator: str
    time: float
    report: str = ""
    """What hyp printed, if this step ran it."""
    proposal: Proposal | None = None
    """The engine's attempts, if this step had it pick again."""
    notes: tuple[str, ...] | None = None
    """What is to be said of the origin and the amplitudes, if this step located the event."""
    parameters: ParameterChange | None = None
    asks_depth: bool = False
    """Whether the operator asked for the event's `fixed_depth`, which a blast may have had already."""
    cleared: tuple[Doubt, ...] = ()
    """What the operator looked at and found fine. Such a step changes nothing else."""
    was_clean: bool | None = None
    """On an event's first step: whether triage had found it clean."""
    is_unseen: bool = False
    """Whether it was accepted with all the other clean events, and so without a look."""
    listed: Event | None = None
    """The catalogue's readings that are this event's from here on, if the step split it or merged another into it."""
    is_by_hand: bool = False
    """Whether its new picks are the operator's choice, although it has a `proposal`."""
    is_in_place: bool = False
    """Whether it is a verdict that the event's own S-file is to follow."""


@dataclass(frozen=True)
class Record:
    """All that is stored about one event."""

    key: str
    proposal: Proposal
    """Brought into line with the steps: it has the event's corrections, and its catalogue has been split or merged."""
    basis: Basis
    proposed_at: float
    steps: tuple[Step, ...] = ()
    revision: int = 0
    """Counts every change, so that two writers cannot overwrite each other unawares."""
    published: bool = False
    """Whether a batch asked for the proposal to be written."""

    def __post_init__(self) -> None:
        proposal = self.proposal
        if self.event.comments != proposal.event.comments:
            proposal = corrected_proposal(proposal, held_by(self.event))
        if listed := next((step.listed for step in reversed(self.steps) if step.listed), None):
            listed = corrected(listed, held_by(self.event))
            catalogue = replace(proposal.catalogue, picks=listed.picks, amplitudes=listed.amplitudes)
            proposal = replace(proposal, catalogue=catalogue)
        object.__setattr__(self, "proposal", proposal)

    def after(self, *steps: Step) -> "Record":
        return replace(self, steps=(*self.steps, *steps))

    @property
    def event(self) -> Event:
        return self.steps[-1].event if self.steps else self.proposal.event

    @property
    def versions(self) -> tuple[Event, ...]:
        """The event from the catalogue's text to its present state."""
        return self.proposal.catalogue, self.proposal.event, *(step.event for step in self.steps)

    @property
    def latest(self) -> Proposal:
        """The proposal, with the attempts of any later re-picks."""
        latest = next((step.proposal for step in reversed(self.steps) if step.proposal), self.proposal)
        return corrected_proposal(latest, held_by(self.event))

    @property
    def changes(self) -> list[Step]:
        """The steps, but for those that only cleared a doubt."""
        return [step for step in self.steps if not step.cleared]

    @property
    def cleared(self) -> list[Doubt]:
        return [doubt for step in self.steps for doubt in step.cleared]

    @property
    def is_withdrawn(self) -> bool:
        """Whether it was added, and that was undone."""
        return self.proposal.is_added and not self.steps

    @property
    def status(self) -> Status:
        if self.is_withdrawn:
            return "new"
        return _STATUS_AFTER[self.changes[-1].kind] if self.changes else "proposed"

    @property
    def is_accepted(self) -> bool:
        return bool(self.verdict and self.verdict.kind == "accept")

    @property
    def verdict(self) -> Step | None:
        """The latest accept or reject. It stands in the output until the next one, whatever is edited meanwhile."""
        return next((step for step in reversed(self.steps) if step.kind in ("accept", "reject")), None)

    @property
    def written(self) -> Event | None:
        """What the event's file should hold, if it should have one."""
        if verdict := self.verdict:
            return verdict.event if verdict.kind == "accept" else None
        return self.proposal.event if self.published and not self.is_withdrawn else None

    @property
    def needs_locating(self) -> bool:
        return bool(self.changes) and self.changes[-1].kind == "edit"

    @property
    def origin_notes(self) -> tuple[str, ...]:
        """What is to be said of the origin as it now stands, and of its amplitudes."""
        later = (step.notes for step in reversed(self.steps) if step.notes is not None)
        return tuple(filter(None, next(later, (self.proposal.failure, *self.proposal.origin_notes))))

    @property
    def report(self) -> str:
        located = (step.report for step in reversed(self.steps) if step.kind in ("locate", "accept"))
        return next(located, self.proposal.report)


@dataclass(frozen=True, slots=True)
class Summary:
    """An event's row in the catalogue."""

    status: Status
    time: float
    latitude: float | None = None
    longitude: float | None = None
    depth: float | None = None
    magnitude: float | None = None
    rms: float | None = None
    gap: float | None = None
    phases: int | None = None
    has_waveforms: bool = True
    """False for an event that was passed through. One that was only to be located needed none."""
    doubts: str = ""
    """Its first stops in words; empty for a clean event."""
    doubt_kinds: str = ""
    """A line for each stop."""

    @classmethod
    def of(cls, event: Event, status: Status, has_waveforms: bool = True, doubts: tuple[Doubt, ...] = ()) -> "Summary":
        origin, stops = event.origin, stops_among(doubts)
        return cls(
            status,
            event.time,
            origin and origin.latitude,
            origin and origin.longitude,
            origin and origin.depth,
            event.magnitude and event.magnitude.value,
            origin and origin.rms,
            origin and origin.gap,
            None if status == "new" else sum(pick.counts for pick in event.picks),
            has_waveforms,
            "; ".join(map(str, stops[:4])),
            "\n".join(stop.kind for stop in stops),
        )

    @property
    def stops(self) -> int:
        return len(self.doubt_kinds.splitlines())

    @property
    def is_clean(self) -> bool:
        """Whether the engine picked it, and nothing in it needs a look."""
        return self.status != "new" and self.has_waveforms and not self.doubts
