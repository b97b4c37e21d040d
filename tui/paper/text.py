"""The bulletin as plain text."""

import textwrap
from collections.abc import Iterator

from rich.cells import cell_len

from ...engine.review.seismicity import Seismicity
from . import contents
from .contents import Row, Table
from .figures import plain

_WIDTH = 79


def bulletin_text(found: Seismicity) -> str:
    return "".join(f"{line.rstrip()}\n" for line in _lines(found))


def _lines(found: Seismicity) -> Iterator[str]:
    yield from (contents.TITLE.upper(), plain(contents.subtitle(found)), "")
    for label, text in contents.summary(found).items():
        yield from _wrapped(text, f"{label:12}")
    if cautions := contents.cautions(found):
        yield from ("", *(line for caution in cautions for line in _wrapped(caution)))
    for table in (contents.review_table(found), contents.magnitude_table(found)):
        yield from ("", *_table(table)) if table.rows else ()
    if found.events:
        yield from _section("Events", contents.event_table(found), contents.EVENTS_KEY)
    if found.stations:
        yield from _section("Stations", contents.station_table(found), contents.STATIONS_KEY)
    if found.faults:
        yield from ("", "STATION FAULTS", "", *(plain(str(fault)) for fault in found.faults))


def _section(heading: str, table: Table, key: str) -> list[str]:
    return ["", heading.upper(), "", *_table(table), "", *_wrapped(key)]


def _table(table: Table) -> Iterator[str]:
    """Rich's tables would take minutes over 100,000 rows."""
    rows = [Row([column.title for column in table.columns]), *table.rows]
    widths = [max(cell_len(plain(row.cells[at])) for row in rows) for at in range(len(table.columns))]
    for row in rows:
        cells = []
        for text, column, width in zip(map(plain, row.cells), table.columns, widths, strict=True):
            blanks = " " * (width - cell_len(text))
            cells.append(blanks + text if column.is_number else text + blanks)
        yield "  ".join(cells)
        yield from _wrapped(row.remarks, "    ") if row.remarks else ()


def _wrapped(text: str, start: str = "") -> list[str]:
    return textwrap.wrap(plain(text), _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
