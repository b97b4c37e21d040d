"""`pickdeck review`."""

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from ...engine.errors import PickdeckError
from . import shared
from .shared import say, settings_from

if TYPE_CHECKING:
    from ...engine.settings import Settings


def review(
    input: shared.Input = None,
    config: shared.Configs = None,
    waveforms: shared.Waveforms = None,
    stations: shared.Stations = None,
    responses: shared.Responses = None,
    out: shared.Out = None,
    method: shared.Method = None,
    locator: shared.Locator = None,
    layout: shared.Layout = None,
    keep_manual: shared.KeepManual = False,
    operator: shared.Operator = None,
    theme: shared.Theme = None,
    keys: shared.Keys = None,
    ascii: shared.Ascii = False,
) -> None:
    """Review a catalogue in the console. Press ? there for the keys.

    Each action is stored at once, and a restart resumes where you were.
    """
    settings = settings_from(
        config,
        input=input,
        waveforms=waveforms,
        stations=stations,
        responses=responses,
        out=out,
        method=method,
        locator=locator,
        layout=layout,
        keep_manual=keep_manual,
        operator=operator,
        theme=theme,
        keys=keys,
        ascii=ascii,
    )
    if progress := run_console(settings):
        with suppress(OSError):  # The link may have dropped.
            say(f"{progress}; the output is in {settings.general.out}. The same command resumes.")


def require_terminal() -> None:
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise PickdeckError(
            "the console needs a terminal (over SSH, try ssh -t). "
            "Without one, `pickdeck pick` picks a catalogue and `pickdeck show` prints an event"
        )


def run_console(settings: "Settings", greeting: str = "") -> str:
    """Returns how far the review has got, in words."""
    require_terminal()
    from ..console.app import ReviewApp

    # Exported by some shells, these would hold the console at one size whatever the window does.
    for name in ("COLUMNS", "LINES") if all(os.get_terminal_size()) else ():
        os.environ.pop(name, None)
    # The workers give way to the keyboard sooner than Python's usual 5 ms.
    sys.setswitchinterval(0.001)
    app = ReviewApp(settings, greeting)
    app.run()
    if app.failure:
        raise app.failure
    if app.return_code:
        sys.exit(app.return_code)
    return app.deck.session.listing.progress if app.deck else ""
