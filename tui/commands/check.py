"""`pickdeck check`."""

import typer

from . import shared
from .shared import SOME_FAILED, settings_from


def check(
    input: shared.Input = None,
    config: shared.Configs = None,
    waveforms: shared.Waveforms = None,
    stations: shared.Stations = None,
    responses: shared.Responses = None,
    out: shared.Out = None,
    method: shared.Method = None,
    locator: shared.Locator = None,
) -> None:
    """Say what was found and what is missing. Nothing is written."""
    from ...engine.survey import survey
    from ..reports.check import print_survey

    settings = settings_from(
        config,
        input=input,
        waveforms=waveforms,
        stations=stations,
        responses=responses,
        out=out,
        method=method,
        locator=locator,
    )
    found = survey(settings)
    print_survey(found)
    raise typer.Exit(SOME_FAILED if found.bad_events else 0)
