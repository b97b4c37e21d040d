"""SeisComP's S-AIC picker on the vertical, for stations that have nothing else."""

from ..model import Pick
from ..model.guide import Guide
from ..settings import Parameters
from ..waveforms.recording import Recording
from .channels import listed_sensors, no_channel, vertical_of
from .kurtosis import pick_p
from .protocol import PickAttempt
from .saic import pick_s_on

__all__ = ["pick_p", "pick_s"]


def pick_s(recording: Recording, guide: Guide, parameters: Parameters, p: Pick | None) -> PickAttempt:
    listed = parameters.picking.channels
    traces = vertical_of(listed_sensors(recording, listed))
    if not traces:
        return no_channel("vertical", listed)
    return pick_s_on(traces, guide, parameters.saic, p, as_length=False)
