"""What an event and a station file together demand of a location, by hyp's rules."""

import math
from dataclasses import dataclass, replace

from ..formats.columns import Field
from ..formats.nordic.layout import BACK_AZIMUTH_PHASE, BLANK, Header, in_columns, layout_of
from ..formats.nordic.outline import is_header, outline_of
from ..formats.station0 import Control, Reset, StationFile
from ..model import DIFFERENCE_ONLY, UNUSED, Event
from ..model.velocity import CONRAD, MOHO

WORST_RMS = 99.9
"""hyp writes no more than this, and a solution that reaches it is no location."""
_CONTROL_COMMENT = "XNEAR"
_SURFACE_TYPES = ("E", "P", "G", "C")
_SWITCHES = {"L": Reset.LOCATE_LOCAL, "R": Reset.LOCATE_REGIONAL, "D": Reset.LOCATE_DISTANT}
_CONTROL_FIELDS = (
    Field("starting depth", 32, 36, implied=1),
    Field("near distance", 8, 13, implied=1),
    Field("far distance", 20, 25, implied=1),
)


@dataclass(frozen=True)
class Constraints:
    """Which parts of the origin are held, and the limits on the rest."""

    depth: float | None
    holds_epicentre: bool
    holds_time: bool
    deepest: float
    control: Control
    start_depth: float
    """Where the depth stays if the readings are too few to give one."""
    agency: str
    """The station file's, unless the whole hypocentre is another agency's."""
    notes: tuple[str, ...]
    """On whatever is done although no flag of the event asks for it."""


def constraints_on(event: Event, model: StationFile) -> Constraints:
    control, freedom = _control(event, model), model.test(Reset.FREEDOM)
    header = listed_header(event)
    listed = Header.depth.number_or_none(header) if event.lines else event.origin and event.origin.depth
    start_depth = (listed or 0.0) if Header.depth_flag.text(header).upper() == "S" else control.start_depth
    depth, why = _held_depth(event, freedom, listed, start_depth)
    deepest, why_no_deeper = _deepest(event, model)
    if depth is not None and depth > deepest:
        depth, why = deepest, why_no_deeper
    notes = [f"the depth is held at {depth:g} km by {why}"] if why else []

    is_to_hold = event.fixed_epicentre or abs(freedom) <= 1
    has_epicentre = event.origin is not None and abs(event.origin.latitude) <= 90
    if is_to_hold and not has_epicentre:
        notes.append("the epicentre is to be held, but the event has none")
    elif abs(freedom) <= 1:
        notes.append(f"the epicentre{' and the time are' if freedom == 0 else ' is'} held by {Reset.FREEDOM}")
    holds_time = event.fixed_time or freedom == 0
    is_given = event.fixed_epicentre and event.fixed_depth is not None
    agency = (event.origin.agency if event.origin and is_given else "") or model.agency
    if event.distance_class not in _SWITCHES:
        notes.append("column 22 holds no L, R or D, so the event is located as L")
    holds_epicentre = is_to_hold and has_epicentre
    return Constraints(depth, holds_epicentre, holds_time, deepest, control, start_depth, agency, tuple(notes))


def why_not_to_locate(event: Event, model: StationFile) -> str:
    """Empty unless the event or the station file forbids it."""
    if not event.locatable:
        return "the event is flagged with *"
    if model.test(Reset.MAGNITUDES_ONLY) == 1:
        return f"{Reset.MAGNITUDES_ONLY} asks for magnitudes only"
    if (switch := _SWITCHES.get(event.distance_class)) and model.test(switch) != 1:
        return f"{switch} turns off the location of class {event.distance_class}"
    stations = [pick.station for pick in event.picks if pick.phase and pick.weight not in (UNUSED, DIFFERENCE_ONLY)]
    for reset, count, what in (
        (Reset.FEWEST_STATIONS, len(set(stations)), "stations"),
        (Reset.FEWEST_PHASES, len(stations), "phases"),
    ):
        if reset.default < (least := int(model.test(reset))) > count:
            return f"{reset} asks for {least} {what}"
    return ""


def has_default_model(event: Event) -> bool:
    """Whether column 21 leaves the event to STATION0.HYP."""
    return event.model in ("", "0")


def distance_class(event: Event) -> str:
    """An event that is none of L, R and D is located as local."""
    return event.distance_class if event.distance_class in _SWITCHES else "L"


def flat_earth_reach(event: Event, model: StationFile) -> float:
    """The distance in km beyond which hyp times the event's readings with IASP91."""
    return {"L": math.inf, "R": model.test(Reset.FLAT_EARTH_LIMIT), "D": -1.0}[distance_class(event)]


def with_flags(event: Event) -> Event:
    """A located event, with the flags that say how it was located. Like hyp, it gets none for what TEST(31) holds."""
    assert event.origin
    is_flagged = event.fixed_depth is not None or event.kind in _SURFACE_TYPES
    return replace(event, distance_class=distance_class(event), fixed_depth=event.origin.depth if is_flagged else None)


def listed_header(event: Event) -> str:
    """The type 1 line as the input has it."""
    return next(filter(is_header, map(in_columns, event.lines)), BLANK)


def with_back_azimuths(event: Event, model: StationFile) -> list[str]:
    """The stations whose back azimuths hyp uses."""
    if int(model.test(Reset.USE_AZIMUTHS)) != 1 or not event.lines:
        return []
    outline, stations = outline_of(event.lines), []
    for line in (outline.lines[index] for index in outline.phases):
        layout = layout_of(line, outline.nordic2)
        is_one = not outline.nordic2 or layout.phase.text(line).upper().startswith(BACK_AZIMUTH_PHASE)
        has_velocity = 0 < (layout.velocity.number_or_none(line) or 0) < model.test(Reset.FASTEST_APPARENT_VELOCITY)
        has_weight = (layout.weight.number_or_none(line) or 0) < UNUSED
        if is_one and has_velocity and has_weight and layout.back_azimuth.text(line):
            stations.append(layout.station.text(line))
    return [code for code in stations if code in model.stations]


def is_model_line(line: str) -> bool:
    """The comments in which the British Geological Survey's extension of hyp finds an event's own velocity model."""
    return line[78:80] in ("93", "A3")


def _held_depth(event: Event, freedom: float, listed: float | None, start_depth: float) -> tuple[float | None, str]:
    if event.kind in _SURFACE_TYPES:
        return 0.0, "" if event.fixed_depth == 0 else f"the event type {event.kind}"
    if event.fixed_depth is not None or abs(freedom) >= Reset.FREEDOM.default:
        return event.fixed_depth, ""
    is_from_header = freedom == 2 or (abs(freedom) <= 1 and listed is not None)
    return (listed or 0.0) if is_from_header else start_depth, str(Reset.FREEDOM)


def _deepest(event: Event, model: StationFile) -> tuple[float, str]:
    """With TEST(47), a source stays above the interface along which any of its phases runs."""
    limits = [(max(model.test(Reset.DEEPEST), 0), str(Reset.DEEPEST))]
    if model.test(Reset.ABOVE_REFRACTORS) == 1 and distance_class(event) != "D" and model.test(Reset.PHASE_TYPES) != 1:
        letters = {pick.phase[1:2].upper() for pick in event.picks if pick.wave and model.site_of(pick)}
        layers = filter(None, (model.layer_marked(mark) for mark in (MOHO, CONRAD) if mark in letters))
        limits += [(round(0.999 * model.layers[layer].top, 3), str(Reset.ABOVE_REFRACTORS)) for layer in layers]
    return min(limits)


def _control(event: Event, model: StationFile) -> Control:
    """With TEST(107), a comment such as `XNEAR  150.0 XFAR  300.0 SDEP   7.5` replaces the control line."""
    if model.test(Reset.CONTROL_FROM_EVENT) == 1 and (comment := control_comment(event)):
        return Control(*(field.number_or_none(comment) or 0.0 for field in _CONTROL_FIELDS))
    return model.control


def control_comment(event: Event) -> str:
    """The last such line. One that does not start in column 2 is only a remark."""
    remarks = {line[:79].strip() for line in event.lines if line.startswith("  ")}
    found = [text for text in event.comments if text.startswith(_CONTROL_COMMENT) and text not in remarks]
    return f" {found[-1]}" if found else ""
