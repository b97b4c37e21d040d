"""Velocity models in flat layers."""

from dataclasses import dataclass

USUAL_VP_VS = 1.73
MOHO, CONRAD = "N", "B"


@dataclass(frozen=True, slots=True)
class Layer:
    """A flat layer: its top in km, its velocities in km/s, and N or B if its top is the Moho or the Conrad."""

    top: float
    vp: float
    vs: float
    mark: str = ""
