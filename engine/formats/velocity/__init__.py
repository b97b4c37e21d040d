"""Velocity models other than STATION0.HYP's: tables of layers, and TauP's .nd and .tvel files."""

from .files import LayerFile, read_layer_file

__all__ = ["LayerFile", "read_layer_file"]
