"""How commands speak and end."""

import sys
from pathlib import Path

from ...engine.files.text import printable

SOME_FAILED, UNUSABLE = 1, 2


def say(message: str) -> None:
    """A note or an error, on standard error. It may quote a file, so nothing in it may act on the terminal."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def where_it_is(out: Path, in_place: bool) -> str:
    return f"the base is changed in place, and {out} keeps its old files" if in_place else f"the output is in {out}"
