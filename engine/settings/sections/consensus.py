"""Parameters of the default picker, and of the triage that sends the operator to doubtful picks."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from ..declare import About, Positive, Section


class Consensus(Section):
    """The default picker. It needs none of these."""

    table = "consensus"

    ranker: Annotated[Path | None, About("Coefficients fitted by `pickdeck tune`, in place of the shipped ones")] = None


class Triage(Section):
    """When an event needs a look."""

    table = "triage"
    per_station = False

    caution: Annotated[
        Literal["low", "normal", "high", "every-doubt"],
        About("How small a change of the result is worth a stop; every-doubt stops at all, and settles none"),
    ] = "normal"
    doubt_residual: Annotated[
        Positive, About("A residual over this, and over 2.5% of the travel time, is a doubt", "s")
    ] = 0.5
    doubt_wadati: Annotated[
        Positive, About("An S further off the Wadati line than this, and than 5% of S−P, is a doubt", "s")
    ] = 0.5
    doubt_confidence: Annotated[float, Field(ge=0, le=1), About("A pick with a lower confidence is a doubt")] = 0.55
    doubt_phases: Annotated[
        int, Field(ge=0, le=1000), About("Fewer phases in use are a doubt, unless every station has its P and S")
    ] = 5
    doubt_gap: Annotated[
        float,
        Field(ge=0, le=360),
        About("A wider gap is a doubt, where an unpicked station could narrow it", "degrees"),
    ] = 180.0
    doubt_shift: Annotated[
        Positive,
        About("An epicentre that moves by more than this, and than half the median station distance, is a doubt", "km"),
    ] = 10.0
