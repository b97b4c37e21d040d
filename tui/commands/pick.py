"""`pickdeck pick`."""

from .batch import Jobs, Redo, Scheduler, Watch, run
from .flags import FOR_PICKING, Flags, InPlace, settings_from, with_flags


@with_flags(*FOR_PICKING, "layout", "keep_manual")
def pick(
    flags: Flags,
    in_place: InPlace = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    redo: Redo = False,
    watch: Watch = False,
) -> None:
    """Pick and locate a whole catalogue, with no console.

    A rerun carries on where the last one stopped, and never replaces a reviewed event.
    """
    run("pick", settings_from(**flags, in_place=in_place), jobs, scheduler, redo, in_place, watch)
