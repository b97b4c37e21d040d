"""`pickdeck check`."""

import typer

from .flags import FOR_PICKING, Flags, settings_from, with_flags
from .messages import SOME_FAILED


@with_flags(*FOR_PICKING)
def check(flags: Flags) -> None:
    """Say what was found and what is missing. Nothing is written."""
    from ...engine.batch.check import check_inputs
    from .reports.check import print_check
    from .reports.indexing import index_waveforms

    settings = settings_from(**flags)
    index_waveforms(settings)
    found = check_inputs(settings)
    print_check(found)
    raise typer.Exit(SOME_FAILED if found.bad_events else 0)
