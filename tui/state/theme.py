"""A theme gives each ink a style."""

import os
from dataclasses import dataclass
from itertools import groupby

from rich.errors import StyleSyntaxError
from rich.segment import Segment
from rich.style import Style

from ...engine.model.errors import InputError
from ..plots.glyphs import to_ascii
from ..plots.sheet import Ink, Line
from .data_files import lineage

_BACKDROPS = ("background", "highlight")
_NO_COLOUR = "monochrome"


@dataclass(frozen=True)
class Theme:
    name: str
    styles: dict[str, Style]

    def segments(self, line: Line, ascii_only: bool) -> list[Segment]:
        text, at, segments = to_ascii(line.text) if ascii_only else line.text, 0, []
        for ink, cells in groupby(line.inks):
            end = at + len(list(cells))
            segments.append(Segment(text[at:end], self.styles[ink]))
            at = end
        return segments


def load_theme(name: str, with_background: bool = True) -> Theme:
    """NO_COLOR beats any choice. Printed output keeps the terminal's own background."""
    inks = {ink.name.lower(): ink for ink in Ink}
    given = dict.fromkeys([*inks, *_BACKDROPS], Style())
    for path, content in lineage("themes", name):
        for key, value in content.items():
            if key not in given:
                raise InputError(f"unknown ink {key!r}; a theme can set {', '.join(given)}", path)
            try:
                given[key] = Style.parse(str(value))
            except StyleSyntaxError as error:
                raise InputError(f"{key}: {error}", path) from None
    if os.environ.get("NO_COLOR") and name != _NO_COLOUR:
        return load_theme(_NO_COLOUR, with_background)
    base = given["background"] + given["text"] if with_background else Style()
    styles = {ink.value: base + given[key] if with_background or key != "text" else base for key, ink in inks.items()}
    return Theme(name, styles | {ink.upper(): style + given["highlight"] for ink, style in styles.items()})
