"""An event's amplitudes: where to measure them, which to believe, and what becomes of the catalogue's."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from statistics import median

from ..formats.responses import Responses
from ..formats.station0 import StationFile
from ..location.locator import is_distant
from ..location.predictions import predictions
from ..model import UNUSED, WAVES, Amplitude, Event
from ..model.errors import PickdeckError
from ..settings import Settings
from ..settings.sections.magnitude import Magnitude
from ..waveforms.recording import Recording, Trace
from .amplitudes import PHASE, measure
from .local import LONGEST_PERIOD, farthest, is_local, is_used, station_magnitudes
from .tilted import simulate_for_ml

# The default window, in seconds and in S−P times. At regional distances the largest swing is Lg's, well after Sn.
_LEAD, _LEAD_SHARE = 0.5, 0.1
_TAIL, _TAIL_SHARE = 3.0, 1.0
_NOISE_SECONDS, _NOISE_MARGIN = 5.0, 1.0
_LEAST_SNR = 1.5
_OUTLIER, _FEWEST_TO_JUDGE = 0.8, 3


def with_amplitudes(
    event: Event,
    recordings: Mapping[str, Recording],
    model: StationFile | None,
    responses: Responses,
    settings: Settings,
    known: Mapping[str, list[Amplitude]] | None = None,
    whose: Callable[[str, float], str] = lambda _station, _time: "",
) -> tuple[Event, list[str]]:
    """The located event with an IAML reading from each station that gives one, and why the others gave none.

    A station whose readings are `known` is not measured. `whose` says why a swing is another event's, if it is.
    """
    notes: list[str] = []
    onsets, known = onsets_by_station(event, recordings, model), known or {}
    for station, recording in recordings.items():
        parameters = settings.at(station).magnitude
        old = [reading for reading in event.amplitudes if reading.station == station and is_local(reading)]
        is_spared = settings.general.keep_manual and any(not reading.automatic for reading in old)
        if not parameters.amplitude or is_spared or station not in onsets or not recording.traces:
            continue
        if station in known:
            new, problems = known[station], []
        else:
            new, problems = _measure_station(recording, onsets[station], responses, parameters)
            strangers = {reading: why for reading in new if (why := whose(station, reading.time))}
            problems += [f"no amplitude on {reading.channel}: {why}" for reading, why in strangers.items()]
            new = [reading for reading in new if reading not in strangers]
        notes += [f"{station}: {problem}" for problem in problems]
        event = _put(event, old, new, recording)
    event, rejections = _without_outliers(event, model, recordings)
    return event, notes + rejections


def onsets_at(event: Event, station: str, model: StationFile | None) -> tuple[float, float] | None:
    return onsets_by_station(event, [station], model).get(station)


def onsets_by_station(
    event: Event, stations: Collection[str], model: StationFile | None
) -> dict[str, tuple[float, float]]:
    """The P and S times, picked or else predicted with no `delay`, of the stations that have an ML to give."""
    if is_distant(event):
        return {}
    onsets, predicted = {}, predictions(event, stations, model)
    for station in stations:
        found, picks = predicted.get(station), (event.pick(station, wave) for wave in WAVES)
        times = (found.p, found.s) if found else (None, None)
        p, s = (pick.time if pick and pick.used else time for pick, time in zip(picks, times, strict=True))
        is_too_far = model and found and found.distance > farthest(model)
        if p is not None and s is not None and not is_too_far:
            onsets[station] = min(p, s), s
    return onsets


def window(p: float, s: float, parameters: Magnitude) -> tuple[float, float]:
    onset = p if parameters.amplitude_phase == "P" else s
    if parameters.amplitude_window:
        return onset - parameters.amplitude_window, onset + parameters.amplitude_window
    lead = _LEAD + _LEAD_SHARE * (s - p)
    if parameters.amplitude_phase == "P":
        return p - lead, s - _LEAD_SHARE * (s - p)
    return s - lead, s + _TAIL + _TAIL_SHARE * (s - p)


def _measure_station(
    recording: Recording, onsets: tuple[float, float], responses: Responses, parameters: Magnitude
) -> tuple[list[Amplitude], list[str]]:
    """The readings of the best sensor that gives any, so that a low-gain one stands in for one that is clipped."""
    wanted, problems = parameters.amplitude_channels, []
    for sensor in recording.sensors(wanted):
        named = [trace for trace in sensor.traces if (trace.matches(wanted) if wanted else trace is sensor.vertical)]
        readings = []
        for trace in named:
            try:
                readings.append(_measure_trace(simulate_for_ml(trace, sensor, responses), onsets, parameters))
            except PickdeckError as error:
                problems.append(f"no amplitude on {trace.name}: {error}")
        if readings:
            return readings, problems
    return [], problems or [f"no amplitude: there is no {' or '.join(wanted) or 'vertical'} channel"]


def _measure_trace(trace: Trace, onsets: tuple[float, float], parameters: Magnitude) -> Amplitude:
    reading = largest_swing(trace, onsets, parameters)
    check_period(reading)
    check_noise(reading, trace, onsets[0])
    return replace(reading, automatic=True)


def largest_swing(trace: Trace, onsets: tuple[float, float], parameters: Magnitude) -> Amplitude:
    """In the window that the settings give."""
    p, s = onsets
    if trace.end < (p if parameters.amplitude_phase == "P" else s) + _LEAD:
        raise PickdeckError(f"the data end before {parameters.amplitude_phase}")
    return measure(trace, *window(p, s, parameters))


def check_period(reading: Amplitude) -> None:
    if (reading.period or 0) > LONGEST_PERIOD:
        raise PickdeckError(f"the largest swing has a period over {LONGEST_PERIOD:g} s")


def check_noise(reading: Amplitude, trace: Trace, p: float) -> None:
    try:
        noise = measure(trace, p - _NOISE_MARGIN - _NOISE_SECONDS, p - _NOISE_MARGIN).value
    except PickdeckError:
        return
    if reading.value < _LEAST_SNR * noise:
        raise PickdeckError(f"the largest swing is under {_LEAST_SNR:g} times the noise")


def _put(event: Event, old: list[Amplitude], new: list[Amplitude], recording: Recording) -> Event:
    """A new reading replaces the station's automatic ones and any on its own channel, and takes over an IAML line."""
    if not new:
        return event
    traces = [trace for reading in new if (trace := recording.trace(reading.channel, reading.location))]
    replaced = [was for was in old if was.automatic or any(trace.matches([was.channel]) for trace in traces)]
    lines = (was.line for was in replaced if was.phase == PHASE)
    kept = (reading for reading in event.amplitudes if reading not in replaced)
    return replace(event, amplitudes=(*kept, *(replace(reading, line=next(lines, None)) for reading in new)))


def outliers(event: Event, model: StationFile | None) -> dict[Amplitude, str]:
    """The readings in use that lie far from the median, most often from a wrong gain, each with the two figures."""
    magnitudes = {reading: value for reading, value in station_magnitudes(event, model).items() if is_used(reading)}
    if len({reading.station for reading in magnitudes}) < _FEWEST_TO_JUDGE:
        return {}
    middle = median(magnitudes.values())
    return {
        reading: f"ML {value:.1f}, the median {middle:.1f}"
        for reading, value in magnitudes.items()
        if abs(value - middle) > _OUTLIER
    }


def _without_outliers(
    event: Event, model: StationFile | None, recordings: Mapping[str, Recording]
) -> tuple[Event, list[str]]:
    ours = {it: why for it, why in outliers(event, model).items() if it.automatic and it.station in recordings}
    amplitudes = tuple(replace(reading, weight=UNUSED) if reading in ours else reading for reading in event.amplitudes)
    notes = [f"{reading.station}: the {reading.channel} amplitude has weight 4: {why}" for reading, why in ours.items()]
    return replace(event, amplitudes=amplitudes), notes
