"""Which of a station's channels a published picker works on."""

from ..model import Pick
from ..waveforms.recording import Recording, Sensor, Trace, instruments_among
from .protocol import PickAttempt


def listed_sensors(recording: Recording, listed: tuple[str, ...]) -> list[Sensor]:
    """The instruments, best first, cut down to what the `channels` setting names. Without it, only the best one."""
    if not listed:
        return _best_instrument(recording.sensors())

    def is_listed(trace: Trace | None) -> bool:
        return trace is not None and trace.matches(listed)

    return [
        Sensor(sensor.vertical if is_listed(sensor.vertical) else None, tuple(filter(is_listed, sensor.horizontals)))
        for sensor in recording.sensors(listed)
    ]


def _best_instrument(sensors: tuple[Sensor, ...]) -> list[Sensor]:
    """It comes in parts where a component covers much less time than the others."""
    if not sensors:
        return []
    traces = tuple(trace for sensor in sensors for trace in sensor.traces)
    own = next(found for found in instruments_among(traces) if traces[0] in found)
    return [sensor for sensor in sensors if sensor.traces[0] in own]


def vertical_of(sensors: list[Sensor]) -> tuple[Trace, ...]:
    """The best vertical, or nothing."""
    return next(((sensor.vertical,) for sensor in sensors if sensor.vertical), ())


def horizontals_of(sensors: list[Sensor]) -> tuple[Trace, ...]:
    """The horizontals of the best instrument that has any."""
    return next((sensor.horizontals for sensor in sensors if sensor.horizontals), ())


def components_of(sensors: list[Sensor]) -> tuple[Trace, ...]:
    """All components of the best instrument."""
    return sensors[0].traces if sensors else ()


def sensor_of(pick: Pick, recording: Recording) -> Sensor | None:
    """The instrument on which a pick was made."""
    return recording.sensor_with(pick.channel, pick.location)


def no_channel(needed: str, listed: tuple[str, ...]) -> PickAttempt:
    """The answer for a station that lacks what the picker needs."""
    return PickAttempt(reason=f"no {needed} among {', '.join(listed)}" if listed else f"no {needed}", tried=False)
