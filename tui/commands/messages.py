"""How commands speak and end."""

import sys

from ...engine.files.text import printable

SOME_FAILED, UNUSABLE = 1, 2


def say(message: str) -> None:
    """A note or an error, on standard error. It may quote a file, so nothing in it may act on the terminal."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)
