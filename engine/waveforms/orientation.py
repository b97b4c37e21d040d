"""From the directions in which a sensor's components point to up, north and east."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..formats.responses import Responses
from ..model.errors import PickdeckError
from ..signal import Samples
from .recording import Recording, Sensor, Trace

_USUAL_AZIMUTHS = {"N": 0.0, "E": 90.0}
_LEVEL_DIP = 5.0
_LEAST_INDEPENDENCE = 0.5
"""The determinant of the components' directions: 1 at right angles, and this for two that are 30° apart."""


def with_orientations(recording: Recording, responses: Responses | None) -> Recording:
    """The response files' azimuths and dips, in place of any that the waveform files gave."""
    if responses is None:
        return recording
    found = ((trace, responses.orientation(trace.codes, trace.start)) for trace in recording.traces)
    return replace(recording, traces=tuple(replace(it, orientation=given) if given else it for it, given in found))


def upward(sensor: Sensor) -> Trace | None:
    """The ground's vertical motion, positive up. None where nothing says which way is up, as for a bare channel 3."""
    trace = sensor.vertical
    if trace is None or trace.is_pressure:
        return None
    if trace.is_reversed:
        return replace(trace, samples=-trace.samples, orientation=None)
    if trace.is_steep or trace.component == "Z":
        return trace
    motion = _from_oblique(sensor)
    return None if motion is None else replace(trace, samples=motion[2], orientation=None)


def north_and_east(sensor: Sensor) -> tuple[Samples, Samples]:
    """The ground's horizontal motion. Raises PickdeckError with the reason where it cannot be known."""
    if (motion := _from_oblique(sensor)) is not None:
        return motion[0], motion[1]
    if len(sensor.horizontals) < 2:
        raise PickdeckError("rotation needs two horizontal components")
    first, second = sensor.horizontals
    stated = [trace.orientation and trace.orientation.azimuth for trace in sensor.horizontals]
    if stated == [0, 0]:  # Placeholders.
        stated = [None, None]
    azimuths = []
    for trace, azimuth in zip(sensor.horizontals, stated, strict=True):
        if (azimuth := _USUAL_AZIMUTHS.get(trace.component) if azimuth is None else azimuth) is None:
            raise PickdeckError(f"rotation needs the azimuth of {trace.name}, which no response file gives")
        azimuths.append(azimuth)
    directions = np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])
    if (motion := _solve(directions, sensor.horizontals)) is None:
        raise PickdeckError(f"{first.name} and {second.name} point along nearly the same line")
    return motion[0], motion[1]


def _from_oblique(sensor: Sensor) -> Samples | None:
    """North, east and up from three components that are not simply one vertical and two level, such as U, V and W."""
    angles = [trace.orientation for trace in sensor.traces if trace.orientation and None not in trace.orientation]
    if len(angles) < 3 or all(abs(trace.dip or 0) <= _LEVEL_DIP for trace in sensor.horizontals):
        return None
    azimuth, dip = np.radians(np.array(angles, dtype=float)).T
    directions = np.column_stack([np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth), -np.sin(dip)])
    return _solve(directions, sensor.traces)


def _solve(directions: Samples, traces: Sequence[Trace]) -> Samples | None:
    if abs(np.linalg.det(directions)) < _LEAST_INDEPENDENCE:
        return None
    return np.linalg.inv(directions) @ np.stack([trace.samples for trace in traces])
