"""Scores a picker on the benchmark sets, pick by pick."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean, median

from pickdeck.engine import load_settings, read_events
from pickdeck.engine.model import TOLERANCE, UNUSED, WAVES
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.triage.case import Case
from pickdeck.engine.triage.verdict import doubts_of

WRONG = 0.5


class BenchmarkSet:
    """A folder with rough.nor, reference.nor, set.json, WAV and, for a network, STATION0.HYP."""

    def __init__(self, folder: Path):
        stations = folder / "STATION0.HYP"
        self.name, self.group = folder.name, folder.parent.name
        self.settings = load_settings(
            overrides={
                "waveforms": folder / "WAV",
                "stations": stations if stations.exists() else None,
                "locator": "builtin",
            }
        )
        self.rough = list(read_events(folder / "rough.nor"))
        self.reference = {event.id: event for event in read_events(folder / "reference.nor")}
        self.is_noise = not any(event.picks for event in self.reference.values())
        self.is_network = stations.exists()
        self.has_offset = json.loads((folder / "set.json").read_text())["remove_offset"]

    def outcomes(self, events=None, hardship=Pipeline.prepare, **values):
        """One for each station and wave that has a pick or a reference pick. `values` are settings."""
        settings = self.settings.with_values("benchmark", **values)
        pipeline = Pipeline(settings)
        proposals = (pipeline.propose(it, hardship(pipeline, it)) for it in events or self.rough)
        return [found for it in proposals for found in _outcomes(it, self.reference[it.catalogue.id], settings)]


@dataclass(frozen=True)
class Outcome:
    wave: str
    has_reference: bool
    weight: int
    """4 where there is no pick."""
    error: float | None
    confidence: float | None
    is_doubted: bool

    @property
    def is_made(self):
        return self.weight < UNUSED

    @property
    def is_hit(self):
        return self.error is not None and abs(self.error) <= TOLERANCE[self.wave] + 1e-6

    @property
    def is_wrong(self):
        return self.error is not None and abs(self.error) > WRONG + 1e-6


def _outcomes(proposal, reference, settings):
    doubts = doubts_of(Case(proposal.event, proposal, settings.at().triage))
    for station in dict.fromkeys(pick.station for pick in (*proposal.event.picks, *reference.picks)):
        for wave in WAVES:
            made, wanted = (
                pick if (pick := event.pick(station, wave)) and pick.weight < UNUSED else None
                for event in (proposal.event, reference)
            )
            if made or wanted:
                yield Outcome(
                    wave,
                    wanted is not None,
                    made.weight if made else UNUSED,
                    made.time - wanted.time if made and wanted else None,
                    made and made.confidence,
                    made is not None and any((doubt.station, doubt.wave) == (station, wave) for doubt in doubts),
                )


def offsets(outcomes):
    """Each wave's median error."""
    return {wave: median(it.error for it in outcomes if it.wave == wave and it.error is not None) for wave in WAVES}


def without_offsets(outcomes):
    shifts = offsets(outcomes)
    return [it if it.error is None else replace(it, error=it.error - shifts[it.wave]) for it in outcomes]


def percent(flags):
    flags = list(flags)
    return 100 * mean(flags) if flags else 0.0


def scores(outcomes, wave):
    """Hits, wrong picks, trusted picks and hits among those, in percent."""
    wanted = [it for it in outcomes if it.wave == wave and it.has_reference]
    made = [it for it in wanted if it.is_made]
    return (
        percent(it.is_hit for it in wanted),
        percent(it.is_wrong for it in made),
        percent(it.weight <= 1 for it in made),
        percent(it.is_hit for it in made if it.weight <= 1),
    )
