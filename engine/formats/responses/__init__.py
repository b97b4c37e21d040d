"""Instrument responses: StationXML, RESP, dataless SEED, SAC, GSE2, SEISAN's own form and PSPicker's table."""

from .library import Responses
from .response import Response

__all__ = ["Response", "Responses"]
