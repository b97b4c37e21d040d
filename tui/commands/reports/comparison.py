"""The report of `pickdeck compare`."""

from collections.abc import Callable, Iterator

import numpy as np

from ....engine.batch.compare import Comparison, PickPair
from ....engine.formats.tables import Cell
from ....engine.model import TOLERANCE, WAVES, Wave
from ....engine.model.times import format_iso
from ...plots.chart import histogram
from ...plots.figure import Area
from ...plots.sheet import Ink, Line, Part, Sheet
from ...views.words import WAVE_INK
from .printing import Printer, counted, table

PAIR_COLUMNS = (
    "event_id",
    "origin_time",
    "station",
    "phase",
    "time_a",
    "time_b",
    "difference_s",
    "weight_a",
    "weight_b",
)
_FAR = 0.5
_FIGURES = (">both", ">only A", ">only B", ">median s", ">spread s", ">close", ">far")
_BIN_WIDTHS = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
_BINS_EACH_SIDE = 10


def pair_rows(compared: Comparison) -> Iterator[list[Cell]]:
    for pair in compared.picks():
        times = [pick and format_iso(pick.time) for pick in (pair.a, pair.b)]
        weights = [pick and pick.weight for pick in (pair.a, pair.b)]
        yield [pair.event.id, format_iso(pair.event.time), pair.station, pair.wave, *times, pair.difference, *weights]


def print_comparison(compared: Comparison, ascii_only: bool) -> None:
    printer, pairs = Printer(ascii_only), list(compared.picks())
    alone = f"{compared.only_in_a:,} only in A, {compared.only_in_b:,} only in B"
    printer.print(f"{counted(len(compared.events), 'event')} in both, {alone}")
    if apart := compared.epicentre_distances():
        printer.print(
            f"Epicentres: a median of {np.median(apart):.1f} km apart, and 90% within {np.percentile(apart, 90):.1f} km"
        )
    if not pairs:
        return
    printer.print("Differences are B less A, for picks in use. Spread is their median deviation.")
    printer.print(f"Close is within {TOLERANCE['P']} s for P and {TOLERANCE['S']} s for S; far is over {_FAR} s.")
    printer.heading("By phase")
    printer.print(table(["phase", *_FIGURES], _rows(pairs, lambda pair: (pair.wave,))), "")
    area = Area(min(printer.width // 2, 60), 11)
    sheet = Sheet(2 * area.width, area.height)
    for at, wave in enumerate(WAVES):
        sheet.paste(at * area.width, 0, _histogram(pairs, wave, area))
    printer.lines(sheet.lines)
    printer.heading("By B's weight")
    weighted = [pair for pair in pairs if pair.b]
    printer.print(
        table(["phase", "weight", *_FIGURES], _rows(weighted, lambda pair: (pair.wave, str(pair.b and pair.b.weight))))
    )
    printer.heading("By station")
    printer.print(table(["station", "phase", *_FIGURES], _rows(pairs, lambda pair: (pair.station, pair.wave))))


def _rows(pairs: list[PickPair], names_of: Callable[[PickPair], tuple[str, ...]]) -> Iterator[list[str]]:
    groups: dict[tuple[str, ...], list[PickPair]] = {}
    for pair in pairs:
        groups.setdefault(names_of(pair), []).append(pair)
    for names, group in sorted(groups.items()):
        differences = _differences(group)
        counts = len(differences), sum(not pair.b for pair in group), sum(not pair.a for pair in group)
        row = [*names, *(f"{count:,}" for count in counts)]
        if len(differences):
            middle, sizes = np.median(differences), np.abs(differences)
            row += [f"{middle:+z.3f}", f"{np.median(np.abs(differences - middle)):.3f}"]
            row += [f"{np.mean(sizes <= TOLERANCE[group[0].wave]):.0%}", f"{np.mean(sizes > _FAR):.0%}"]
        yield row


def _differences(pairs: list[PickPair]) -> np.ndarray:
    return np.array([pair.difference for pair in pairs if pair.difference is not None])


def _histogram(pairs: list[PickPair], wave: Wave, area: Area) -> list[Line]:
    """The outermost bars also hold all that lies beyond them."""
    differences = _differences([pair for pair in pairs if pair.wave == wave])
    if not len(differences):
        return []
    side = min(_BINS_EACH_SIDE, (area.width - 10) // 4)
    width = next(
        (width for width in _BIN_WIDTHS if width * side >= np.percentile(np.abs(differences), 90)), _BIN_WIDTHS[-1]
    )
    counts = np.bincount(np.clip(np.round(differences / width), -side, side).astype(int) + side, minlength=2 * side + 1)
    names = [f"{at * width:+g}".replace("+0", "0", at == 0) if at % 5 == 0 else "" for at in range(-side, side + 1)]
    title: list[Part] = [(wave, WAVE_INK[wave]), (f"  differences, in bins of {width:g} s", Ink.DIM)]
    return histogram(title, counts.tolist(), names, area, WAVE_INK[wave])
