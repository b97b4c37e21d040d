"""A stored event's waveforms, as its review has left it."""

from dataclasses import replace

from ..pipeline.corrections import held_by
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from .record import Record


def reopened(record: Record, pipeline: Pipeline) -> EventWaveforms:
    """A merge or an edit of its text may have given it other files, and a split a neighbour."""
    proposal = record.proposal
    listed = replace(proposal.catalogue, waveforms=record.event.waveforms)
    return pipeline.reopen(replace(proposal, catalogue=listed, neighbours=record.latest.neighbours))


def still_fit(waveforms: EventWaveforms, before: Record, now: Record) -> bool:
    """Whether those that were opened for one state of an event serve for another."""
    return (
        waveforms.event.waveforms == now.event.waveforms
        and before.latest.neighbours == now.latest.neighbours
        and held_by(before.event) == held_by(now.event)
    )
