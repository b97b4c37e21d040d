"""STATION0.HYP, read as hyp reads it."""

from .file import StationFile, read_station_file, with_delays
from .resets import Reset
from .velocity_model import Control

__all__ = ["Control", "Reset", "StationFile", "read_station_file", "with_delays"]
