"""The `pickdeck` command. Commands import the engine only once they run, so that --help answers at once."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ..engine.model.errors import PickdeckError, describe
from .commands.check import check
from .commands.compare import compare
from .commands.demo import demo
from .commands.export import export
from .commands.init import init
from .commands.locate import locate
from .commands.messages import UNUSABLE, say
from .commands.pick import pick
from .commands.report import report
from .commands.review import review
from .commands.show import show
from .commands.status import status
from .commands.tune import tune

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (demo, review, pick, locate, show, status, check, init, export, report, compare, tune):
    app.command()(command)

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pickdeck {version('pickdeck')}")
        raise typer.Exit


@app.callback()
def _pickdeck(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Review earthquake picks in a terminal. Start with `pickdeck demo`.

    Exit codes: 0 done; 1 some events failed, each named; 2 unusable input or settings.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and turn every error that a user can mend into one line."""
    # The arrays are small, so BLAS threads only fight each other. Worker processes inherit this.
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
    # A full collection over SciPy's modules takes a tenth of a second, which a key would have to wait for.
    gc.set_threshold(20_000)
    try:
        app(arguments, prog_name="pickdeck")
    except (PickdeckError, OSError) as error:
        say(f"error: {describe(error)}")
        sys.exit(UNUSABLE)
    except SystemExit as stop:
        # Typer exits 1 when a reader such as `head` closes the pipe, which would read as failed events.
        if isinstance(stop.__context__, BrokenPipeError):
            sys.exit(128 + signal.SIGPIPE)
        raise
