"""matplotlib without pyplot, and so without a display, and alike on every machine."""

import io
import logging
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...engine.files.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 150
FAINT = "#666666"
BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0}
"""For a label that may lie over a trace or a symbol."""

_NOT_XML = re.compile("[\ufffe\uffff]")
_STYLE = {
    "text.parse_math": False,  # A $ in a station's name is a dollar.
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "svg.fonttype": "none",
    "svg.hashsalt": "pickdeck",
    "pdf.fonttype": 42,
    "agg.path.chunksize": 20_000,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
}
_UNDATED = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def plain(text: str) -> str:
    """Text from a file, with nothing left in it that a terminal would act on or that XML forbids."""
    return _NOT_XML.sub("?", printable(text))


def rendered(draw: Callable[["Figure"], None], ending: str) -> bytes:
    """The file of a figure that `draw` fills. One thread at a time may call this: matplotlib's style is global."""
    # It would report a home that it cannot write to, and each letter that its font lacks, across the console.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", message="Glyph .* missing from")
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    with style.context(["default", _STYLE]):  # A user's matplotlibrc may ask for TeX, which would run the text.
        figure, file = Figure(dpi=DPI), io.BytesIO()
        FigureCanvasAgg(figure)  # Without a canvas, each measuring of a text draws on a new one.
        draw(figure)
        figure.savefig(file, format=ending[1:], metadata=_UNDATED.get(ending))
    return file.getvalue()
