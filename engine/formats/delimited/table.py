"""Finds a table's header and separator, and gives each row's cells by column."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...model import limits
from ..columns import FieldError

_WIDE_GAP, _ANY_GAP = "  ", " "
_SEPARATORS = ("|", "\t", ";", ",", _ANY_GAP, _WIDE_GAP)
COMMENT = re.compile(r"#(?!N/A|NAME\?|(?:VALUE|REF|NUM|NULL|DIV/0)!)")
"""What a spreadsheet writes for a failed formula is none: its row must not vanish."""
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_TITLE_LINES = 100
_MOST_COLUMNS = 200
_NOTHING = {"", "-", "--", "n/a", "#n/a", "nan", "nat", "null", "none"}
_UNITS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres", "masl", "m asl", "m a s l"), "m"),
    **dict.fromkeys(("km", "kilometers", "kilometres"), "km"),
    **dict.fromkeys(("ft", "feet"), "ft"),
    **dict.fromkeys(("m s", "m sec", "ms", "mps", "m s 1"), "m/s"),
    **dict.fromkeys(("km s", "km sec", "kms", "kmps", "km s 1"), "km/s"),
    **dict.fromkeys(("deg", "degree", "degrees", "dd", "decimal degrees", "wgs84", "utc", "gmt"), ""),
    **{f"{degrees}{letter}": letter.upper() for degrees in ("", "deg ") for letter in "nsew"},
}
# Between blanks, a unit belongs to the heading before it and a time of day to the date before it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]{0,20}[)\]]| \d\d?:\d\d\S*(?: [AP]M\b)?)?)')


@dataclass(frozen=True)
class Column:
    name: str
    headings: tuple[str, ...]
    """In lower case and without blanks or marks. Where a table has several of them, the earliest counts."""
    required: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[Column, str]
    fault: str = ""
    """Why its cells may not be under their headings."""

    def __getitem__(self, column: Column) -> str:
        """Empty if the table has no such column, or the cell says that there is no value."""
        text = self.cells.get(column, "")
        return "" if text.lower() in _NOTHING and not column.required else text


@dataclass(frozen=True)
class Table:
    line: int
    """The header's."""
    units: dict[Column, str]
    """For each column that was found: m, km, ft, m/s, km/s, N, S, E or W; empty if its heading names none."""
    rows: list[Row]

    def __contains__(self, column: Column) -> bool:
        return column in self.units

    def cells(self, *columns: Column) -> Iterator[tuple[int, str]]:
        """Those that hold something, each with its line."""
        return ((row.line, row[column]) for row in self.rows if not row.fault for column in columns if row[column])


class NoHeaderError(FieldError):
    """No line names all the required columns. `line` is the one that names the most, or 0 if none names any."""


def read_table(lines: Sequence[str], columns: Sequence[Column]) -> Table:
    """Titles above the header, empty rows, comments and columns that were not asked for are passed over."""
    if len(lines) > limits.TABLE_ROWS:
        raise FieldError(f"the table has more than the limit of {limits.TABLE_ROWS:,} rows")
    at, separator = _find_header(lines, columns)
    header = _split(lines[at], separator)
    places = _places(header, columns, at + 1)
    units = {column: _heading(header[place], column)[1] for column, place in places.items()}
    rows = []
    for number, cells in _records(lines, at + 1, separator):
        named = {column: cells[place] if place < len(cells) else "" for column, place in places.items()}
        if not rows and (stated := _units_in(named)):
            units |= stated
        elif cells != header:  # Files that were joined repeat it.
            rows.append(Row(number, named, _misfit(cells, header, separator)))
    return Table(at + 1, units, rows)


def _find_header(lines: Sequence[str], columns: Sequence[Column]) -> tuple[int, str]:
    """The line and separator that give the most columns, and of those the last: a title may use the same words."""

    def merit(choice: tuple[int, str]) -> tuple[int, int, int, int]:
        at, separator = choice
        header = _split(lines[at], separator)
        names = {name for cell in header[:_MOST_COLUMNS] for name in _meanings(cell)}
        found = [column for column in columns if not names.isdisjoint(column.headings)]
        below = next(_records(lines[: at + _TITLE_LINES], at + 1, separator), (0, []))[1]
        return sum(column.required for column in found), len(found), len(below) == len(header), at

    wordy = (at for at, line in enumerate(lines[:_TITLE_LINES]) if re.search(r"[^\W\d]{2}", line))
    choices = [(at, it) for at in wordy for it in _SEPARATORS if it in lines[at] or it == _ANY_GAP]
    at, separator = max(choices, key=merit, default=(0, ""))
    header = _split(lines[at], separator) if choices else []
    lacking = [it for it in columns if it.required and all(_heading(cell, it)[0] < 0 for cell in header)]
    if not lacking:
        return at, separator
    if not choices or merit((at, separator))[1] < 2:
        raise NoHeaderError(f"no line names the columns {', '.join(it.name for it in columns if it.required)}")
    raise NoHeaderError(f"the header has no column for the {' or the '.join(it.name for it in lacking)}", at + 1)


def _places(header: list[str], columns: Sequence[Column], line: int) -> dict[Column, int]:
    places = {}
    for column in columns:
        ranked = sorted((rank, at) for at, cell in enumerate(header) if (rank := _heading(cell, column)[0]) >= 0)
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            one, other = (header[at] for _, at in ranked[:2])
            raise FieldError(f"both {one!r} and {other!r} could be the {column.name}; rename one", line)
        if ranked:
            places[column] = ranked[0][1]
    return places


def _heading(cell: str, column: Column) -> tuple[int, str]:
    """Which of the column's headings this is, or -1; and its unit."""
    fitting = ((column.headings.index(name), unit) for name, unit in _meanings(cell).items() if name in column.headings)
    return next(fitting, (-1, ""))


@lru_cache(1024)
def _meanings(cell: str) -> dict[str, str]:
    """Each way to take a heading for a name and a unit. A remark in brackets need not be a unit."""
    words, before_bracket = _words(cell), len(_words(re.split(r"[(\[]", cell)[0]))
    meanings = {}
    for count in range(min(len(words), 4), 0, -1):
        rest = " ".join(words[count:]).removeprefix("in ")
        if not rest or rest in _UNITS or count == before_bracket:
            meanings["".join(words[:count])] = _UNITS.get(rest) or _UNITS.get(rest.partition(" ")[0], "")
    return meanings


def _words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text[:80]).encode("ascii", "ignore").decode()
    return re.findall("[a-z0-9]+", plain.lower())


def _units_in(cells: dict[Column, str]) -> dict[Column, str]:
    """Of a row that holds units and nothing else."""
    spelt = {column: " ".join(_words(text)) for column, text in cells.items()}
    return {it: _UNITS[text] for it, text in spelt.items() if text} if {*spelt.values()} <= {"", *_UNITS} else {}


def _records(lines: Sequence[str], start: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds something, with its line. A quoted cell may run over several lines."""
    at = start
    while at < len(lines):
        number, text, at = at + 1, lines[at], at + 1
        if COMMENT.match(text.lstrip()):
            continue
        if text.count('"') % 2 and re.search(rf'(^|{re.escape(separator)})"[^"]*$', text):
            ahead = range(at, min(at + _TITLE_LINES, len(lines)))
            if (last := next((it for it in ahead if '"' in lines[it]), None)) and lines[last].count('"') % 2:
                text, at = " ".join([text, *lines[at : last + 1]]), last + 1
        if re.search(r"\w", text):
            yield number, _split(text, separator)


def _split(line: str, separator: str) -> list[str]:
    line = line.translate(_FULL_WIDTH) if separator.strip(" ") else line.translate(_FULL_WIDTH).strip()
    line = line.lstrip("# ") if COMMENT.match(line) else line
    if separator == _ANY_GAP:
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if separator == _WIDE_GAP:
        return re.split(r"\s{2,}", line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _misfit(cells: list[str], header: list[str], separator: str) -> str:
    """Between blanks, an empty cell cannot be seen and shifts the rest; only the last may be left out."""
    is_short = len(cells) < len(header) - 1 and not separator.strip(" ")
    if is_short or any(cells[len(header) :]):
        return f"the row has {len(cells)} cells, and the header {len(header)}"
    return ""
