"""The registry of pickers. It lies here, and holds only data, since the settings and the flags go by it too."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal


@dataclass(frozen=True)
class Method:
    """What the rest of pickdeck needs to know of a picker."""

    module: str
    """In `pickers`."""
    p_section: str
    s_section: str
    """The sections of the settings that it reads for P and for S."""
    uses_spread: bool = False
    """Whether it weighs a predicted time by its spread. The others take a relocation's times as they are."""

    def section(self, wave: str) -> str:
        return self.s_section if wave == "S" else self.p_section


METHODS = {
    "consensus": Method("consensus", "consensus", "consensus", uses_spread=True),
    "kurtosis": Method("kurtosis", "kurtosis", "kurtosis"),
    "hos-ar": Method("hos_ar", "hos_ar", "hos_ar"),
    "s-aic": Method("saic", "kurtosis", "saic"),
    "s-aic-v": Method("saic_vertical", "kurtosis", "saic"),
}
PICKER_SECTIONS = frozenset(method.section(wave) for method in METHODS.values() for wave in "PS")

if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[*METHODS]
