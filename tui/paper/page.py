"""The bulletin as one HTML file, which runs nothing and fetches nothing."""

from base64 import b64encode
from collections.abc import Iterator
from html import escape

from ...engine.review.seismicity import Seismicity
from . import contents
from .contents import Row, Table, counted
from .epicentres import Map, maps_of
from .figures import plain

_ROWS_AT_ONCE = 2000
"""A longer table comes in parts that open on a click, since a browser lays out only what is open."""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 62rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h1 { margin: 0; font-size: 1.9rem }
h2 { margin: 2rem 0 .6rem; font-size: 1.2rem; border-bottom: 1px solid #1a1a1a; break-after: avoid }
header p { margin: 0; font-size: 1.1rem }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1.5rem }
dt { font-weight: 600 }
dd, figure { margin: 0 }
figure { break-inside: avoid; margin-bottom: 1rem }
img { width: 100% }
header p, figcaption, .key, .remarks { color: #555 }
figcaption, .key, .remarks, table { font-size: .875rem }
.caution { border-left: 4px solid #b35806; padding-left: .6rem }
.counts { display: flex; flex-wrap: wrap; gap: 1rem 3rem; align-items: start }
.table { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .5rem; text-align: right; white-space: pre }
th { border-bottom: 1px solid #888 }
tr { break-inside: avoid }
tr + tr:not(.remarks) { border-top: 1px solid #e6e6e6 }
.text { text-align: left }
.remarks td { text-align: left; white-space: normal; padding: 0 .5rem .25rem 2rem }
summary { cursor: pointer }
@media print { body { margin: 0; font-size: 10pt } table, .remarks { font-size: 8pt } .table { overflow: visible } }
"""


def bulletin_page(found: Seismicity) -> str:
    return "\n".join(_lines(found)) + "\n"


def _tag(name: str, text: str, style: str = "") -> str:
    """All text reaches the page through here."""
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{escape(plain(text))}</{name}>"


def _lines(found: Seismicity) -> Iterator[str]:
    subtitle = contents.subtitle(found)
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield from (_tag("title", f"{contents.TITLE}: {subtitle}"), f"<style>{_STYLE}</style>\n</head>\n<body>")
    yield f"<header>{_tag('h1', contents.TITLE)}{_tag('p', subtitle)}</header>"
    yield from (_tag("h2", "Summary"), "<dl>")
    yield from (_tag("dt", label) + _tag("dd", text) for label, text in contents.summary(found).items())
    yield from ("</dl>", *(_tag("p", caution, "caution") for caution in contents.cautions(found)))
    if found.events:
        tables = (it for it in (contents.review_table(found), contents.magnitude_table(found)) if it.rows)
        yield from ('<div class="counts">', *(line for table in tables for line in _table(table)), "</div>")
        yield from (_tag("h2", "Map"), *_maps(found))
        yield from (
            _tag("h2", "Events"),
            _tag("p", contents.EVENTS_KEY, "key"),
            *_in_parts(contents.event_table(found)),
        )
    if found.stations:
        yield from (_tag("h2", "Stations"), _tag("p", contents.STATIONS_KEY, "key"))
        yield from _table(contents.station_table(found))
    if found.faults:
        yield from (_tag("h2", "Station faults"), "<ul>", *(_tag("li", str(fault)) for fault in found.faults), "</ul>")
    yield "</body>\n</html>"


def _maps(found: Seismicity) -> Iterator[str]:
    maps = maps_of(found)
    if not maps:
        yield _tag("p", "No event has a sound epicentre.")
    for shown in maps:
        image = f'<img alt="Map of epicentres" src="data:image/svg+xml;base64,{b64encode(shown.svg()).decode()}">'
        yield f"<figure>{image}{_tag('figcaption', _caption(found, shown, maps[-1]))}</figure>"


def _caption(found: Seismicity, shown: Map, whole: Map) -> str:
    said = f"{counted(len(shown.events), 'epicentre')} and {counted(len(shown.stations), 'station')}"
    if shown is not whole:
        return f"{said}. The next map also has those that lie farther out."
    unplaced = {"event": len(found.events) - len(shown.events), "station": len(found.stations) - len(shown.stations)}
    missing = " and ".join(counted(count, noun) for noun, count in unplaced.items() if count)
    rough = sum(not row.station for row in shown.stations)
    said += f". Not shown, for want of a sound position: {missing}" * bool(missing)
    said += f". Placed roughly, by the readings' distances and azimuths: {counted(rough, 'station')}" * bool(rough)
    return f"{said}. The projection is azimuthal equidistant."


def _in_parts(table: Table) -> Iterator[str]:
    if len(table.rows) <= _ROWS_AT_ONCE:
        yield from _table(table)
        return
    for first in range(0, len(table.rows), _ROWS_AT_ONCE):
        rows = table.rows[first : first + _ROWS_AT_ONCE]
        label = f"{rows[0].cells[0]} to {rows[-1].cells[0]}: {counted(len(rows), 'event')}"
        yield from (f"<details>{_tag('summary', label)}", *_table(Table(table.columns, rows)), "</details>")


def _table(table: Table) -> Iterator[str]:
    styles = ["" if column.is_number else "text" for column in table.columns]

    def cells(name: str, row: Row) -> str:
        return "".join(_tag(name, text, style) for text, style in zip(row.cells, styles, strict=True))

    yield f'<div class="table"><table><thead><tr>{cells("th", Row([it.title for it in table.columns]))}</tr></thead>'
    for row in table.rows:
        yield f"<tr>{cells('td', row)}</tr>"
        if row.remarks:
            yield f'<tr class="remarks"><td colspan="{len(styles)}">{_tag("span", row.remarks)}</td></tr>'
    yield "</table></div>"
