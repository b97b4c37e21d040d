"""An event's first motions on the lower half of the focal sphere, in equal-area projection."""

import re
from functools import lru_cache

import numpy as np

from ...engine.model import Event, Pick
from ...engine.signal import Samples
from ...engine.triage.fault_planes import FEWEST_FOR_PLANES, Mechanism, Plane, best_mechanism
from ...engine.triage.mechanisms import FirstMotions
from ..plots.chart import CELL_ASPECT, nothing
from ..plots.figure import Area, polyline
from ..plots.sheet import Ink, Line, Sheet, line
from .words import wrapped

_TITLE = "First motions"
_WORDS_WIDTH = 34
_REACH = 1.02
_NAMED = 30
_LEGEND = "C up, D down, * both. Lower hemisphere, north at the top."


def project(rays: Samples) -> Samples:
    """East and north in the unit circle, of columns of north, east and down. An upgoing ray goes to its opposite."""
    north, east, down = np.where(rays[2] < -1e-9, -rays, rays)
    return np.array([east, north]) / np.sqrt(1 + down)


def trace_of(plane: Plane) -> Samples:
    """Where a plane cuts the lower hemisphere."""
    strike, dip, turn = *np.radians([plane.strike, plane.dip]), np.linspace(0, np.pi, 61)
    down_dip = [-np.sin(strike) * np.cos(dip), np.cos(strike) * np.cos(dip), np.sin(dip)]
    along = [np.cos(strike), np.sin(strike), 0.0]
    return project(np.array([along, down_dip], float).T @ np.array([np.cos(turn), np.sin(turn)]))


def draw_first_motions(event: Event, station: str, area: Area) -> list[Line]:
    # An analyst's weight 4 often goes with a good polarity. A pick that was rejected for a reason does not.
    read = [it for it in event.picks if it.wave == "P" and it.polarity in ("C", "D") and (it.used or not it.rejection)]
    found = _solved(tuple(sorted(read, key=lambda pick: -pick.time)))  # A station's earliest counts.
    if found is None:
        return nothing(_TITLE, "they need take-off angles: relocate" if read else "no P has a polarity")
    motions, mechanism = found
    rows = max(min(area.height - 1, int((area.width - _WORDS_WIDTH - 4) / CELL_ASPECT)), 3)
    rows -= 1 - rows % 2
    ball = Area(int(CELL_ASPECT * rows) + 1, rows)
    sheet = Sheet(area.width, area.height)
    sheet.write(1, 0, (_TITLE, Ink.STRONG))
    sheet.paste(0, 1, _sphere(motions, mechanism, station, ball))
    unplaced = sorted({pick.station for pick in read} - set(motions.stations))
    said = _findings(motions, mechanism) + [(f"No take-off angle: {' '.join(unplaced)}", Ink.DIM)] * bool(unplaced)
    left = ball.width + 4
    width = min(area.width - left, 60)
    lines = [row for text, ink in (*said, (_LEGEND, Ink.DIM)) for row in wrapped(text, width, ink, most=5)]
    sheet.paste(left, 1, lines[: area.height - 1])
    return sheet.lines


@lru_cache(maxsize=4)
def _solved(picks: tuple[Pick, ...]) -> tuple[FirstMotions, Mechanism] | None:
    motions = FirstMotions.of(picks, fewest=1)
    return motions and (motions, best_mechanism(motions))


def _findings(motions: FirstMotions, mechanism: Mechanism) -> list[tuple[str, Ink]]:
    count, ups = len(motions.stations), int((motions.signs > 0).sum())
    said = [(f"{ups} up, {count - ups} down.", Ink.TEXT)]
    if mechanism.misfits:
        said += [(f"No double couple fits all: the best leave {mechanism.misfits} wrong.", Ink.DOUBT)]
        said += [(f"! wrong in each: {' '.join(sorted(mechanism.wrong))}", Ink.BAD)] * bool(mechanism.wrong)
        more = f"{mechanism.misfits - len(mechanism.wrong)} of {' '.join(sorted(mechanism.suspect))}"
        said += [(f"? wrong in some: {more}", Ink.DOUBT)] * bool(mechanism.suspect)
    elif count >= FEWEST_FOR_PLANES:
        said += [("One double couple fits them all.", Ink.GOOD)]
    if count < FEWEST_FOR_PLANES:
        return [*said, ("Too few for a mechanism: nearly any signs would fit, wrong ones too.", Ink.TEXT)]
    if ups == count:
        said += [("All are up, as from an explosion.", Ink.DOUBT)]
    if not mechanism.is_constrained:
        return [*said, (f"No planes are drawn: sources {mechanism.spread:.0f}° apart fit about as well.", Ink.TEXT)]
    planes = (f"{round(it.strike) % 360}/{it.dip:.0f}/{it.rake:z.0f}" for it in mechanism.planes)
    return [*said, (f"Strike/dip/rake {' or '.join(planes)}, ±{mechanism.spread:.0f}°.", Ink.TEXT)]


def _sphere(motions: FirstMotions, mechanism: Mechanism, station: str, ball: Area) -> list[Line]:
    sheet, turn = Sheet(ball.width + 4, ball.height), np.linspace(0, 2 * np.pi, 121)
    curves = [(np.array([np.sin(turn), np.cos(turn)]), Ink.DIM)]
    curves += [(trace_of(plane), Ink.CURVE) for plane in mechanism.planes if mechanism.is_constrained]
    for (east, north), ink in curves:
        for y, row in enumerate(polyline(east, north, (-_REACH, _REACH), (-_REACH, _REACH), ball)):
            for dots in re.finditer(r"\S+", row):
                sheet.write(1 + dots.start(), y, (dots[0], ink))

    east, north = (project(motions.rays) * [[1], [-1]] + _REACH) / (2 * _REACH)
    cells = {
        code: (1 + int(x * ball.width), int(y * ball.height))
        for code, x, y in zip(motions.stations, east, north, strict=True)
    }
    letters: dict[tuple[int, int], set[str]] = {}
    for cell, sign in zip(cells.values(), motions.signs, strict=True):
        letters.setdefault(cell, set()).add("C" if sign > 0 else "D")
    for cell, found in letters.items():
        sheet.write(*cell, ("*", Ink.STRONG) if len(found) > 1 else ("C", Ink.P) if "C" in found else ("D", Ink.S))
    flags = dict.fromkeys(sorted(mechanism.wrong), ("!", Ink.BAD)) | dict.fromkeys(
        sorted(mechanism.suspect), ("?", Ink.DOUBT)
    )
    taken = set(letters)
    for code, flag in flags.items():
        x, y = cells[code]
        if free := next((cell for cell in ((x + 1, y), (x - 1, y)) if cell not in taken), None):
            sheet.write(*free, flag)
            taken.add(free)
    for code in sorted(cells, key=lambda code: (code != station, code not in flags))[:_NAMED]:
        _name(sheet, taken, cells[code], line((code, Ink.STRONG if code == station else Ink.DIM)), code in flags)
    return sheet.lines


def _name(sheet: Sheet, taken: set[tuple[int, int]], cell: tuple[int, int], name: Line, is_flagged: bool) -> None:
    """Beside its mark and a blank away from any other, so that its letters are not taken for first motions."""
    (x, y), length = cell, len(name.text)
    for left in (x + 2 + is_flagged, x - 1 - length):
        room = {(column, y) for column in range(left - 1, left + length + 1)}
        if 0 <= left <= sheet.width - length and taken.isdisjoint(room):
            sheet.write(left - 1, y, " ", name, " ")
            taken |= room
            return
