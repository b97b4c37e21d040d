"""How a parameter is declared. Validation, the console's table, `init` and the reference page all read this."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from ..model import limits


@dataclass(frozen=True)
class About:
    """What a parameter means. It goes in the field's `Annotated`."""

    meaning: str
    unit: str = ""
    aliases: tuple[str, ...] = ()
    by_method: dict[str, Any] = field(default_factory=dict, hash=False)
    """Defaults that differ for stations picked by these methods."""


class Section(BaseModel):
    """A group of parameters. Names are unique across all sections, whatever their letter case."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    table: ClassVar[str]
    """Its table in pickdeck.toml; empty for keys at the top."""
    per_station: ClassVar[bool] = True

    def conflict(self) -> tuple[str, str] | None:
        """A parameter whose value contradicts another's, and why."""
        return None


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError("each number must be greater than the one before")
    return values


Rising = AfterValidator(_rising)
Positive = Annotated[float, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Duration = Annotated[float, Field(gt=0, le=limits.WINDOW_SECONDS)]
Margin = Annotated[float, Field(ge=0, le=limits.WINDOW_SECONDS)]
Margins = tuple[Margin, Margin]
Offset = Annotated[float, Field(ge=-limits.WINDOW_SECONDS, le=limits.WINDOW_SECONDS)]
Band = Annotated[tuple[Positive, Positive], Rising]
FourRising = Annotated[tuple[NotNegative, NotNegative, NotNegative, NotNegative], Rising]
