"""The bulletin, in the format that a file's name asks for."""

from ...engine.review.seismicity import Seismicity
from .destination import Destination
from .page import bulletin_page
from .text import bulletin_text


def write_bulletin(found: Seismicity, file: Destination) -> None:
    file.write((bulletin_page if file.ending == ".html" else bulletin_text)(found).encode())
