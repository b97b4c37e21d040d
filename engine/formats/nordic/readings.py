"""Phase lines: picks, amplitudes and codas, in both layouts."""

from dataclasses import replace

from ...model import Amplitude, Arrival, Pick
from ...model.times import DAY
from ..columns import Field, FieldError
from .layout import (
    AMPLITUDE_PREFIXES,
    BACK_AZIMUTH_PHASE,
    BLANK,
    CODA_PHASE,
    NAME_AND_FLAGS,
    NORDIC2,
    PhaseLayout,
    layout_for,
    layout_of,
)

Cells = dict[Field, str | float | None]

# How far a reading may lie before or after its header, and still be taken for one from across midnight.
_LONGEST_LEAD, _LONGEST_LAG = 900, 4 * 3600
_MOST_DECIMALS = 3


def read_time(line: str, layout: PhaseLayout, header_time: float) -> float | None:
    """A line gives only the time of day; the date is the header's, unless the two are close across midnight."""
    hour, minute = layout.hour.whole(line, 0, 48), layout.minute.whole(line, 0, 60)
    seconds = layout.seconds.within(line, -60, 9999)
    if hour is None and minute is None and seconds is None:
        return None
    time = header_time // DAY * DAY + 3600 * (hour or 0) + 60 * (minute or 0) + (seconds or 0)
    if time < header_time - DAY + _LONGEST_LAG:
        time += DAY
    elif time > header_time + DAY - _LONGEST_LEAD:
        time -= DAY
    return round(time, 6)


def read_line(line: str, index: int, nordic2: bool, header_time: float) -> tuple[Pick | None, Amplitude | None]:
    """What a phase line holds. A classic line can hold both a pick and an amplitude."""
    layout = layout_of(line, nordic2)
    station, phase = layout.station.text(line), _spelling(layout.phase.text(line))
    time = read_time(line, layout, header_time)
    named_amplitude = phase.upper().startswith(AMPLITUDE_PREFIXES)
    if time is None and (named_amplitude or not phase) and station and layout.amplitude.number_or_none(line):
        time = header_time  # hyp needs no time to use an amplitude.
    if time is None or (nordic2 and phase.upper().startswith((CODA_PHASE, BACK_AZIMUTH_PHASE))):
        return None, None
    if not station:
        raise FieldError("a phase line needs a station code in columns 2-6")
    weight, arrival = layout.weight.whole(line, 0, 9) or 0, _read_arrival(line, layout)
    codes = layout.channel.text(line).upper(), layout.network.text(line).upper(), layout.location.text(line)
    automatic = layout.automatic.text(line).upper() == "A"

    value = layout.amplitude.number(line) if named_amplitude or not nordic2 else None
    amplitude = None
    if value is not None:
        period = layout.period.number_or_none(line)
        amplitude = Amplitude(station, phase, time, value, period, weight, *codes, automatic, arrival, index)
    if named_amplitude or (amplitude and not phase):
        return None, amplitude
    onset, polarity = layout.onset.text(line).upper(), layout.polarity.text(line).upper()
    coda = None if nordic2 else layout.coda.number_or_none(line)
    pick = Pick(station, phase, time, weight, *codes, automatic, onset, polarity, coda, arrival, index)
    # On a shared line the weight and the residual are the pick's.
    return pick, amplitude and replace(amplitude, weight=0, arrival=Arrival(arrival.distance, arrival.azimuth))


def _spelling(phase: str) -> str:
    """Undo lower case where only one phase can be meant; pp could be pP or PP."""
    if phase in ("p", "pg", "pn", "pb", "s", "sg", "sn", "sb", "lg"):
        return phase.capitalize()
    return phase.upper() if phase in ("iaml", "aml", "amp") else phase


def _read_arrival(line: str, layout: PhaseLayout) -> Arrival:
    tenths = layout.weight_used.number_or_none(line)
    return Arrival(
        distance=layout.distance.number_or_none(line),
        azimuth=layout.azimuth.number_or_none(line),
        residual=layout.residual.number_or_none(line),
        weight=None if tenths is None else tenths / 10,
        incidence=layout.incidence.number_or_none(line),
    )


def write_line(reading: Pick | Amplitude, nordic2: bool, header_time: float, old: str = BLANK) -> str:
    """Write a reading over `old`, touching only the fields that would otherwise read differently."""
    layout = layout_for(reading.phase, nordic2)
    pick, amplitude = read_line(old, 0, nordic2, header_time)
    before = pick if isinstance(reading, Pick) else amplitude
    cells = _cells(reading, layout, header_time)
    if before is None:
        return put_cells(old, cells)
    unchanged = _cells(before, layout, header_time)
    changed = {field: value for field, value in cells.items() if unchanged[field] != value}
    if read_time(old, layout, header_time) is None and layout.amplitude not in changed:
        changed = {field: changed[field] for field in changed.keys() - _clock(reading.time, layout, header_time)}
    if not changed and before.phase == reading.phase:
        return old
    # A new reading, or the engine's, is no longer the work of whoever signed the old one.
    if changed.keys() & {layout.hour, layout.minute, layout.seconds, layout.amplitude}:
        changed |= {**_clock(reading.time, layout, header_time), layout.author: None}
    if reading.automatic and not before.automatic:
        changed[layout.author] = None
    if layout is layout_of(old, nordic2):
        return put_cells(old, changed)
    return put_cells(NAME_AND_FLAGS.put(old, None), cells)


def on_its_own(amplitude: Amplitude) -> Amplitude:
    """Rename an amplitude that shared a pick's line, so that it does not read as that pick. hyp counts AMP for ML."""
    name = amplitude.phase.upper()
    if name.startswith(AMPLITUDE_PREFIXES):
        return amplitude
    return replace(amplitude, phase="AMP" if name in ("", "S", "SG") or name[0] == "L" else "A" + amplitude.phase)


def write_coda(pick: Pick, header_time: float, old: str | None = None) -> str:
    """The END line in which Nordic2 keeps a pick's coda."""
    end = Pick(pick.station, CODA_PHASE, pick.time + (pick.coda or 0), 0, pick.channel, pick.network, pick.location)
    line = put_cells(old, _clock(end.time, NORDIC2, header_time)) if old else write_line(end, True, header_time)
    return NORDIC2.coda.put(line, pick.coda)


def redate(line: str, nordic2: bool, old_header_time: float, header_time: float, later: float = 0.0) -> str:
    """Write a line's time anew. Hours count from the header's midnight, so they change when that does."""
    layout = layout_of(line, nordic2)
    time = read_time(line, layout, old_header_time)
    return line if time is None else put_cells(line, _clock(time + later, layout, header_time))


def put_cells(line: str, cells: Cells) -> str:
    for field, value in cells.items():
        line = field.put(line, value)
    return line


def _cells(reading: Pick | Amplitude, layout: PhaseLayout, header_time: float) -> Cells:
    arrival, channel = reading.arrival, reading.channel
    if layout is not NORDIC2 and len(channel) > 2:
        channel = channel[0] + channel[-1]
    cells: Cells = {
        layout.station: reading.station,
        layout.channel: channel.rjust(2) if layout is not NORDIC2 else _three_letters(channel),
        layout.network: reading.network,
        layout.location: reading.location,
        layout.phase: reading.phase,
        layout.weight: reading.weight if reading.weight or (reading.automatic and isinstance(reading, Pick)) else None,
        layout.automatic: "A" if reading.automatic else "",
        **_clock(reading.time, layout, header_time),
        **place_cells(arrival, layout),
    }
    if isinstance(reading, Amplitude):
        cells |= amplitude_cells(reading, layout)
        return cells | ({layout.residual: arrival.residual} if layout is NORDIC2 else {})
    return cells | {
        layout.onset: reading.onset,
        layout.polarity: reading.polarity,
        layout.incidence: arrival.incidence,
        layout.residual: arrival.residual,
        layout.weight_used: None if arrival.weight is None else round(10 * arrival.weight),
        **({} if layout is NORDIC2 else {layout.coda: reading.coda}),
    }


def place_cells(arrival: Arrival, layout: PhaseLayout) -> Cells:
    azimuth = None if arrival.azimuth is None else round(arrival.azimuth) % 360
    return {layout.distance: _distance(arrival.distance), layout.azimuth: azimuth}


def amplitude_cells(amplitude: Amplitude, layout: PhaseLayout) -> Cells:
    return {
        layout.amplitude: _in_full(amplitude.value, layout.amplitude),
        layout.period: amplitude.period and _in_full(amplitude.period, layout.period),
    }


def _in_full(value: float, field: Field) -> str:
    """With more decimals than usual, if it has them and they fit."""
    exact = (count for count in range(field.decimals, _MOST_DECIMALS) if round(value, count) == value)
    return field.raw(replace(field, decimals=next(exact, _MOST_DECIMALS)).put(BLANK, value))


def _three_letters(channel: str) -> str:
    return f"{channel[0]} {channel[1]}" if len(channel) == 2 else channel.rjust(3)


def _distance(km: float | None) -> str | None:
    """Three figures, as hyp writes it."""
    return None if km is None else f"{km:5.{2 if km < 9.995 else 1 if km < 99.95 else 0}f}"


def _clock(time: float, layout: PhaseLayout, header_time: float) -> Cells:
    milliseconds = round(1000 * (time - header_time // DAY * DAY))
    if milliseconds < 0:
        milliseconds += 1000 * DAY
    minutes, milliseconds = divmod(milliseconds, 60_000)
    hour, minute = divmod(minutes, 60)
    if layout is NORDIC2:
        return {
            layout.hour: f"{hour:02d}",
            layout.minute: f"{minute:02d}",
            layout.seconds: f"{milliseconds / 1000:06.3f}",
        }
    seconds = f"{milliseconds / 1000:6.{3 if milliseconds % 10 else 2}f}"
    return {layout.hour: hour, layout.minute: minute, layout.seconds: seconds}
