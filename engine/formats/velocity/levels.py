"""A model's rows, from a table with a header or from bare numbers."""

import re
from dataclasses import dataclass, replace
from itertools import accumulate
from statistics import median

from ...model.velocity import CONRAD, MOHO
from ..columns import FieldError, at_line
from ..delimited import COMMENT, Column, NoHeaderError, Numbers, Row, Table, read_table

_TOP = Column("depth", ("top", "topdepth", "depthtop", "depthtotop", "layertop", "ztop", "depth", "dep", "z"))
_THICKNESS = Column("thickness", ("thickness", "thick", "h"))
_VP = Column("P velocity", ("vp", "pvelocity", "velocityp", "pvel", "velp", "pwavevelocity", "p", "velocity"), True)
_VS = Column("S velocity", ("vs", "svelocity", "velocitys", "svel", "vels", "swavevelocity", "s"))
_RATIO = Column("Vp/Vs", ("vpvs", "vpvsratio", "ratio"))
_MARK = Column("mark", ("mark", "interface", "boundary", "discontinuity", "label"))
_NUMERIC = (_TOP, _THICKNESS, _VP, _VS, _RATIO)

_MARKS = {"n": MOHO, "moho": MOHO, "mantle": MOHO, "b": CONRAD, "conrad": CONRAD}
_NUMBER = re.compile(r"[+−-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_TITLE_LINES = 20
_FASTEST, _EARTH = 20.0, 6400.0
_USUAL_RATIOS = (1.5, 2.1)
# No rock below this many km is as slow as this many km/s.
_MANTLE_DEPTH, _MANTLE_VP = 100.0, 6.8


@dataclass(frozen=True, slots=True)
class Level:
    """The velocities at a depth, in km and km/s."""

    line: int
    depth: float
    vp: float
    vs: float | None
    mark: str = ""


def read_levels(lines: list[str]) -> list[Level]:
    if any(line.strip().lower() in _MARKS for line in lines):
        return _levels(_bare_table(lines))
    try:
        table = read_table(lines, (*_NUMERIC, _MARK))
    except NoHeaderError:
        table = None
    # The two titles of a .tvel file may well say "P" and "depth".
    is_header = table and (_TOP in table or _THICKNESS in table) and not all(row.fault for row in table.rows)
    if table and not is_header and len(table.units) > 1 and table.rows and not table.rows[0].fault:
        raise FieldError("the header has no column for the depth of each layer's top, or its thickness", table.line)
    return _levels(table if table and is_header else _bare_table(lines))


def _bare_table(lines: list[str]) -> Table:
    """Without a header, the depths are the column that starts at 0 or above; Vp and any Vs are the first two others."""
    rows: list[tuple[int, list[str], str]] = []
    mark = ""
    for number, line in enumerate(lines, 1):
        cells = _cells(COMMENT.split(line)[0].partition("//")[0])
        word = cells.pop().lower() if cells and not _NUMBER.fullmatch(cells[-1]) else ""
        if len(cells) > 1 and all(map(_NUMBER.fullmatch, cells)):
            rows.append((number, cells, _MARKS.get(word, mark)))
            mark = ""
        elif not cells:  # TauP names a discontinuity on a line of its own.
            mark = _MARKS.get(word, mark) if rows else ""
        elif rows or (_NUMBER.fullmatch(cells[0]) and any(map(_NUMBER.fullmatch, cells[1:2] + cells[1:][-1:]))):
            raise FieldError(f"expected a depth and velocities, found {line.strip()[:60]!r}", number)
        elif number > _TITLE_LINES:
            break
    if not rows:
        raise FieldError("is not a velocity model: no rows of a depth and Vp, under a header or without one")
    line, first, _ = rows[0]
    depth = next((at for at, cell in enumerate(first[:3]) if _float(cell) <= 0), None)
    if depth is None:
        raise FieldError(
            "no column starts at a depth of 0; add a header, such as `depth vp vs` or `thickness vp`", line
        )
    columns = [_VP, _VS]
    columns.insert(depth, _TOP)
    if uneven := next((row for row in rows if min(len(row[1]), 3) != min(len(first), 3)), None):
        raise FieldError(f"the row has {len(uneven[1])} numbers, and the first {len(first)}", uneven[0])
    named = [Row(number, {**dict(zip(columns, cells, strict=False)), _MARK: mark}) for number, cells, mark in rows]
    if all(row[_VS] and _USUAL_RATIOS[0] <= _float(row[_VS]) <= _USUAL_RATIOS[1] for row in named):
        raise FieldError("the third column may be Vs or Vp/Vs; add a header: `depth vp vs` or `depth vp vp/vs`", line)
    ratios = [_float(row[_VP]) / vs for row in named if len(first) == len(columns) and (vs := _float(row[_VS]))]
    if ratios and median(ratios) > 1 and not _USUAL_RATIOS[0] <= median(ratios) <= _USUAL_RATIOS[1]:
        cause = f"as Vs, the third column would give a Vp/Vs of {median(ratios):.2f}"
        raise FieldError(f"{cause}; add a header, such as `depth vp vs` or `depth vp density`", line)
    return Table(line, dict.fromkeys(columns[: len(first)], ""), named)


def _cells(line: str) -> list[str]:
    """A comma parts cells only where nothing else does."""
    line = line.replace('"', "").strip()
    cells = re.findall(r"[^\s;|]+", line)
    return re.findall(r"[^\s,]+", line) if len(cells) == 1 or re.search(r",\s|,\S*,", " ".join(cells)) else cells


def _float(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-"))


def _levels(table: Table) -> list[Level]:
    numbers, length = Numbers(table.cells(*_NUMERIC)), _TOP if _TOP in table else _THICKNESS
    levels = []
    for row in table.rows:
        with at_line(row.line):
            levels.append(_level(row, numbers, length, is_last=row is table.rows[-1]))
    if not levels:
        raise FieldError("the table has no layers", table.line)
    per_km = 1000 if table.units[length] == "m" else 1000 / 0.3048 if table.units[length] == "ft" else 1
    in_metres = table.units[_VP] == "m/s" or (not table.units[_VP] and levels[0].vp > _FASTEST * 10)
    per_km_s = 1000 if in_metres else 1
    depths = [level.depth / per_km for level in levels]
    if length is _THICKNESS:
        depths = list(accumulate(depths[:-1], initial=0.0))
    levels = [
        replace(level, depth=depth, vp=level.vp / per_km_s, vs=level.vs and level.vs / per_km_s)
        for level, depth in zip(levels, depths, strict=True)
    ]
    is_slow = any(level.depth > _MANTLE_DEPTH and level.vp < _MANTLE_VP for level in levels)
    if not table.units[length] and len(levels) > 1 and (in_metres or is_slow):
        name = length.name
        cause = f"the {name} may be in metres or in km; call the column {name}_m or {name}_km in a header"
        raise FieldError(cause, table.line)
    return [_checked(level, above) for level, above in zip(levels, [None, *levels], strict=False)]


def _level(row: Row, numbers: Numbers, length: Column, is_last: bool) -> Level:
    if row.fault:
        raise FieldError(row.fault)
    depth = 0.0 if is_last and length is _THICKNESS else numbers.read(row[length], length.name)
    vp, vs = numbers.read(row[_VP], _VP.name), numbers.read(row[_VS], _VS.name) if row[_VS] else None
    if vs is None and row[_RATIO]:
        if (ratio := numbers.read(row[_RATIO], _RATIO.name)) <= 1:
            raise FieldError(f"the Vp/Vs, {ratio:g}, is not over 1")
        vs = vp / ratio
    return Level(row.line, depth, vp, vs, _MARKS.get(row[_MARK].lower(), ""))


def _checked(level: Level, above: Level | None) -> Level:
    if not 0.01 <= level.vp <= _FASTEST:
        raise FieldError(f"the P velocity, {level.vp:g} km/s, is not between 0.01 and {_FASTEST:g}", level.line)
    if level.vs is not None and not (level.vs == 0 or 0.01 <= level.vs < level.vp):
        raise FieldError(f"the S velocity, {level.vs:g} km/s, is not between 0.01 and the P velocity", level.line)
    if abs(level.depth) > _EARTH:
        raise FieldError(f"the depth, {level.depth:g} km, is not within the Earth", level.line)
    if above and level.depth < above.depth:
        raise FieldError(f"the depth, {level.depth:g} km, lies above that of the row before", level.line)
    if above and (above.vs is None) != (level.vs is None):
        raise FieldError("give an S velocity in every row, or in none", level.line)
    return level
