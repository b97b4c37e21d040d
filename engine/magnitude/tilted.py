"""Wood-Anderson traces of a sensor whose axes are neither vertical nor level, such as U, V and W."""

from dataclasses import replace

from ..formats.responses import Responses
from ..model.errors import PickdeckError
from ..waveforms.orientation import upward
from ..waveforms.recording import Sensor, Trace
from .wood_anderson import simulate

_LEAST_TILT = 20.0
_OBLIQUE_NAMES = frozenset("UVWABC")


def is_tilted(trace: Trace, sensor: Sensor) -> bool:
    """By its dip, or by its name where no dip is given."""
    if trace.is_steep or trace.component == "Z":
        return False
    if trace.dip:
        return abs(trace.dip) >= _LEAST_TILT
    return len(sensor.traces) > 1 and all(it.component in _OBLIQUE_NAMES and not it.is_steep for it in sensor.traces)


def simulate_for_ml(trace: Trace, sensor: Sensor, responses: Responses | None) -> Trace:
    """A tilted axis gives no ML. The one that stands for the sensor's vertical gives that of all three combined."""
    if not is_tilted(trace, sensor):
        return simulate(trace, responses)
    if trace is not sensor.vertical:
        instead = f"; the vertical is read on {sensor.vertical.name}" if sensor.vertical else ""
        raise PickdeckError(f"its axis is tilted{instead}")
    # Each has a response of its own, so they are combined in nm.
    others = tuple(_simulate_partner(other, responses) for other in sensor.horizontals)
    vertical = upward(Sensor(simulate(trace, responses), others))
    if vertical is None:
        raise PickdeckError("its axis is tilted, and the vertical needs three components with their azimuths and dips")
    gaps = sorted(span for it in sensor.traces for span in it.gaps)
    clipped = sorted(span for it in sensor.traces for span in it.clipped)
    return replace(vertical, gaps=tuple(gaps), clipped=tuple(clipped))


def _simulate_partner(trace: Trace, responses: Responses | None) -> Trace:
    try:
        return simulate(trace, responses)
    except PickdeckError as error:
        raise PickdeckError(f"its axis is tilted, and the vertical needs {trace.name} too: {error}") from None
