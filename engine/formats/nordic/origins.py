"""Type 1, H and E lines: the origin, its flags and its magnitudes."""

from collections.abc import Sequence
from dataclasses import astuple, replace

from ...model import Event, Magnitude, Origin, OriginErrors
from ...model.times import midnight_of, to_datetime
from ..columns import Field, FieldError
from .layout import BLANK, TYPE, Errors, Header, Precise
from .readings import Cells, put_cells


def read_header(line: str) -> Event:
    """The event as far as its first type 1 line tells."""
    time = _read_time(line, Header.seconds)
    # Not held to ±90: some catalogues swap the two, and the pipeline mends that.
    latitude, longitude = Header.latitude.within(line, -360, 360), Header.longitude.within(line, -360, 360)
    depth, stations = Header.depth.within(line, -99, 6371), Header.stations.number_or_none(line)
    origin = None
    if latitude is not None and longitude is not None:
        origin = Origin(
            time,
            latitude,
            longitude,
            depth,
            rms=Header.rms.number_or_none(line),
            stations=None if stations is None else int(stations),
            agency=Header.agency.text(line).upper(),
        )
    epicentre_flag = Header.epicentre_flag.text(line).upper()
    return Event(
        time,
        origin,
        magnitudes=read_magnitudes(line),
        distance_class=Header.distance_class.text(line).upper(),
        kind=Header.kind.text(line).upper(),
        model=Header.model.text(line),
        fixed_depth=(depth or 0.0) if Header.depth_flag.text(line).upper() == "F" else None,
        fixed_epicentre=epicentre_flag == "F",
        fixed_time=Header.time_flag.text(line).upper() == "F",
        locatable=epicentre_flag != "*",
    )


def read_magnitudes(line: str) -> tuple[Magnitude, ...]:
    """Those of one type 1 line."""
    return tuple(filter(None, _slots(line)))


def read_more_magnitudes(line: str, header: str) -> tuple[Magnitude, ...]:
    """Those of a further type 1 line. On another agency's line, one that names no agency is that agency's."""
    agency = Header.agency.text(line).upper()
    agency = "" if agency == Header.agency.text(header).upper() else agency
    return tuple(replace(magnitude, agency=magnitude.agency or agency) for magnitude in read_magnitudes(line))


def _slots(line: str) -> list[Magnitude | None]:
    return [_magnitude(line, *fields) for fields in Header.magnitudes]


def _magnitude(line: str, value: Field, kind: Field, agency: Field) -> Magnitude | None:
    """Only b and s mean something else as capitals."""
    number, letter = value.number_or_none(line), kind.text(line)
    if number is None:
        return None
    return Magnitude(number, letter if letter in "bs" else letter.upper(), agency.text(line).upper())


def _read_time(line: str, seconds: Field) -> float:
    year, month, day = (
        Header.year.whole(line, 0, 2999),
        Header.month.whole(line, 1, 12),
        Header.day.whole(line, 1, 31),
    )
    if year is None or month is None or day is None:
        raise FieldError("a type 1 line needs a year, a month and a day in columns 2-10")
    try:
        midnight = midnight_of(year + 1900 if year < 200 else year, month, day)
    except ValueError:
        raise Header.day.error(line, "is not a day of that month") from None
    hour, minute = Header.hour.whole(line, 0, 48) or 0, Header.minute.whole(line, 0, 60) or 0
    return round(midnight + 3600 * hour + 60 * minute + (seconds.within(line, -60, 999) or 0), 6)


def with_precision(origin: Origin, line: str) -> Origin:
    """Refine an origin by its H line, unless that line was left over from another solution."""
    try:
        time = _read_time(line, Precise.seconds)
    except FieldError:
        return origin
    latitude, longitude = Precise.latitude.number_or_none(line), Precise.longitude.number_or_none(line)
    if latitude is None or longitude is None:
        return origin
    if max(abs(latitude - origin.latitude), abs(longitude - origin.longitude)) > 0.002 or abs(time - origin.time) > 0.2:
        return origin
    depth, rms = Precise.depth.number_or_none(line), Precise.rms.number_or_none(line)
    return replace(
        origin,
        time=time,
        latitude=latitude,
        longitude=longitude,
        depth=depth if depth is not None and abs(depth - (origin.depth or 0)) <= 1 else origin.depth,
        rms=origin.rms if rms is None else rms,
    )


def with_errors(origin: Origin, line: str) -> Origin:
    """Add the gap and the errors of an E line."""
    xy, xz, yz = (field.number_or_none(line) for field in Errors.covariance)
    errors = OriginErrors(
        time=Errors.time.number_or_none(line),
        latitude=Errors.latitude.number_or_none(line),
        longitude=Errors.longitude.number_or_none(line),
        depth=Errors.depth.number_or_none(line),
        covariance=None if xy is None or xz is None or yz is None else (xy, xz, yz),
    )
    return replace(origin, gap=Errors.gap.number_or_none(line), errors=errors)


def write_header(event: Event, before: Event | None, old: str = BLANK) -> str:
    """Write the fields in which `event` differs from `before`, which `old` was read as, but for the magnitudes."""
    cells = _header_cells(event)
    if before is None:
        return TYPE.put(put_cells(old, cells), "1")
    unchanged = _header_cells(before)
    changed = {field: value for field, value in cells.items() if unchanged[field] != value}
    if event.time != before.time:
        changed |= _date_cells(_header_time(event), Header.seconds)
    if event.origin != before.origin:
        # SEISAN ties H and E lines to their origin by the program's letter, and hyp's is blank.
        changed |= {Header.depth: cells[Header.depth], Header.program: None}
    return TYPE.put(put_cells(old, changed), "1") if changed else old


def write_magnitudes(magnitudes: Sequence[Magnitude | None], line: str) -> str:
    """A type 1 line with these, at most three, in place of its own. Those that stay keep their spelling."""
    for fields, old, new in zip(Header.magnitudes, _slots(line), (*magnitudes, None, None, None), strict=False):
        if new != old:
            line = put_cells(line, dict(zip(fields, astuple(new) if new else (None,) * 3, strict=True)))
    return line


def in_slots(magnitudes: Sequence[Magnitude], header: str) -> list[Magnitude | None]:
    """Their order on the type 1 lines. The third slot keeps its own, since SEISAN's update spares only that one."""
    slots: list[Magnitude | None] = list(magnitudes)
    if (third := _slots(header)[-1]) and third in slots[1:]:
        del slots[slots.index(third, 1)]
        slots += [None] * (2 - len(slots))
        slots.insert(2, third)
    return slots


def write_more_magnitudes(magnitudes: Sequence[Magnitude | None], header: str) -> list[str]:
    """SEISAN puts those that the header has no room for on copies of it that give no position."""
    room = len(Header.magnitudes)
    return [write_magnitudes(magnitudes[at : at + room], stem_of(header)) for at in range(0, len(magnitudes), room)]


def stem_of(line: str) -> str:
    """The date, class and agency of a type 1 line, by which SEISAN ties further magnitudes to it."""
    return put_cells(line[: Header.latitude.first - 1], {Header.agency: Header.agency.text(line), TYPE: "1"})


def write_precise(origin: Origin) -> str:
    cells: Cells = {
        Precise.latitude: origin.latitude,
        Precise.longitude: origin.longitude,
        Precise.depth: origin.depth,
        Precise.rms: origin.rms,
        Precise.agency: origin.agency,
        TYPE: "H",
    }
    return put_cells(BLANK, _date_cells(origin.time, Precise.seconds) | cells)


def write_errors(origin: Origin) -> str:
    errors = origin.errors
    cells: Cells = {
        Errors.label: "GAP=",
        Errors.gap: origin.gap,
        Errors.agency: origin.agency,
        Errors.time: errors.time,
        Errors.latitude: errors.latitude,
        Errors.longitude: errors.longitude,
        Errors.depth: errors.depth,
        TYPE: "E",
    }
    covariance: Cells = {
        field: f"{value:12.4E}" for field, value in zip(Errors.covariance, errors.covariance or (), strict=False)
    }
    return put_cells(BLANK, cells | covariance)


def _header_cells(event: Event) -> Cells:
    origin = event.origin
    return {
        **_date_cells(_header_time(event), Header.seconds),
        Header.time_flag: "F" if event.fixed_time else "",
        Header.model: event.model,
        Header.distance_class: event.distance_class,
        Header.kind: event.kind,
        Header.latitude: origin.latitude if origin else None,
        Header.longitude: origin.longitude if origin else None,
        Header.depth: origin.depth if origin and event.fixed_depth is None else event.fixed_depth,
        Header.depth_flag: "" if event.fixed_depth is None else "F",
        Header.epicentre_flag: "F" if event.fixed_epicentre else "" if event.locatable else "*",
        Header.agency: origin.agency if origin else "",
        Header.stations: origin.stations if origin else None,
        Header.rms: _short_rms(origin.rms) if origin else None,
    }


def _header_time(event: Event) -> float:
    """SEISAN takes the minute from the type 1 line and the seconds from the H line, so both must be in one minute."""
    has_precise_line = event.origin and event.origin.locator
    return min(event.time, round(event.time, 3) // 60 * 60 + 59.9) if has_precise_line else event.time


def _short_rms(rms: float | None) -> str | float | None:
    """As SEISAN writes it: in three columns below 10 s, which leaves a blank after the number of stations."""
    return f" {rms:.2f}".replace("0.", ".") if rms is not None and 0 <= round(rms, 2) < 1 else rms


def _date_cells(time: float, seconds: Field) -> Cells:
    moment = to_datetime(time, seconds.decimals)
    return {
        Header.year: moment.year,
        Header.month: moment.month,
        Header.day: moment.day,
        Header.hour: f"{moment.hour:02d}",
        Header.minute: f"{moment.minute:02d}",
        seconds: moment.second + moment.microsecond / 1e6,
    }
