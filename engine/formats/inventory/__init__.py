"""Stations with epochs: StationXML, SeisComP inventories and their kin, and lists."""

from .files import Inventory, holds_responses, read_inventory
from .stations import InventoryStations

__all__ = ["Inventory", "InventoryStations", "holds_responses", "read_inventory"]
