"""The confidence that a pick states: its probability, less what the ranker cannot know of its own errors.

The allowances come from picks on networks that were left out of the fit. They keep a station's onsets in order.
"""

import math

from ...model import TOLERANCE, Wave
from ...model.guide import Guide
from ...waveforms.recording import Sensor
from .onsets import SHARPENING

_HALVING_SPREAD = 0.8
"""The picks that predict an onset were steered by the same origin and model, and may be wrong together: the more so,
the worse those fit. A prediction that may be this many seconds off halves the log odds."""
_MOST_ON_A_VERTICAL = 0.79
"""For an S. Without horizontals, a wave converted to P beneath the station passes for it, however clear it is."""
_SAMPLING_ERROR = 0.6
"""The standard deviation of a time that is read from samples, in sample intervals."""


def stated_confidence(probability: float, wave: Wave, guide: Guide, sensor: Sensor) -> float:
    """From the sharpened probability, which finds the onset better than it judges it. Only good odds are tempered."""
    share = 1 / SHARPENING
    if guide.basis == "relocation" and not guide.within:
        share /= 1 + ((guide.p_spread if wave == "P" else guide.s_spread) or 0) / _HALVING_SPREAD
    odds = probability / max(1 - probability, 1e-9)
    odds = odds**share if odds > 1 else odds
    confidence = odds / (1 + odds)
    if wave == "S" and not sensor.horizontals and odds > 1:
        confidence = 0.5 + (confidence - 0.5) * (2 * _MOST_ON_A_VERTICAL - 1)
    resolved = math.erf(TOLERANCE[wave] * sensor.traces[0].rate / _SAMPLING_ERROR / math.sqrt(2))
    return resolved * confidence
