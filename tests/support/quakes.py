"""An earthquake whose picks fit the sample stations exactly, and a stand-in for hyp."""

import sys
from dataclasses import replace

from pickdeck.engine.location.predictions import predictions
from pickdeck.engine.model import Event, Origin, Pick
from support.signals import START


def quake(model, time=START, **changes):
    event = Event(time, Origin(time, 60.1, 5.2, 8.0), id="20200913122640")
    picks = [
        Pick(station, wave, round(onset, 2), channel="HHZ")
        for station in model.stations
        for wave, onset in zip("PS", predictions(event, [station], model)[station], strict=False)
    ]
    return replace(event, picks=tuple(picks), **changes)


def shifted(event, station, wave, seconds, **changes):
    """The event with one pick moved."""
    old = event.pick(station, wave)
    new = replace(old, time=old.time + seconds, **changes)
    return replace(event, picks=tuple(new if pick is old else pick for pick in event.picks))


def fake_hyp(folder, body):
    """A program that runs this Python in hyp's place."""
    path = folder / "PRO" / "hyp"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!{sys.executable} -IS\nimport os, shutil, sys, time\n{body}\n")
    path.chmod(0o755)
    return path
