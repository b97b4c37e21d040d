"""PSPicker's parameters, under its own names."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ..declare import About, Band, Duration, FourRising, Margin, Margins, Section

_LEAST_SNRS = (2.0, 5.0, 9.0, 12.0)
_LEAST_RISES = (1.0, 2.0, 4.0, 10.0)


class Kurtosis(Section):
    """PSPicker's kurtosis picker."""

    table = "kurtosis"

    freqs: Annotated[
        tuple[Band, ...],
        Field(min_length=1, max_length=20),
        About("The bands whose characteristic functions are averaged", "Hz"),
    ] = ((1.0, 15.0), (2.0, 30.0), (5.0, 45.0))
    window: Annotated[
        tuple[Duration, ...], Field(min_length=1, max_length=20), About("Lengths of the trailing kurtosis windows", "s")
    ] = (1.0, 2.0)
    window_P: Annotated[Margins, About("Search this long before and after the predicted P", "s")] = (3.0, 3.0)
    window_S: Annotated[Margins, About("Search this long before and after the predicted S", "s")] = (3.0, 2.0)
    window_max_S: Annotated[bool, About("End the S search at the energy maximum")] = True
    max_drift: Annotated[Margin, About("How far shorter windows may move the pick to earlier times", "s")] = 0.1
    SNR_freq: Annotated[Band, About("The band in which SNR and the energy maximum are measured", "Hz")] = (2.0, 15.0)
    SNR_wind: Annotated[tuple[Duration, Duration], About("SNR windows: noise before, signal after", "s")] = (5.0, 1.0)
    SNR2W_P: Annotated[FourRising, About("The least SNR for P weights 3, 2, 1 and 0")] = _LEAST_SNRS
    SNR2W_S: Annotated[FourRising, About("The least SNR for S weights 3, 2, 1 and 0")] = _LEAST_SNRS
    KURTO2W_P: Annotated[FourRising, About("The least rise in kurtosis for P weights 3, 2, 1 and 0")] = _LEAST_RISES
    KURTO2W_S: Annotated[FourRising, About("The least rise in kurtosis for S weights 3, 2, 1 and 0")] = _LEAST_RISES
    weight_switch: Annotated[
        Literal["SNR", "KURTO"],
        BeforeValidator(lambda name: str(name).upper()),
        About("Which measure sets the weight and chooses the channel"),
    ] = "SNR"
