"""Tables as agencies, spreadsheets and people write them. What could mean two things is refused, never guessed."""

from .dates import Dates
from .numbers import Numbers
from .table import COMMENT, Column, NoHeaderError, Row, Table, read_table

__all__ = ["COMMENT", "Column", "Dates", "NoHeaderError", "Numbers", "Row", "Table", "read_table"]
