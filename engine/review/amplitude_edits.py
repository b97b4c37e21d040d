"""Amplitudes read by hand. They get the checks of automatic ones; what the operator may overrule gets weight 4."""

from dataclasses import replace

from ..formats.station0 import StationFile
from ..location.locator import is_distant
from ..magnitude import readings
from ..magnitude.amplitudes import measure
from ..magnitude.local import is_used, station_magnitudes
from ..model import UNUSED, Amplitude, Event
from ..model.errors import PickdeckError
from ..model.times import format_clock
from ..settings.sections.magnitude import Magnitude
from ..waveforms.recording import Trace
from .edits import Change, with_amplitude_weights
from .target import Refusal

_TAPERED_END = 1.0
"""Seconds at each end of a simulated trace that are brought to zero."""
_CLEARLY_LARGER = 1.25
"""A tenth of a magnitude unit."""


def read_swing(
    event: Event, trace: Trace, span: tuple[float, float], model: StationFile | None, parameters: Magnitude
) -> Amplitude:
    """The largest swing of a Wood-Anderson trace within a span."""
    onsets = readings.onsets_at(event, trace.station, model)
    # Where the usual window is clipped, the largest swing is lost, whichever one is read instead.
    for start, end in (span, readings.window(*onsets, parameters) if onsets else (trace.start, trace.end)):
        if clipped := [first for first, last in trace.clipped if first <= end and last >= start]:
            raise Refusal(f"no amplitude: {trace.name} is clipped from {format_clock(clipped[0])}")
    try:
        reading = measure(trace, *span)
        readings.check_period(reading)
    except PickdeckError as error:
        raise Refusal(f"no amplitude: {error}") from None
    if not trace.start + _TAPERED_END <= reading.time <= trace.end - _TAPERED_END - (reading.period or 0) / 2:
        raise Refusal("no amplitude: the swing lies at the edge of the data")
    return reading


def put_amplitude(
    event: Event, reading: Amplitude, trace: Trace, model: StationFile | None, parameters: Magnitude
) -> Change:
    """A reading that fails a check replaces none that is in use."""
    others = (old for old in event.amplitudes if not _replaces(reading, old))
    replaced = replace(event, amplitudes=(*others, reading))
    label = f"{reading.station} amplitude {in_nm(reading)}, period {reading.period:.2f} s"
    try:
        return Change(replaced, label, warning=_check(replaced, reading, trace, model, parameters))
    except PickdeckError as error:
        kept = [old for old in event.amplitudes if is_used(old) or not _replaces(reading, old)]
        stays = "".join(f"; {in_nm(old)} stays in use" for old in kept if _replaces(reading, old))
        event = replace(event, amplitudes=(*kept, replace(reading, weight=UNUSED)))
        return Change(event, label, warning=f"it has weight 4: {error}{stays}")


def _replaces(reading: Amplitude, old: Amplitude) -> bool:
    """One by hand replaces the station's automatic readings, and an earlier one on the same component."""
    is_same_kind = (old.station, old.phase) == (reading.station, reading.phase)
    return is_same_kind and (old.automatic or old.channel[-1:] == reading.channel[-1:])


def _check(event: Event, reading: Amplitude, trace: Trace, model: StationFile | None, parameters: Magnitude) -> str:
    """Raises the reason for which an automatic reading would not be used, and returns any lesser worry."""
    if is_distant(event):
        raise PickdeckError("a distant event has no ML")
    largest = reading
    if onsets := readings.onsets_at(event, reading.station, model):
        if reading.time < onsets[0] - (reading.period or 0):
            raise PickdeckError("the swing comes before P")
        readings.check_noise(reading, trace, onsets[0])
        largest = readings.largest_swing(trace, onsets, parameters)
    if why := readings.outliers(event, model).get(reading):
        raise PickdeckError(why)
    if largest.value > _CLEARLY_LARGER * reading.value:
        return f"a larger swing, of {in_nm(largest)}, comes at {format_clock(largest.time)}"
    gives_none = model and event.origin and reading not in station_magnitudes(event, model)
    return "the station file gives it no ML" if gives_none else ""


def in_nm(reading: Amplitude) -> str:
    return f"{reading.value:{'.4g' if reading.value < 1000 else ',.0f'}} nm"


def delete_amplitude(event: Event, station: str, near: float) -> Change:
    reading = _nearest(event, station, near)
    kept = tuple(found for found in event.amplitudes if found is not reading)
    return Change(replace(event, amplitudes=kept), f"{station} amplitude deleted")


def weigh_amplitude(event: Event, station: str, near: float, weight: int | None = None) -> Change:
    """With no weight, reject it or use it again. One by hand that comes into use puts its rivals out of use."""
    reading = _nearest(event, station, near)
    weight = UNUSED * is_used(reading) if weight is None else weight
    if weight > UNUSED:
        raise Refusal("an amplitude has a weight from 0 to 4")
    what = "rejected (weight 4)" if weight == UNUSED else f"weight {weight}"
    takes_over = weight < UNUSED and not is_used(reading) and not reading.automatic and reading.line is None
    rivals = [old for old in event.amplitudes if takes_over and is_used(old) and _replaces(reading, old)]
    what += "".join(f"; {in_nm(old)} gets weight 4" for old in rivals)
    weights = {reading: weight} | dict.fromkeys(rivals, UNUSED)
    return Change(with_amplitude_weights(event, weights), f"{station} amplitude: {what}")


def _nearest(event: Event, station: str, time: float) -> Amplitude:
    if own := [found for found in event.amplitudes if found.station == station]:
        return min(reversed(own), key=lambda found: abs(found.time - time))
    raise Refusal(f"{station} has no amplitude")
