"""A picture of an event's traces and picks: its stations by distance, or one station's components."""

import re
import textwrap
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.magnitude.local import is_used
from ...engine.model import WAVES, Wave
from ...engine.model.errors import PickdeckError
from ...engine.model.times import format_time
from ...engine.review.record import Record
from ...engine.review.target import Target
from ...engine.waveforms.recording import Trace
from ..plots.timeline import Span
from ..plots.wiggle import visible
from ..views import words
from ..views.display import DisplayOptions, Filter
from ..views.loaded import LoadedEvent, StationRow
from ..views.panels import pick_label, size_in_words
from ..views.station import framing
from .destination import Destination
from .figures import BACKING, FAINT, plain, rendered

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Sizes are in inches.
_USUAL_WIDTH, _NARROWEST, _WIDEST = 12.0, 6.0, 40.0
_LEFT, _RIGHT, _TOP, _FOOT, _NOTE = 1.15, 1.5, 1.1, 0.85, 0.16
_USUAL_BODY, _LOWEST_ROW, _TALLEST_ROW, _LABELS = 7.0, 0.3, 2.2, 0.13
_LETTER = 0.06
_TALLEST = 190.0
"""PDF readers stop at 200."""
_MOST_WITH_S = 16
"""Up to so many stations, each also shows the channel of its S."""
_INKS: dict[Wave | None, str] = {"P": "#d1410c", "S": "#0063a8", None: "#7b3294"}
_EARLIER = re.compile(r" \(was [^)]*\)")
_UNUSED = (0, (3, 2))
_GAP = {"facecolor": "none", "edgecolor": "#aaaaaa", "hatch": "////", "linewidth": 0}


@dataclass(frozen=True)
class _Panel:
    """One station's traces, with its picks across them."""

    site: StationRow
    traces: tuple[Trace, ...] = ()
    filter: Filter | None = None

    @property
    def rows(self) -> int:
        return max(len(self.traces), 1)


@dataclass(frozen=True)
class TracePicture:
    loaded: LoadedEvent
    display: DisplayOptions
    station: str = ""
    """Without one, it is of the whole event."""
    columns: int | None = None
    """Its width, at ten to the inch."""

    @property
    def width(self) -> float:
        return min(max(self.columns / 10, _NARROWEST), _WIDEST) if self.columns else _USUAL_WIDTH

    def write(self, file: Destination) -> None:
        file.write(rendered(partial(draw_traces, self), file.ending))


def draw_traces(picture: TracePicture, figure: "Figure") -> None:
    """Heights count in inches from the top of the first panel, and times in seconds from the event's."""
    loaded, panels = picture.loaded, _panels(picture)
    notes = _notes(picture, panels)
    rows, labels = sum(panel.rows for panel in panels), _LABELS * len(panels)
    row = min(max((_USUAL_BODY - labels) / rows, _LOWEST_ROW), _TALLEST_ROW)
    body, foot = rows * row + labels, _FOOT + _NOTE * len(notes)
    width, height = picture.width, min(_TOP + body + foot, _TALLEST)
    figure.set_size_inches(width, height)
    axes = figure.add_axes((_LEFT / width, foot / height, 1 - (_LEFT + _RIGHT) / width, 1 - (_TOP + foot) / height))
    span = _span(picture, panels)
    axes.set(xlim=(span.start - loaded.event.time, span.end - loaded.event.time), ylim=(body, 0), yticks=[])
    axes.set_xlabel(f"Seconds after {format_time(loaded.event.time, 3)} UTC")
    axes.tick_params(top=True, labeltop=body > _USUAL_BODY + 1)
    axes.grid(axis="x", color="#eeeeee", linewidth=0.5)
    axes.set_axisbelow(True)

    top = 0.0
    for panel in panels:
        bottom = top + _LABELS + panel.rows * row
        _draw_name(axes, panel, (top + _LABELS + bottom) / 2)
        for at, trace in enumerate(panel.traces):
            _draw_trace(axes, picture, panel, trace, span, top + _LABELS + at * row, row)
        if picture.display.predicted:
            _draw_predicted(axes, panel.site, loaded.event.time, span, bottom)
        _draw_picks(axes, picture, panel.site, span, top, bottom)
        _draw_amplitudes(axes, loaded, panel, span, top + _LABELS, row)
        axes.axhline(top := bottom, color="#cccccc", linewidth=0.4)

    heading, origin = _title(picture)
    figure.text(0.2 / width, 1 - 0.35 / height, plain(heading), size=13, weight="bold")
    figure.text(0.2 / width, 1 - 0.62 / height, plain(origin), size=min(10.0, 130 * width / len(origin)))
    figure.text(0.2 / width, 0.06 / height, "\n".join(notes), size=7.5, color=FAINT, va="bottom")
    _draw_key(figure, picture, (foot - _FOOT + 0.08) / height)


def _panels(picture: TracePicture) -> list[_Panel]:
    """Stations without waveforms are drawn only where no other has any: they would stretch the time axis."""
    loaded, display = picture.loaded, DisplayOptions(picture.display.filter)
    sites = [loaded.stations[picture.station]] if picture.station else list(loaded.stations.values())
    if not sites:
        raise PickdeckError("this event has no picks and no waveforms, so there is nothing to draw")
    recorded = [site for site in sites if site.recording]

    def panel(site: StationRow) -> _Panel:
        p, s = (framing(loaded, Target(site.code, wave), display) for wave in WAVES)
        traces = (
            (*p.traces, *s.traces) if picture.station else (p.active, s.active)[: 1 + (len(recorded) <= _MOST_WITH_S)]
        )
        return _Panel(site, tuple(dict.fromkeys(traces)), p.filter)

    return [panel(site) for site in recorded] or [_Panel(site) for site in sites]


def _span(picture: TracePicture, panels: list[_Panel]) -> Span:
    """Both onsets and every pick, with some noise before and coda after, as far as there are waveforms."""
    event, codes = picture.loaded.event, {panel.site.code for panel in panels}
    readings = (*event.picks, *event.amplitudes) if picture.station else event.picks  # A surface wave is far behind.
    times = [reading.time for reading in readings if reading.station in codes]
    times += [time for panel in panels for time in panel.site.expected.values()]
    traces = [trace for panel in panels for trace in panel.traces]
    data = Span(min(trace.start for trace in traces), max(trace.end for trace in traces)) if traces else None
    times = [time for time in times if not data or time in data]
    if data and not times:
        return data
    length = max(max(times) - min(times), *(panel.site.scale for panel in panels))
    before, after = (0.4, 1.0) if len(panels) == 1 else (0.2, 0.35)
    start, end = min(times) - before * length, max(times) + after * length
    return Span(max(start, data.start), min(end, data.end)) if data else Span(start, end)


def _beside(axes: "Axes", side: int, y: float, text: str, **style: Any) -> None:
    """To the left of the frame for side 0, and to the right for 1."""
    at, offset = axes.get_yaxis_transform(), (6 if side else -6, 0)
    place: dict[str, Any] = {
        "xycoords": at,
        "textcoords": "offset points",
        "ha": "left" if side else "right",
        "va": "center",
    }
    axes.annotate(text, (side, y), offset, **place | style)


def _draw_name(axes: "Axes", panel: _Panel, middle: float) -> None:
    site = panel.site
    _beside(axes, 0, middle, plain(site.code), weight="bold", va="bottom", size=min(9, 85 / max(len(site.code), 1)))
    if site.distance is not None:
        _beside(axes, 0, middle + 0.02, f"{site.distance:.{int(site.distance < 100)}f} km", va="top", size=7.5)
    if not panel.traces:
        _beside(axes, 1, middle, "no waveforms", color=FAINT, size=7)


def _draw_trace(
    axes: "Axes", picture: TracePicture, panel: _Panel, trace: Trace, span: Span, top: float, height: float
) -> None:
    """Its largest swing in view fills the row."""
    assert panel.filter
    zero, inside = picture.loaded.event.time, visible(trace.start, trace.rate, len(trace.samples), span)
    times = trace.start + np.arange(inside.start, inside.stop) / trace.rate
    samples = np.array(panel.filter.apply(trace)[inside], float)
    for start, end in trace.gaps:
        samples[(times >= start) & (times <= end)] = np.nan  # They hold filling, which is no ground motion.
        axes.fill_between((start - zero, end - zero), top, top + height, **_GAP)
    size = "no data here"
    if np.isfinite(samples).any():
        samples -= 0 if panel.filter.band and panel.filter.band[0] else np.nanmedian(samples)
        reach = (float(np.nanmax(np.abs(samples))) or 1.0) / picture.display.gain
        heights = top + height * (0.5 - 0.47 * np.clip(samples / reach, -1, 1))
        axes.plot(
            times - zero, heights, color="#1a1a1a", linewidth=0.45, label=plain(f"{panel.site.code} {trace.name}")
        )
        size = f"±{size_in_words(reach)}"
    faults = " clipped" * bool(trace.clipped) + " reversed" * trace.is_reversed
    band = "filtered" if panel.filter.chain else panel.filter.name(trace.rate)
    _beside(axes, 1, top + height / 2, f"{plain(trace.name)}  {size}\n{band}{faults}", color=FAINT, size=7)


def _draw_predicted(axes: "Axes", site: StationRow, zero: float, span: Span, bottom: float) -> None:
    for wave, time in site.predicted.items():
        if time in span:
            axes.plot(time - zero, bottom - 0.045, "^", markersize=5, mfc="white", mec=_INKS[wave], mew=0.8)
            axes.annotate(wave.lower(), (time - zero, bottom), (4, 2), textcoords="offset points", size=6, color=FAINT)


def _draw_picks(axes: "Axes", picture: TracePicture, site: StationRow, span: Span, top: float, bottom: float) -> None:
    """A pick that lies outside the span is named at its edge."""
    loaded, zero = picture.loaded, picture.loaded.event.time
    letter = _LETTER * span.length / (picture.width - _LEFT - _RIGHT)
    ends: dict[int, float] = {}  # How far each line of labels is filled.
    for pick in loaded.picks_at(site.code):
        is_unused = bool(words.why_unused(loaded, pick)) or (not pick.phase and pick.arrival.residual is None)
        ink, label = _INKS[pick.wave], plain(f"({pick_label(pick)})" if is_unused else pick_label(pick))
        x = pick.time - zero
        if pick.time in span:
            line = {"linestyle": _UNUSED if is_unused else "solid", "linewidth": 0.9 if is_unused else 1.2}
            axes.plot((x, x), (top + 0.03, bottom), color=ink, label=plain(f"{site.code} {label}"), **line)
            if pick.uncertainty:
                early, late = x - pick.uncertainty[0], x + pick.uncertainty[1]
                axes.fill_between((early, late), top + _LABELS, bottom, color=ink, alpha=0.15, linewidth=0)
        else:
            label = f"← {label} at {x:.1f} s" if pick.time < span.start else f"{label} at {x:.1f} s →"
        length = letter * (len(label) + 1)
        left = min(max(x, span.start - zero), span.end - zero - length)
        level = next(level for level in count() if ends.get(level, left) <= left)
        ends[level] = left + length
        axes.text(left + letter / 2, top + 0.03 + 0.11 * level, label, color=ink, size=7, va="top", bbox=BACKING)


def _draw_amplitudes(axes: "Axes", loaded: LoadedEvent, panel: _Panel, span: Span, top: float, row: float) -> None:
    """Above the channel that each was read on, if that is shown."""
    for found in (it for it in loaded.event.amplitudes if it.station == panel.site.code and it.time in span):
        for at in [at for at, trace in enumerate(panel.traces) if trace.matches([found.channel])][:1]:
            x, y, marker = found.time - loaded.event.time, top + at * row + 0.05, "D" if is_used(found) else "x"
            axes.plot(x, y, marker, markersize=3.5, color=_INKS[None], zorder=4)


def _title(picture: TracePicture) -> tuple[str, str]:
    loaded = picture.loaded
    when, *kinds = words.title(loaded, "")[0].text.strip().split("  ")
    heading = "   ".join(filter(None, (picture.station, f"{when} UTC", *kinds)))
    origin = _EARLIER.sub("", words.origin_line(loaded, 300).text)
    facts = [fact.strip() for fact in origin.split("  ") if fact.strip()]
    return heading, "   ".join([*facts, _standing(loaded.record)])


def _standing(record: Record) -> str:
    if record.status == "proposed":
        return "not reviewed"
    return f"{record.status}{' unseen' * record.changes[-1].is_unseen} by {record.changes[-1].operator}"


def _notes(picture: TracePicture, panels: list[_Panel]) -> list[str]:
    shown, chain = {panel.site.code for panel in panels}, picture.display.filter.chain
    others = [] if picture.station else [code for code in picture.loaded.stations if code not in shown]
    notes = f"Filter: {chain}" * bool(chain), f"Not drawn, for want of waveforms: {', '.join(others)}." * bool(others)
    return [line for note in notes for line in textwrap.wrap(plain(note), int(14 * picture.width))]


def _draw_key(figure: "Figure", picture: TracePicture, height: float) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    key = [
        Line2D([], [], color="black", linewidth=1.2, label="P0: pick and its weight"),
        Line2D([], [], color="black", linewidth=0.9, linestyle=_UNUSED, label="(P4): not used"),
        Patch(color="black", alpha=0.15, linewidth=0, label="uncertainty"),
        *[Line2D([], [], marker="^", mfc="white", mec="black", ls="none", label="predicted")]
        * picture.display.predicted,
        *[Line2D([], [], marker="D", ms=3.5, color=_INKS[None], ls="none", label="amplitude (×: not used)")]
        * bool(picture.loaded.event.amplitudes),
        Patch(label="gap", **_GAP),
    ]
    size = min(8.0, 0.95 * picture.width)
    figure.legend(handles=key, loc="lower center", bbox_to_anchor=(0.5, height), ncols=len(key), fontsize=size)
