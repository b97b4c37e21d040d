"""Parameters of amplitudes and ML."""

from typing import Annotated, Literal

from pydantic import Field

from ..declare import About, Section


class Magnitude(Section):
    """Wood-Anderson amplitudes and ML."""

    table = "magnitude"

    minphase_amp: Annotated[int, Field(ge=1), About("The fewest amplitudes that give a magnitude")] = 1
    amplitude: Annotated[bool, About("Whether to measure an amplitude")] = True
    amplitude_phase: Annotated[Literal["P", "S"], About("The phase around which it is measured")] = "S"
    amplitude_channels: Annotated[tuple[str, ...], About("Channel codes to measure on; the vertical if empty")] = ()
    amplitude_window: Annotated[
        float | None,
        Field(gt=0, le=3600),
        About("Measure within this time of the phase; if unset, the window grows with distance", "s"),
    ] = None
