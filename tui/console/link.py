"""Two repairs to Textual for a poor link. Both reach into its private parts, and tests in a real terminal hold them."""

import re
from encodings import utf_8
from typing import Any

from rich.console import Console
from rich.control import Control
from textual._compositor import ChopsUpdate

# The oldest form of mouse report: three raw bytes, which would read as keys or as broken UTF-8.
_RAW_MOUSE_REPORT = re.compile(rb"\x1b\[M...", re.DOTALL)


class TightUpdate(ChopsUpdate):
    """Sends only the cells that changed. Textual's own update resends each row from its left edge."""

    def render_segments(self, console: Console) -> str:
        parts = []
        for y, first, stop in self.spans:
            for end, (x, strip) in zip(self.chop_ends[y], self.chops[y].items(), strict=False):
                if strip is not None and x < stop and end > first:
                    start = max(x, first)
                    parts += [
                        Control.move_to(start, y).segment.text,
                        strip.crop(start - x, min(end, stop) - x).render(console),
                    ]
        return "".join(parts)


class _LenientDecoder(utf_8.IncrementalDecoder):
    def __init__(self) -> None:
        super().__init__(errors="ignore")

    def decode(self, input: Any, final: bool = False) -> str:
        return super().decode(_RAW_MOUSE_REPORT.sub(b"", bytes(input)), final)


def tolerate_any_bytes() -> None:
    """After a tmux reattach a terminal can send bytes that are not UTF-8, and Textual's decoder would end the app."""
    from textual.drivers import linux_driver

    setattr(linux_driver, "getincrementaldecoder", lambda encoding: _LenientDecoder)  # noqa: B010
