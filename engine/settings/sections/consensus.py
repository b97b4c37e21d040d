"""Parameters of the default picker, and of the triage that sends the operator to doubtful picks."""

from pathlib import Path
from typing import Annotated

from ..declare import About, Positive, Section


class Consensus(Section):
    """The default picker. It needs none of these."""

    table = "consensus"

    ranker: Annotated[Path | None, About("Coefficients fitted by `pickdeck tune`, in place of the shipped ones")] = None


class Triage(Section):
    """When an event needs a look."""

    table = "triage"
    per_station = False

    doubt_residual: Annotated[Positive, About("A larger residual is a doubt", "s")] = 0.5
