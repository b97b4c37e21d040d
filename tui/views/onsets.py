"""One row per station, with a strip around P and one around S. A good pick is flat, then high."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ...engine.model import WAVES, Pick, Wave
from ...engine.review.viewing import Envelope
from ..plots.sheet import Ink, Line, Part, line
from .subject import Site, Subject
from .words import WAVE_INK, certainty, number

_BLOCKS = "▁▂▃▄▅▆▇"  # A full block would merge with the row above.
_AUTHORS = {"auto": " ", "catalogue": "c", "manual": "m"}
_NAME_WIDTH, _FIGURES, _MEASURES = 12, 9, 10


@dataclass(frozen=True)
class Columns:
    """The table's layout at one width."""

    cells: int
    """To each side of the pick."""
    has_measures: bool

    @classmethod
    def fitting(cls, width: int) -> "Columns":
        has_measures = width >= 140
        spare = width - _NAME_WIDTH - 2 * (_FIGURES + 3 + _MEASURES * has_measures)
        return cls(min(max(round(spare * 0.56 / 4), 3), 24), has_measures)

    @property
    def per_wave(self) -> int:
        return 2 * self.cells + 3 + _FIGURES + _MEASURES * self.has_measures

    def wave_at(self, x: int) -> Wave:
        return "P" if x < _NAME_WIDTH + self.per_wave else "S"


def header(columns: Columns) -> Line:
    def titles(wave: Wave) -> list[Part]:
        figures = "w    res " + "sure  SNR " * columns.has_measures
        return [(wave.center(2 * columns.cells + 3), WAVE_INK[wave]), (figures, Ink.DIM)]

    return line((" stn      km", Ink.DIM), *titles("P"), *titles("S"))


def row(subject: Subject, site: Site, columns: Columns, width: int, selected: Wave | None = None) -> Line:
    km = number(site.distance, "6.1f" if (site.distance or 0) < 10 else "6.0f")
    parts: list[Part] = [(">" if selected else " ", Ink.STRONG), (f"{site.code:5}", Ink.STRONG), km]
    for wave in WAVES:
        pick = subject.event.pick(site.code, wave)
        ends = "[]" if wave == selected else "  "
        parts += [(ends[0], Ink.STRONG), _strip(subject, site, wave, pick, columns.cells), (ends[1], Ink.STRONG)]
        parts += _figures(subject, pick, columns.has_measures)
    drawn = line(*parts)
    drawn = line(drawn, _remark(subject, site, width - len(drawn.text))).fitted(width)
    return drawn.highlighted() if selected else drawn


def _strip(subject: Subject, site: Site, wave: Wave, pick: Pick | None, cells: int) -> Line:
    envelope = subject.signals.envelopes.get(site.code)
    mark = "│" if pick and pick.used else "╎" if pick else "·"
    if envelope is None:
        return line((mark.center(2 * cells + 1) if pick else " " * (2 * cells + 1), Ink.DIM))
    reach = max(0.4 * site.scale, 0.15) * min(math.sqrt(cells / 8), 1.6)
    blocks = _blocks(envelope, wave, site.expected[wave], reach, cells)
    ink = WAVE_INK[wave] if pick and pick.used else Ink.DIM
    return line((blocks[:cells], ink), (mark, Ink.STRONG if pick else Ink.DIM), (blocks[cells:], ink))


@lru_cache(maxsize=256)
def _blocks(envelope: Envelope, wave: Wave, time: float, reach: float, cells: int) -> str:
    levels = envelope.strip(wave, time, reach, cells).tolist()
    return "".join(" " if math.isnan(level) else _BLOCKS[round(level * (len(_BLOCKS) - 1))] for level in levels)


def _figures(subject: Subject, pick: Pick | None, has_measures: bool) -> list[Part]:
    if pick is None:
        return [("-".ljust(_FIGURES + _MEASURES * has_measures), Ink.DIM)]
    is_doubted = bool(subject.doubts_at(pick.station, pick.wave))
    ink = Ink.DOUBT if is_doubted else Ink.TEXT if pick.used else Ink.DIM
    residual = number(pick.arrival.residual, "+z6.2f" if abs(pick.arrival.residual or 0) < 99 else "+6.0f")
    text = f"{pick.weight}{_AUTHORS[subject.author_of(pick)]}{residual}"
    text += "?" if is_doubted else " "
    if has_measures:
        text += f"{certainty(pick.confidence)}{number(pick.snr and min(pick.snr, 9999), '5.0f')} "
    return [(text, ink)]


def _remark(subject: Subject, site: Site, room: int) -> Part:
    """In full where there is room, and else in brief: the selected station's is in full below."""

    def fitting(full: str, brief: str) -> str:
        return f" {full if len(full) < room else brief}"

    if doubts := subject.doubts_at(site.code):
        return fitting(doubts[0].text, doubts[0].kind), Ink.DOUBT
    if site.recording is None:
        return " no waveforms", Ink.DIM
    lacking = {wave: why for wave in WAVES if (why := _why_unused(subject, site.code, wave))}
    if lacking:
        wave, why = next(iter(lacking.items()))
        return fitting(f"{wave}: {why}", f"no {' or '.join(lacking)} in use"), Ink.DIM
    return f" {''.join(site.recording.problems[:1]) or 'ok'}", Ink.DIM


def _why_unused(subject: Subject, station: str, wave: Wave) -> str:
    pick, found = subject.event.pick(station, wave), subject.proposal.finding(station, wave)
    if pick:
        return "" if pick.used else pick.rejection or "not used"
    return found.reason if found else ""
