"""Station delays: what the velocity model gets wrong at a site, event after event."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..location.builtin import locate
from ..location.locator import is_distant
from ..model import UNUSED
from ..settings import Scope
from .changes import Changes
from .examples import Example

_FEWEST_RESIDUALS = 4
_LEAST_DELAY = 0.03
_ERRORS_OF_MEDIAN = 2 * 1.2533 * 1.4826
"""Two standard errors of a median, in median absolute deviations times the root of the count."""


def station_delays(examples: Sequence[Example]) -> Changes:
    """The median residual of each station's reviewed P and S, where it is clearly not zero."""
    residuals: defaultdict[Scope, list[float]] = defaultdict(list)
    for example in examples:
        model = example.scene.model
        located = locate(example.reviewed, model) if model and not is_distant(example.reviewed) else None
        for pick in located.picks if located else ():
            if pick.wave and pick.weight < UNUSED and pick.arrival.residual is not None:
                residuals[Scope(pick.station.upper(), pick.wave)].append(pick.arrival.residual)
    delays = {scope: _clear_median(values) for scope, values in residuals.items() if len(values) >= _FEWEST_RESIDUALS}
    return {(scope, "delay"): delays[scope] for scope in sorted(delays, key=str) if delays[scope]}


def _clear_median(values: list[float]) -> float:
    middle = float(np.median(values))
    error = _ERRORS_OF_MEDIAN * float(np.median(np.abs(np.subtract(values, middle)))) / len(values) ** 0.5
    return round(middle, 2) if abs(middle) > max(error, _LEAST_DELAY) else 0.0
