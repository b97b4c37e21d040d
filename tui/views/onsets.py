"""One row per station, with a strip around P and one around S. A good pick is flat, then high."""

import math
from dataclasses import dataclass
from functools import lru_cache

from ...engine.model import WAVES, Pick, Wave
from ...engine.review.target import Target
from ...engine.waveforms.viewing import Envelope
from ..plots.sheet import Ink, Line, Part, line
from .loaded import LoadedEvent, StationRow
from .words import WAVE_INK, certainty, ink_of, is_idle, mark_of, number, why_unused

_BLOCKS = "▁▂▃▄▅▆▇"  # A full block would merge with the row above.
_AUTHORS = {"auto": " ", "catalogue": "c", "manual": "m"}
_MARK_AND_KM, _FIGURES, _MEASURES = 7, 9, 10


@dataclass(frozen=True)
class Columns:
    """The table's layout at one width."""

    cells: int
    """To each side of the pick."""
    has_measures: bool
    name: int

    @classmethod
    def fitting(cls, width: int, loaded: LoadedEvent) -> "Columns":
        has_measures, name = width >= 140, loaded.name_width
        spare = width - _MARK_AND_KM - name - 2 * (_FIGURES + 3 + _MEASURES * has_measures)
        return cls(min(max(round(spare * 0.56 / 4), 3), 24), has_measures, name)

    @property
    def per_wave(self) -> int:
        return 2 * self.cells + 3 + _FIGURES + _MEASURES * self.has_measures

    def wave_at(self, x: int) -> Wave:
        return "P" if x < _MARK_AND_KM + self.name + self.per_wave else "S"


def header(columns: Columns) -> Line:
    def titles(wave: Wave) -> list[Part]:
        figures = "w    res " + "sure  SNR " * columns.has_measures
        return [(wave.center(2 * columns.cells + 3), WAVE_INK[wave]), (figures, Ink.DIM)]

    return line((f" {'stn':{columns.name}}    km", Ink.DIM), *titles("P"), *titles("S"))


def row(loaded: LoadedEvent, site: StationRow, columns: Columns, width: int, selected: Target | None = None) -> Line:
    km = number(site.distance, "6.1f" if (site.distance or 0) < 10 else "6.0f")
    parts: list[Part] = [(">" if selected else " ", Ink.STRONG), (f"{site.code:{columns.name}}", Ink.STRONG), km]
    others = [pick for pick in loaded.picks_at(site.code) if pick.phase]
    for wave in WAVES:
        target = selected if selected and selected.wave == wave else Target(site.code, wave)
        pick, ends = target.find(loaded.event), "[]" if target is selected else "  "
        parts += [(ends[0], Ink.STRONG), _strip(loaded, site, wave, pick, columns.cells), (ends[1], Ink.STRONG)]
        parts += _figures(loaded, pick, columns.has_measures)
        others = [other for other in others if other is not pick]
    drawn = line(*parts, ("".join(f" +{pick.phase}" for pick in others), Ink.OTHER))
    drawn = line(drawn, _remark(loaded, site, width - len(drawn.text))).fitted(width)
    return drawn.highlighted() if selected else drawn


def _strip(loaded: LoadedEvent, site: StationRow, wave: Wave, pick: Pick | None, cells: int) -> Line:
    envelope = loaded.signals.envelopes.get(site.code)
    counts = pick is not None and not why_unused(loaded, pick)
    mark = "│" if counts else "╎" if pick else "·"
    if envelope is None:
        return line((mark.center(2 * cells + 1) if pick else " " * (2 * cells + 1), Ink.DIM))
    reach = max(0.4 * site.scale, 0.15) * min(math.sqrt(cells / 8), 1.6)
    blocks = _blocks(envelope, wave, pick.time if pick else site.expected[wave], reach, cells)
    ink = WAVE_INK[wave] if counts else Ink.DIM
    return line((blocks[:cells], ink), (mark, Ink.STRONG if pick else Ink.DIM), (blocks[cells:], ink))


@lru_cache(maxsize=256)
def _blocks(envelope: Envelope, wave: Wave, time: float, reach: float, cells: int) -> str:
    levels = envelope.strip(wave, time, reach, cells).tolist()
    return "".join(" " if math.isnan(level) else _BLOCKS[round(level * (len(_BLOCKS) - 1))] for level in levels)


def _figures(loaded: LoadedEvent, pick: Pick | None, has_measures: bool) -> list[Part]:
    if pick is None:
        return [("-".ljust(_FIGURES + _MEASURES * has_measures), Ink.DIM)]
    doubts = loaded.doubts_about(loaded.target_for(pick))
    ink = Ink.DOUBT if any(doubt.is_stop for doubt in doubts) else Ink.DIM if why_unused(loaded, pick) else Ink.TEXT
    residual = number(pick.arrival.residual, "+z6.2f" if abs(pick.arrival.residual or 0) < 99 else "+6.0f")
    text = f"{pick.weight}{_AUTHORS[loaded.author_of(pick)]}{residual}"
    text += mark_of(doubts) or ("x" if is_idle(loaded, pick) else " ")
    if has_measures:
        text += f"{certainty(pick.confidence)}{number(pick.snr and min(pick.snr, 9999), '5.0f')} "
    return [(text, ink)]


def _remark(loaded: LoadedEvent, site: StationRow, room: int) -> Part:
    """In full where there is room, and else in brief: the selected station's is in full below."""
    full, brief, ink = _state(loaded, site)
    return f" {full if len(full) < room else brief}", ink


def _state(loaded: LoadedEvent, site: StationRow) -> tuple[str, str, Ink]:
    if doubts := loaded.doubts_at(site.code):
        first = doubts[0]
        return f"{first.brief}: {first.effect}" if first.effect else first.text, first.brief, ink_of(first)
    if site.fault:
        return site.fault, site.fault, Ink.TEXT
    if idle := next((pick for pick in loaded.picks_at(site.code) if is_idle(loaded, pick)), None):
        return f"{idle.phase} has {why_unused(loaded, idle)}", f"{idle.phase} has no effect", Ink.DIM
    if site.recording is None:
        return "no waveforms", "no waveforms", Ink.DIM
    if lacking := {wave: why for wave in WAVES if (why := _why_lacking(loaded, Target(site.code, wave)))}:
        wave, why = next(iter(lacking.items()))
        return f"{wave}: {why}", f"no {' or '.join(lacking)} in use", Ink.DIM
    problem = "".join(site.recording.problems[:1]) or "ok"
    return problem, problem, Ink.DIM


def _why_lacking(loaded: LoadedEvent, target: Target) -> str:
    if pick := target.find(loaded.event):
        return why_unused(loaded, pick)
    found = loaded.attempt(target)
    return found.reason if found else ""
