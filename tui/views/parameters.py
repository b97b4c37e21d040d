"""The parameter table, and picks from several trials side by side."""

from ...engine.model import WAVES, Pick
from ...engine.model.methods import METHODS, PICKER_SECTIONS
from ...engine.model.times import format_clock
from ...engine.review.repick import Attempts
from ...engine.settings import Settings
from ...engine.settings.schema import Parameter, parameters, show
from ..plots.sheet import Ink, Line, Part, line, spread
from .loaded import LoadedEvent
from .words import WAVE_INK, wrapped

FIXED_GROUPS = ("general", "console")
_NAME, _VALUE, _UNIT, _SOURCE = 19, 28, 8, 22
_WIDE = 120


def relevant(settings: Settings, station: str) -> list[Parameter]:
    """The method first, then its own parameters, then those that hold for any method."""
    own = {METHODS[settings.method(station, wave)].section(other) for wave in WAVES for other in WAVES}

    def rank(parameter: Parameter) -> int:
        if parameter.name == "method":
            return 0
        return 1 if parameter.group in own else 3 if parameter.group in FIXED_GROUPS else 2

    elsewhere = {*(PICKER_SECTIONS - own), "corrections"}  # Those are made on the stations screen.
    return sorted((found for found in parameters() if found.group not in elsewhere), key=rank)


def header(width: int, place: str) -> Line:
    titles = f" {'parameter':{_NAME}}{'value':{_VALUE}}{'unit':{_UNIT}}{'from':{_SOURCE}}{'meaning' * (width >= _WIDE)}"
    return spread(line((titles.rstrip(), Ink.DIM)), line((f"{place} ", Ink.DIM)), width)


def row(parameter: Parameter, settings: Settings, station: str, width: int, is_selected: bool = False) -> Line:
    name = parameter.name
    values = [
        settings.method(station, wave) if name == "method" else parameter.value_in(settings.at(station, wave))
        for wave in WAVES
    ]
    p, s = ("-" if value is None else show(value).strip('"') for value in values)
    made = settings.origin_of(name, station, "P") or settings.origin_of(name, station, "S")
    source = f"{made.place} {made.scope.station}" if made else "default"
    drawn = line(
        (">" if is_selected else " ", Ink.STRONG),
        line(name).fitted(_NAME),
        line((p if p == s else f"P {p}  S {s}", Ink.STRONG if made else Ink.TEXT)).fitted(_VALUE - 1),
        (f" {parameter.about.unit:{_UNIT}}", Ink.DIM),
        line((source, Ink.DOUBT if made and made.source == "trial" else Ink.DIM)).fitted(_SOURCE),
        (parameter.about.meaning * (width >= _WIDE), Ink.DIM),
    ).fitted(width)
    return drawn.highlighted() if is_selected else drawn


def meaning(parameter: Parameter, width: int) -> list[Line]:
    lines = wrapped(parameter.about.meaning, width)
    return [*lines, Line()][:2]


def comparison(loaded: LoadedEvent, station: str, results: dict[str, Attempts], width: int) -> list[Line]:
    """The station's picks as they are, and under them each trial's, with how far it moves them."""
    column, now = (width - 11) // 2, {wave: loaded.event.pick(station, wave) for wave in WAVES}

    def cell(pick: Pick | None, old: Pick | None, reason: str) -> Line:
        if pick is None:
            return line((reason or "no pick", Ink.DIM)).fitted(column - 1).then(line(" "))
        parts: list[Part] = [(f"{pick.wave} ", WAVE_INK[pick.wave]), f"{format_clock(pick.time, 2)} w{pick.weight}"]
        parts += [(f" {pick.time - old.time:+z.2f} s", Ink.STRONG)] if old else []
        parts += [(f" {pick.rejection}" if pick.rejection else f" SNR {pick.snr:.0f}" if pick.snr else "", Ink.DIM)]
        return line(*parts).fitted(column - 1).then(line(" "))

    lines = [line((f" {'now':10}", Ink.STRONG), *(cell(now[wave], None, f"no {wave}") for wave in WAVES))]
    for name, attempts in results.items():
        cells = (cell(attempts[wave].pick, now[wave], attempts[wave].reason) for wave in WAVES)
        lines.append(line((f" {'★ ' * (name == 'trial') + name:10}", Ink.STRONG), *cells))
    return lines + [Line()] * (not results)
