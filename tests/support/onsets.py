"""Recordings built from bursts, and one call that picks them. Times count from the recording's start."""

from dataclasses import dataclass

import numpy as np

from pickdeck.engine import Pick, load_settings
from pickdeck.engine.model.guide import Guide
from pickdeck.engine.pipeline.picking import pick_wave
from pickdeck.engine.waveforms.recording import Recording, Trace
from support.signals import START


@dataclass(frozen=True)
class Burst:
    """A tone that starts at `onset`, takes `rise` to reach its amplitude and then rings down."""

    onset: float
    amplitude: float = 30.0
    hertz: float = 7.0
    on: str = "ZNE"
    decay: float = 1.0
    rise: float = 0.0

    def at(self, seconds):
        since = np.maximum(seconds - self.onset, 0)
        growth = np.minimum(since / self.rise, 1) if self.rise else 1
        ringing = np.exp(-np.maximum(since - self.rise, 0) / self.decay)
        return self.amplitude * growth * ringing * np.sin(2 * np.pi * self.hertz * since)


def bursts(*parts, components="ZNE", rate=100.0, length=50.0, noise=1.0, seed=3):
    rng, seconds = np.random.default_rng(seed), np.arange(round(length * rate)) / rate
    traces = []
    for component in components:
        samples = noise * rng.normal(size=len(seconds)) + sum(it.at(seconds) for it in parts if component in it.on)
        traces.append(Trace("XX", "ABC", "", f"HH{component}", START, rate, samples))
    return Recording("ABC", tuple(traces))


P, S = Burst(20, on="Z"), Burst(26, 60, 5, "NE")
QUAKE = bursts(P, S)


def guide(p=20.0, s=26.0, within=None, **fields):
    return Guide(START + p, s and START + s, within=within and (START + within[0], START + within[1]), **fields)


def attempt(method, wave, recording=QUAKE, guided=None, p=20.0, **values):
    settings = load_settings(overrides={"method": method, **values})
    return pick_wave(recording, guided or guide(), wave, settings, p and Pick("ABC", "P", START + p))


def onset(*arguments, **values):
    """The time picked, whether or not the pick was then rejected."""
    pick = attempt(*arguments, **values).pick
    return pick and pick.time - START


def window(result, name):
    found = next(it for it in result.windows if it.name == name)
    return round(found.start - START, 3), round(found.end - START, 3)


def value_at(curve, time):
    return curve.values[round((START + time - curve.start) * curve.rate)]


class Coverage:
    """Notes which parameters a module's tests show the effect of."""

    def __init__(self):
        self.names = set()

    def __call__(self, *names):
        self.names |= set(names)
        return lambda test: test
