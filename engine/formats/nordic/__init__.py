"""SEISAN's Nordic format, classic and Nordic2."""

from .catalogue import Entry, scan
from .convert import to_nordic2
from .reader import parse_event
from .writer import format_event

__all__ = ["Entry", "format_event", "parse_event", "scan", "to_nordic2"]
