"""The files that hyp is given: the event as a person would hand it over, however it was saved."""

from dataclasses import replace

from ..formats.columns import Field
from ..formats.nordic import format_event, parse_event
from ..formats.nordic.layout import BLANK, BODY, CLASSIC_TITLES, NORDIC2_TITLES, TYPE, Header, layout_of
from ..formats.nordic.origins import read_header, write_header
from ..formats.nordic.reader import parse_lines
from ..formats.nordic.readings import put_cells, redate
from ..formats.station0 import Reset, StationFile
from ..model import Event, Origin
from ..model.times import DAY
from .constraints import Constraints, constraints_on, control_comment, distance_class, is_model_line, listed_header

EVENT_FILE, ANSWERS_FILE = "input.nor", "stdin.txt"
# hyp waits for Return after each thousand lines that it prints, and a phase line can print several.
_LINES_PER_RETURN = 200
# Without the first hyp refuses Nordic2, and without the second it gives the origin to only 0.1 s and 0.001°.
_SEISAN_DEF = "".join(f"{key:<40}1.0\n" for key in ("NORDIC_FORMAT", "HIGH_ACCURACY"))
# Blanked, so that whatever comes back in them is hyp's own work.
_OLD_FIT = Field("residual, weight, distance and azimuth", 64, 79)


def files_for(event: Event, model: StationFile, start: Origin | None = None) -> dict[str, str]:
    """Each file's name and text. Unless a `start` is given, hyp starts where it would by hand."""
    held = constraints_on(event, model)
    lines, stations = _event_lines(event, _header(event, held, model.agency, start))
    return {
        "STATION0.HYP": replace(model, tests=_tests(model, held)).for_hyp(stations),
        "SEISAN.DEF": _SEISAN_DEF,
        EVENT_FILE: "\n".join([*lines, "", ""]),
        ANSWERS_FILE: "\n" * (len(lines) // _LINES_PER_RETURN),
    }


def _tests(model: StationFile, held: Constraints) -> dict[int, float]:
    """The user's, but for those that would lead hyp into a fault."""
    tests = dict(model.tests)
    tests.pop(Reset.LOCATE_LOCAL.number, None)  # It has had its say, and an event of another class may go as local.
    # With a negative value it leaves the origin time unsolved. The header's flag holds the same depth.
    if (freedom := model.test(Reset.FREEDOM)) < 0:
        tests[Reset.FREEDOM.number] = -freedom
    # Its grid searches can move what is to be held.
    for grid, is_held in ((Reset.EPICENTRE_GRID, held.holds_epicentre), (Reset.DEPTH_GRID, held.depth is not None)):
        if is_held:
            tests.pop(grid.number, None)
    return tests


def _event_lines(event: Event, header: str) -> tuple[list[str], list[tuple[str, str, str]]]:
    """The first origin, the comments that hyp acts on, and the phases; and each phase line's station."""
    written, outline = parse_lines(parse_event(format_event(event)).lines)
    header_time = read_header(header).listed_time
    names = {reading.line: reading.phase for reading in (*written.amplitudes, *written.picks)}
    lines = [header, *filter(is_model_line, outline.lines)]
    if comment := control_comment(event):
        lines.append(put_cells(BLANK, {BODY: comment.strip(), TYPE: "3"}))
    lines.append(NORDIC2_TITLES if written.nordic2 else CLASSIC_TITLES)
    stations = []
    for index in outline.phases:
        line = redate(outline.lines[index], written.nordic2, written.listed_time, header_time)
        layout = layout_of(line, written.nordic2)
        code, network = layout.station.text(line), layout.network.text(line).upper()
        phase = names.get(index, layout.phase.text(line).upper())
        lines.append(
            put_cells(line, {layout.station: code, layout.network: network, layout.phase: phase, _OLD_FIT: None})
        )
        stations.append((code, network, layout.location.text(line)))
    return lines, stations


def _header(event: Event, held: Constraints, agency: str, start: Origin | None) -> str:
    """Without a model letter, since the chosen model is the folder's STATION0.HYP.

    The agency must be the station file's, or hyp writes no H line.
    """
    listed = listed_header(event)
    # The input's origin and not the latest, so that the same picks always give the same answer.
    origin = start or (read_header(listed).origin if event.lines and not held.holds_epicentre else event.origin)
    origin = origin if origin and abs(origin.latitude) <= 90 else None
    time = event.time if held.holds_time or not origin else origin.time
    first_pick = min((pick.time for pick in event.picks), default=time)
    if first_pick // DAY < round(time, 1) // DAY:  # hyp counts every hour from the header's midnight.
        time = min(time, first_pick // DAY * DAY + DAY - 0.1)
    plain = Event(
        time,
        origin and Origin(time, origin.latitude, origin.longitude, origin.depth),
        distance_class=distance_class(event),
        kind=event.kind,
        # The header has too few decimals for a limit, but hyp brings a deeper source up to it.
        fixed_depth=held.deepest + 1 if held.depth == held.deepest else held.depth,
        fixed_epicentre=held.holds_epicentre,
        fixed_time=held.holds_time,
    )
    header = Header.agency.put(write_header(plain, None), agency)
    depth_flag, epicentre_flag = (flag.text(listed).upper() for flag in (Header.depth_flag, Header.epicentre_flag))
    if held.depth is None and (start or depth_flag == "S"):
        header = put_cells(header, {Header.depth: start.depth if start else held.start_depth, Header.depth_flag: "S"})
    # S starts from the header's epicentre, and N from the first station.
    if not held.holds_epicentre and (start or epicentre_flag == "N" or (origin and epicentre_flag == "S")):
        header = Header.epicentre_flag.put(header, "S" if start else epicentre_flag)
    return header
