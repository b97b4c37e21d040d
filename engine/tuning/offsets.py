"""Steady errors: of the velocity model at a site, and of the picker against the reviewed times."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..location.builtin import locate
from ..location.locator import is_distant
from ..model import UNUSED, Wave
from ..settings import Scope, Settings
from .changes import Changes
from .reviewed import ReviewedEvent
from .score import WRONG, picked

_FEWEST_RESIDUALS = 4
_LEAST_DELAY = 0.03
_FEWEST_ERRORS, _LEAST_SHIFT = 10, 0.015
_ERRORS_OF_MEDIAN = 2 * 1.2533 * 1.4826
"""Two standard errors of a median, in median absolute deviations times the root of the count."""


def station_delays(examples: Sequence[ReviewedEvent]) -> Changes:
    """The median residual of each station's reviewed P and S, where it is clearly not zero."""
    residuals: defaultdict[Scope, list[float]] = defaultdict(list)
    for example in examples:
        model = example.waveforms.model
        located = locate(example.reviewed, model) if model and not is_distant(example.reviewed) else None
        for pick in located.picks if located else ():
            if pick.wave and pick.weight < UNUSED and pick.arrival.residual is not None:
                residuals[Scope(pick.station.upper(), pick.wave)].append(pick.arrival.residual)
    delays = {
        scope: _clear_median(values, _LEAST_DELAY)
        for scope, values in residuals.items()
        if len(values) >= _FEWEST_RESIDUALS
    }
    return {(scope, "delay"): delays[scope] for scope in sorted(delays, key=str) if delays[scope]}


def time_shifts(examples: Sequence[ReviewedEvent], settings: Settings, waves: Sequence[Wave]) -> Changes:
    """What takes out each wave's median error, where it is clearly not zero. Causal filters make slow onsets late."""
    pairs = [
        (answer.wave, pick.time - answer.time) for pick, answer in picked(examples, settings) if pick and pick.used
    ]
    changes: Changes = {}
    for wave in waves:
        errors = [error for kind, error in pairs if kind == wave and abs(error) <= WRONG]
        if len(errors) >= _FEWEST_ERRORS and (late := _clear_median(errors, _LEAST_SHIFT)):
            shift = settings.at(wave=wave).picking.time_shift - late
            changes[Scope(wave=wave), "time_shift"] = round(min(max(shift, -WRONG), WRONG), 2)
    return changes


def _clear_median(values: list[float], least: float) -> float:
    middle = float(np.median(values))
    error = _ERRORS_OF_MEDIAN * float(np.median(np.abs(np.subtract(values, middle)))) / len(values) ** 0.5
    return round(middle, 2) if abs(middle) > max(error, least) else 0.0
