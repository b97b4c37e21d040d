"""`pickdeck review`."""

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from ...engine.model.errors import PickdeckError
from .flags import FOR_PICKING, Flags, InPlace, settings_from, with_flags
from .messages import say, where_it_is

if TYPE_CHECKING:
    from ...engine.settings import Settings


@with_flags(*FOR_PICKING, "layout", "keep_manual", "operator", "theme", "keys", "ascii")
def review(flags: Flags, in_place: InPlace = False) -> None:
    """Review a catalogue in the console. Press ? there for the keys.

    Each action is stored at once, and a restart resumes where you were.
    """
    settings = settings_from(**flags, in_place=in_place)
    if progress := run_console(settings, in_place=in_place):
        with suppress(OSError):  # The link may have dropped.
            say(f"{progress}; {where_it_is(settings.general.out, in_place)}. The same command resumes.")


def require_terminal() -> None:
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise PickdeckError(
            "the console needs a terminal (over SSH, try ssh -t). "
            "Without one, `pickdeck pick` picks a catalogue and `pickdeck show` prints an event"
        )


def run_console(settings: "Settings", greeting: str = "", in_place: bool = False) -> str:
    """Returns how far the review has got, in words."""
    require_terminal()
    from ..app.review_app import ReviewApp

    # Exported by some shells, these would hold the console at one size whatever the window does.
    for name in ("COLUMNS", "LINES") if all(os.get_terminal_size()) else ():
        os.environ.pop(name, None)
    # The workers give way to the keyboard sooner than Python's usual 5 ms.
    sys.setswitchinterval(0.001)
    app = ReviewApp(settings, greeting, in_place)
    app.run()
    if app.failure:
        raise app.failure
    if app.return_code:
        sys.exit(app.return_code)
    return app.review_console.session.listing.progress if app.review_console else ""
