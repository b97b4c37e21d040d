"""Finds where a station's P and S show best when both are slid along its record by the same time."""

import math
from typing import NamedTuple

import numpy as np

from ..waveforms.recording import Sensor
from .rises import Rises

_CLEAR_RISE, _CLEAR_LEVEL = math.log(3), math.log(5)
_BETTER = math.log(3)


class Onsets(NamedTuple):
    """Their times, where they are clear."""

    p: float | None = None
    s: float | None = None


def slid_onsets(sensor: Sensor, p: float, s: float, leeway: float) -> Onsets:
    """None of them unless they show clearly better over `leeway` seconds from the times given than within it."""
    if not (curves := Rises.of(sensor, s - p)):
        return Onsets()
    lag = round((s - p) / curves.step)
    # The level keeps a loud S from passing for P.
    by_band = curves.rise[:, 0, :-lag] + curves.rise[:, 1, lag:] + curves.level[:, 1, lag:]
    clearest = by_band.max(axis=1).argmax()
    rise, level, scores = curves.rise[clearest], curves.level[clearest], by_band[clearest]
    is_on_time, best = np.abs(curves.times[:-lag] - p) <= leeway, int(scores.argmax())
    shows_on_time = (np.minimum(rise[0, :-lag], rise[1, lag:])[is_on_time] >= _CLEAR_RISE).any()
    if shows_on_time or scores[best] < scores[is_on_time].max(initial=0) + _BETTER:
        return Onsets()

    def onset(wave: int, near: int) -> float | None:
        start = max(near - lag // 3, 0)
        at = start + int(rise[wave, start : near + lag // 3 + 1].argmax())
        is_clear = rise[wave, at] >= _CLEAR_RISE and level[wave, at] >= _CLEAR_LEVEL
        return round(float(curves.times[at]), 2) if is_clear else None

    return Onsets(onset(0, best), onset(1, best + lag))
