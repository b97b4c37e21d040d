"""The parameters of SeisComP's S-AIC picker, under its own names and with its own defaults."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from ...model import limits
from ..declare import About, Duration, Margin, NotNegative, Offset, Section

_MOST_STEPS = 10_000


def _parses(text: str) -> str:
    from ...signal.filter_parser import parse_filter

    parse_filter(text)
    return text


def _before_and_after(value: Any) -> Any:
    if isinstance(value, str):
        bare = value.strip().strip("()[]")
        value = [part.strip() for part in bare.split(",")] if bare else []
    values = list(value) if isinstance(value, list | tuple) else [value]
    return values * 2 if len(values) == 1 else values


FilterString = Annotated[str, AfterValidator(_parses)]


class SAic(Section):
    """SeisComP's S picker."""

    table = "s-aic"

    noiseBegin: Annotated[
        float, Field(ge=-limits.WINDOW_SECONDS, le=0), About("The filters start this long from P, to settle", "s")
    ] = -10.0
    signalBegin: Annotated[Offset, About("The search starts this long after P", "s")] = 1.0
    signalEnd: Annotated[Duration, About("The search ends this long after P", "s")] = 60.0
    filter: Annotated[FilterString, About("The filter string for each component")] = "RMHP(1)>>ITAPER(2)>>BW(3,3,8)"
    detecFilter: Annotated[FilterString, About("A filter string for the combined components")] = ""
    step: Annotated[
        Margin, About("How much the AIC's window grows each time; 0 takes the whole search at once", "s")
    ] = 1.0
    minSNR: Annotated[NotNegative, About("The least SNR of an S onset")] = 5.0
    minCnt: Annotated[int, Field(ge=0, le=_MOST_STEPS), About("How many windows must give the same sample")] = 3
    uncertainty: Annotated[
        tuple[Margin, ...],
        Field(max_length=2),
        BeforeValidator(_before_and_after),
        About("Attached to each S pick: one number, or before and after. Measured if empty", "s"),
    ] = ()

    def conflict(self) -> tuple[str, str] | None:
        if self.signalEnd <= self.signalBegin:
            return "signalEnd", f"signalEnd {self.signalEnd:g} must lie after signalBegin {self.signalBegin:g}"
        if self.step and self.signalEnd - self.signalBegin > _MOST_STEPS * self.step:
            return "step", f"step {self.step:g} would take more than the limit of {_MOST_STEPS} steps to signalEnd"
        return None
