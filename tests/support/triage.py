"""Located events as the engine would have picked them, alone and by the catalogue, without any waveforms."""

from dataclasses import replace

import numpy as np

from pickdeck.engine import load_settings
from pickdeck.engine.location.builtin import locate
from pickdeck.engine.location.predictions import predictions
from pickdeck.engine.model import Event, Origin, Pick
from pickdeck.engine.model.geodesy import moved
from pickdeck.engine.model.proposal import AttemptSummary, Proposal
from pickdeck.engine.pipeline.guides import guides_for
from pickdeck.engine.triage.case import Case
from pickdeck.engine.triage.network import Network
from pickdeck.engine.triage.observations import observe
from pickdeck.engine.triage.verdict import doubts_of, stops_among
from support.samples import model_of
from support.signals import START

CENTRE = 60.1, 5.2
HOUR = 3600


def ring_model(folder, count):
    """Stations S00, S01 and so on, all around the centre and 6 to 30 km from it."""
    lines = []
    for number in range(count):
        km, turn = 6 + 24 * number / (count - 1), 2.4 * number
        latitude, longitude = moved(*CENTRE, km * np.cos(turn), km * np.sin(turn))
        north, east = f"{int(latitude):2d}{latitude % 1 * 60:5.2f}N", f"{int(longitude):3d}{longitude % 1 * 60:5.2f}E"
        lines.append(f"  S{number:02d} {north}{east}   0\n")
    return model_of(
        folder, f"\n{''.join(lines)}\n  6.0      0.0\n  8.0     35.0       N\n\n10.0 1100.2200. 1.73\nTST\n"
    )


class Picked:
    """A clean event. Tests spoil `event`, and give the attempts `details`."""

    def __init__(self, model, time=START, place=(*CENTRE, 8.0), lateness=lambda station, wave: 0):
        listed = Event(time, Origin(time, *place))
        times = predictions(listed, model.stations, model)
        picks = (
            Pick(code, wave, round(onset + lateness(code, wave), 2), 0, "HHZ", automatic=True, confidence=0.97)
            for code in model.stations
            for wave, onset in zip("PS", times[code], strict=False)
        )
        self.model, self.catalogue, self.event = model, listed, replace(listed, picks=tuple(picks))
        self.guides = guides_for(listed, model.stations, model, load_settings())
        self.details, self.network, self.fields = {}, Network(), {}

    def only(self, *stations):
        self.event = replace(self.event, picks=tuple(it for it in self.event.picks if it.station in stations))

    def case(self, edited=None, **values):
        attempts = tuple(
            AttemptSummary(it.station, it.wave, "consensus", it, **self.details.get((it.station, it.wave), {}))
            for it in self.event.picks
        )
        proposal = Proposal(self.event, self.catalogue, self.catalogue, attempts, self.guides, **self.fields)
        limits = load_settings(overrides=values).at().triage
        return Case(locate(edited or self.event, self.model), proposal, limits, self.network)

    def doubts(self, edited=None, **values):
        return doubts_of(self.case(edited, **values))

    def stops(self, edited=None, **values):
        return stops_among(self.doubts(edited, **values))

    def texts(self, kind, **values):
        return [f"{it.station} {it.text}".strip() for it in self.doubts(**values) if it.kind == kind]

    def observation(self, is_reviewed=False):
        case = self.case()
        return observe(case.event, case.proposal, is_reviewed)


def catalogue(model, count, lateness=lambda number, station, wave: 0, seed=0, scatter=0.02):
    """Events an hour apart, whose picks scatter, and are late by so many seconds besides."""
    rng = np.random.default_rng(seed)
    return [
        Picked(
            model,
            START + HOUR * number,
            (*moved(*CENTRE, *rng.uniform(-6, 6, 2)), rng.uniform(4, 14)),
            lambda station, wave, number=number: rng.normal(0, scatter) + lateness(number, station, wave),
        )
        for number in range(count)
    ]
