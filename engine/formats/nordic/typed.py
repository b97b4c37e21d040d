"""An event's text as a person has edited it. A slip of one column can make a valid line of another meaning."""

from collections.abc import Sequence

from ...model import Event
from ...model.errors import InputError
from ..columns import FieldError, at_line
from .layout import BLANK, BODY, PHASE_TYPES, TYPE, WIDTH, Header, Identity, as_text, in_columns, layout_of
from .outline import Outline, has_clock, is_blank, is_header, outline_of, without_points
from .reader import parse_lines
from .writer import line_end


def rows_of(event: Event) -> list[str]:
    """Its lines as letters, for an editor."""
    return [as_text(line).rstrip("\r\n") for line in event.lines]


def trimmed(rows: Sequence[str]) -> list[str]:
    """Without the blanks that editors add or strip unasked."""
    return [row.rstrip() for row in rows if not is_blank(row)]


def read_typed(rows: Sequence[str], shown: Event) -> Event:
    """The event in these rows, which began as `rows_of(shown)`. Raises InputError, which counts rows from 1."""
    known = {row.rstrip(): line for row, line in zip(rows_of(shown), shown.lines, strict=True)}
    end, before = line_end(shown.lines[0]), outline_of(shown.lines)
    written = [at for at, row in enumerate(rows) if not is_blank(row)]
    if not written:
        raise InputError("the text is empty")
    lines = [known.get(row.rstrip()) or _stored(row) + end for row in rows[written[0] : written[-1] + 1]]
    changed = [at for at, line in enumerate(lines) if line not in known.values()]
    try:
        _refuse_several_events(lines)
        for at in changed:
            with at_line(at + 1):
                _refuse_slip(in_columns(lines[at]), before)
        typed, outline = parse_lines((*lines, known.get("", BLANK + end)), first_line=written[0] + 1)
        _refuse_other_id(outline, before)
        _refuse_misplaced_numbers(typed, outline, before, changed)
    except FieldError as error:
        raise InputError(str(error), line=written[0] + error.line) from None
    return typed


def _stored(row: str) -> str:
    """SEISAN counts bytes, so a letter takes one if it can, and otherwise the blanks give way."""
    row = row.replace("\N{NO-BREAK SPACE}", " ").rstrip(" \t").ljust(WIDTH)
    wide = row.rstrip().encode(errors="replace")
    if len(row.rstrip()) < len(wide) == WIDTH:  # It was in UTF-8, and counted by bytes.
        return wide.decode("latin-1")
    if max(row) <= "\xff":
        return row
    body = row[: BODY.last].rstrip().encode(errors="replace")
    fits = len(row) == WIDTH and len(body) <= BODY.last and row[-1].isascii()
    return (body.ljust(BODY.last) + row[-1].encode() if fits else wide).decode("latin-1")


def _refuse_several_events(lines: Sequence[str]) -> None:
    if (blank := next((at for at, line in enumerate(lines) if is_blank(line)), None)) is None:
        return
    after = next(at for at in range(blank, len(lines)) if not is_blank(lines[at]))
    if TYPE.text(line := in_columns(lines[after])) == "1" or is_header(line):
        raise FieldError("a second event starts here, and the text may hold only one", after + 1)
    raise FieldError("a blank line ends an event, so none may stand inside it", blank + 1)


def _refuse_slip(line: str, before: Outline) -> None:
    if "\t" in line:
        raise FieldError("Nordic counts columns, so this tab must become blanks")
    if min(line) < " ":
        raise FieldError(f"column {line.index(min(line)) + 1} holds a control character")
    if len(line) > max(map(len, before.lines)):
        raise FieldError(f"the line is {len(line)} columns long; its type must stand in column {WIDTH}")
    starts = {before.lines[at][: len(" STAT SP")] for at in before.phases}
    if TYPE.text(line) not in PHASE_TYPES and line.startswith(tuple(starts)) and line[-3:].strip().isdecimal():
        raise FieldError(f"the phase line runs into column {WIDTH}; part of it has moved to the right")


def _refuse_other_id(outline: Outline, before: Outline) -> None:
    def ids(it: Outline) -> dict[int, str]:
        return {at: Identity.id.text(line) for at, line in enumerate(it.lines) if TYPE.text(line).upper() == "I"}

    old, new = list(ids(before).values()), ids(outline)
    if list(new.values()) == old:
        return
    at = next((at for at, found in new.items() if found not in old[:1]), max(new, default=outline.header))
    what = f"must stay {old[0]}, in columns 61-74 of one type I line" if old else "is given when the event is written"
    raise FieldError(f"the event's ID {what}", at + 1)


def _refuse_misplaced_numbers(typed: Event, outline: Outline, before: Outline, changed: Sequence[int]) -> None:
    """Files from elsewhere are read more leniently, so whatever was there before may stay."""

    def clock_in(line: str) -> str:
        layout = layout_of(line, outline.nordic2)
        return line[layout.hour.first - 1 : layout.seconds.last]

    if outline.header in changed:
        with at_line(outline.header + 1):
            _refuse_bad_header(typed, outline.lines[outline.header], before.lines[before.header])
    clocks = {clock_in(before.lines[at]) for at in before.phases}
    for at in (at for at in changed if at in outline.phases):
        line, layout = outline.lines[at], layout_of(outline.lines[at], outline.nordic2)
        if not has_clock(line, layout) and clock_in(line) not in clocks:
            columns = f"columns {layout.hour.first}-{layout.seconds.last}"
            cause = f"a phase line needs a time such as 0514 13.25 in {columns}, and any other its type in column 80"
            raise FieldError(cause, at + 1)
    if whole := [number for number in without_points(outline) if number not in without_points(before)]:
        at = next((at for at in changed if whole[0].split()[-1] in outline.lines[at]), outline.header)
        raise FieldError(f"the {whole[0]} needs a decimal point, or SEISAN would supply one", at + 1)


def _refuse_bad_header(typed: Event, line: str, old: str) -> None:
    if TYPE.text(old) == "1" and TYPE.text(line) != "1":
        raise FieldError(f"the 1 must stand in column {WIDTH}; part of the line has moved to the left")
    if Header.latitude.raw(line) != Header.latitude.raw(old):
        Header.latitude.within(line, -90, 90)
    if typed.origin is None and (Header.latitude.text(line) or Header.longitude.text(line)):
        raise FieldError("an epicentre needs both a latitude and a longitude")
    for value, *_ in Header.magnitudes:
        if value.raw(line) != value.raw(old):
            value.within(line, -9, 10)
