"""A model's rows as flat layers of constant velocity, which is all that hyp takes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, pairwise, takewhile
from pathlib import Path
from statistics import harmonic_mean

from ...files.text import read_lines
from ...model import limits
from ...model.errors import InputError
from ...model.velocity import MOHO
from ..columns import FieldError
from .levels import Level, read_levels

_TAUP_ENDINGS = (".nd", ".tvel")
_DEEPEST = 800.0
"""Km. No earthquake is deeper, and no ray of a flat Earth goes there."""
_THINNEST = 0.001
_STEP = 0.1
"""The most km/s by which Vp changes within one of the layers that stand for a gradient."""
_CRUST, _LARGE_STEP = 50.0, 0.3
_MANTLE_VP = 7.6
_LID, _ALIKE, _ALIKE_BELOW = 100.0, 0.01, 0.1
"""Layers whose velocities differ by less than this many km/s are one; below the lid, where Pn runs, by more."""


@dataclass(frozen=True)
class LayerFile:
    tops: list[Level]
    """The first is at 0."""
    kind: str
    notes: list[str]


def read_layer_file(path: Path) -> LayerFile:
    try:
        return _read(read_levels(read_lines(path)), path.suffix.lower() in _TAUP_ENDINGS)
    except FieldError as error:
        raise InputError(str(error), path, error.line or None) from None


def _read(levels: list[Level], is_named_as_taups: bool) -> LayerFile:
    """TauP's rows are points on a curve, and so give each discontinuity's depth twice."""
    if levels[0].depth > 0:
        raise FieldError(
            f"the first layer's top is at {levels[0].depth:g} km; it must be at 0, or above", levels[0].line
        )
    is_curve = is_named_as_taups or any(above.depth == below.depth for above, below in pairwise(levels))
    notes = ["the water at the top is left out"] * (levels[0].vs == 0)
    solid = list(takewhile(lambda it: it.vs != 0, dropwhile(lambda it: it.vs == 0, levels)))
    if not solid:
        raise FieldError("every S velocity is 0", levels[0].line)
    if not is_curve and solid[-1] is not levels[-1]:
        raise FieldError("the S velocity is 0", levels[levels.index(solid[-1]) + 1].line)
    tops = [
        it for it in (_merged(_with_moho(list(_steps(solid)))) if is_curve else solid) if it.depth < _DEEPEST
    ] or solid[:1]
    above_sea = sum(level.depth <= 0 for level in tops[1:])
    if above_sea:
        notes.append("layers wholly above sea level are left out, and the next reaches up to the stations")
    tops = [replace(tops[above_sea], depth=0.0, mark=""), *tops[above_sea + 1 :]]
    if len(tops) > limits.LAYERS:
        raise FieldError(f"the model comes to more than the limit of {limits.LAYERS} layers", tops[limits.LAYERS].line)
    return LayerFile(tops, "a TauP model" if is_curve else "a table of layers", notes)


def _steps(points: list[Level]) -> Iterator[Level]:
    """Each gradient as layers that have the velocity of their middle. The last point is the half-space."""
    mark = ""
    for above, below in pairwise(points):
        mark = above.mark or mark
        if above.depth >= _DEEPEST:
            yield above
            return
        if below.depth - above.depth < _THINNEST:
            continue
        count = max(1, math.ceil(abs(below.vp - above.vp) / (_STEP if above.depth < _CRUST else _LARGE_STEP)))
        for step in range(count):
            share = (step + 0.5) / count
            vs = above.vs and below.vs and above.vs + share * (below.vs - above.vs)
            top = above.depth + step / count * (below.depth - above.depth)
            yield Level(above.line, top, above.vp + share * (below.vp - above.vp), vs, mark)
            mark = ""
    yield replace(points[-1], mark=points[-1].mark or mark)


def _merged(tops: list[Level]) -> list[Level]:
    """Some models have a point every few km. A merged layer keeps the time of a vertical ray."""
    groups: list[list[tuple[Level, float]]] = []
    for level, below in pairwise(tops):
        first = groups[-1][0][0] if groups else None
        alike = _ALIKE if first is None or first.depth < _LID else _ALIKE_BELOW
        if not first or level.mark or max(abs(level.vp - first.vp), abs((level.vs or 0) - (first.vs or 0))) >= alike:
            groups.append([])
        groups[-1].append((level, below.depth - level.depth))
    merged = []
    for group in groups:
        top, weights = group[0][0], [thickness for _, thickness in group]
        vs = top.vs and harmonic_mean([level.vs or 0 for level, _ in group], weights)
        merged.append(replace(top, vp=harmonic_mean([level.vp for level, _ in group], weights), vs=vs))
    return [*merged, tops[-1]]


def _with_moho(tops: list[Level]) -> list[Level]:
    """A .tvel file cannot name it, so it is where Vp reaches the mantle's."""
    moho = next((level for level in tops if level.vp >= _MANTLE_VP), None)
    if any(level.mark == MOHO for level in tops):
        return tops
    return [replace(level, mark=MOHO) if level is moho else level for level in tops]
