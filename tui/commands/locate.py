"""`pickdeck locate`."""

from ...engine.model.errors import InputError
from .batch import Jobs, Redo, Scheduler, run
from .flags import Flags, settings_from, with_flags


@with_flags("input", "config", "stations", "model", "out", "locator", "layout")
def locate(flags: Flags, jobs: Jobs = 1, scheduler: Scheduler = None, redo: Redo = False) -> None:
    """Relocate a catalogue from its own picks, with ML.

    It needs no waveforms and changes no pick or weight. A rerun carries on where the last one stopped, and never
    replaces a reviewed event.
    """
    settings = settings_from(**flags)
    if settings.general.stations is None:
        raise InputError(
            "no station file: give --stations STATION0.HYP or StationXML, or set `stations` in a settings file"
        )
    # A settings file may name data that are not on this machine.
    run("locate", settings.with_values("locate", waveforms=None, archive=None, responses=None), jobs, scheduler, redo)
