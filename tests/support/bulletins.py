"""Made-up catalogues, and a bulletin's page read back."""

from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree


def nordic(day=1, clock="1200 10.0", place=(60.1, 5.2, 10.0), magnitude=2.0, flags="L ", month=3, lines=()):
    where = (
        "" if place is None else f"{place[0]:7.3f}{place[1]:8.3f}" + ("" if place[2] is None else f"{place[2]:5.1f}")
    )
    size = "" if magnitude is None else f"{magnitude:4.1f}LTST"
    header = f" 2020 {month:2}{day:2} {clock} {flags}{where:20}  TST  3 0.2{size}"
    return "".join(f"{line:80}\n" for line in (f"{header:79}1", *lines)) + "\n"


def reading(station, phase="P", weight=0, residual=0.1, distance=20.0, azimuth=90):
    return f" {station:5}HZ  {phase:4}{weight}   1200 15.00{'':35}{residual:5.2f}  {distance:5.0f} {azimuth:3}"


def texts_in(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text, self.maps, self._rows, self._cell = set(), [], "", [], [], None
        self.feed(path.read_text("utf-8"))

    def table(self, first_title):
        """Its rows by their columns' titles, without the rows of remarks."""
        found, titles = [], []
        for tag, *cells in self._rows:
            titles = cells if tag == "th" else titles
            if tag == "td" and titles[0] == first_title and len(cells) == len(titles):
                found.append(dict(zip(titles, (cell.strip() for cell in cells), strict=True)))
        return found

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs
        if tag == "tr":
            self._rows.append([""])
        elif tag in ("td", "th"):
            self._rows[-1][0] = self._cell = tag
            self._rows[-1].append("")
        elif tag == "img":
            self.maps.append(b64decode(dict(attrs)["src"].removeprefix("data:image/svg+xml;base64,")))

    def handle_endtag(self, tag):
        self._cell = None if tag == self._cell else self._cell

    def handle_data(self, data):
        self.text += data
        if self._cell:
            self._rows[-1][-1] += data
