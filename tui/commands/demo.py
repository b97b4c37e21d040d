"""`pickdeck demo`."""

import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from ...engine.model.errors import InputError
from .flags import DEFAULT_SETTINGS, Flags, settings_from, with_flags
from .messages import say
from .review import require_terminal, run_console

_GREETING = "This network is synthetic, with a few wrong picks for you to find."


@with_flags("method", "locator", "theme", "keys", "ascii")
def demo(
    flags: Flags,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the network and your review here.")] = None,
    no_review: Annotated[bool, typer.Option("--no-review", help="Only write the network, into --out.")] = False,
) -> None:
    """Make a small synthetic network and open it in the console."""
    from ...engine.demo import write_demo

    if no_review and out is None:
        raise InputError("--no-review needs --out DIR, to know where to write")
    if not no_review:
        require_terminal()
    with nullcontext(out) if out else tempfile.TemporaryDirectory(prefix="pickdeck-demo-") as name:
        folder = Path(name)
        if not (folder / "synthetic.nor").exists() or not (folder / DEFAULT_SETTINGS).exists():
            _refuse_to_overwrite(folder)
            write_demo(folder)
        if no_review:
            say(f"Wrote a synthetic network. Open it with: pickdeck review -c {folder / DEFAULT_SETTINGS}")
            return
        run_console(settings_from([folder / DEFAULT_SETTINGS], **flags), _GREETING)
    if out is None:
        say("The demo's files are gone now. `pickdeck demo --out DIR` keeps them.")


def _refuse_to_overwrite(folder: Path) -> None:
    for name in (DEFAULT_SETTINGS, "STATION0.HYP", "responses.txt", "truth.nor"):
        if (folder / name).exists():
            raise InputError(f"already holds a {name}, which the demo would replace; choose an empty folder", folder)
