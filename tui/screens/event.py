"""The event screen: every station at a glance, as onset strips or as a record section."""

from dataclasses import replace
from functools import partial

from ...engine.review.manual_readings import keep_manual
from ...engine.review.record import REVIEWED
from ...engine.triage.event_doubts import DUPLICATE, SECOND_EVENT
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, blank_to, first_visible, line, spread
from ..plots.timeline import Span
from ..state.session import Session
from ..views import onsets, words
from ..views.loaded import LoadedEvent, StationRow
from ..views.section import Alignment, draw_section, rows_per_trace, section_span, traces_per_page
from ..views.station import draw_station, framing, opening_span, whole_span
from .display_actions import Filters, display_handlers
from .event_actions import event_handlers
from .one_event import OneEventScreen
from .origin_actions import origin_handlers
from .pick_actions import pick_handlers
from .regrouping_actions import regrouping_handlers
from .saving_actions import ask_for_picture
from .screen import Handlers
from .selection import Selection
from .station import StationScreen
from .text_editing import edit_text

_LEAST_DETAIL = 10
_MOST_NOTE_ROWS = 2
_ZOOM_STEP, _CLOSEST, _WIDEST = 2.0, 1 / 256, 32.0
_NEXT_ALIGNMENT: dict[Alignment, Alignment] = {"origin": "P", "P": "S", "S": "origin"}


class EventScreen(OneEventScreen):
    name = "event"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._filters = Filters(session)
        self._alignment: Alignment | None = None
        """None while the strips are shown."""
        self._is_whole, self._zoom, self._pan = False, 1.0, 0.0
        self._station_in_row: dict[int, str] = {}

    def hints(self) -> dict[str, str]:
        stops = self.session.loaded.stops if self.session.loaded else []
        return {
            "accept": "accept",
            "reject": "reject",
            **({"next_doubt": "stop", "looked_fine": "fine"} if stops else {}),
            **({"next_candidate": "other onset"} if any(stop.station for stop in stops) else {}),
            **({"second_event": "make it"} if any(stop.kind == SECOND_EVENT for stop in stops) else {}),
            **({"merge": "merge"} if any(stop.kind == DUPLICATE for stop in stops) else {}),
            "open": "open",
            **({"align": "align"} if self._alignment else {}),
            "next/previous": "event",
            "undo": "undo",
            "repick_p/repick_s": "re-pick",
            "reject_pick": "reject pick",
            "reject_station": "reject station",
            "locate": "locate",
            "section": "strips" if self._alignment else "section",
            "whole": "whole trace",
            "quality": "quality",
            "parameters": "parameters",
            "back": "catalogue",
            "quit": "quit",
        }

    def draw_loaded(self, loaded: LoadedEvent, width: int, height: int) -> list[Line]:
        top = [words.origin_line(loaded, width), *self._notes(loaded, width)]
        self._station_in_row = {}
        if not loaded.stations:
            return [*top, Line(), line(" This event has no picks and no waveforms.")]
        draw = self._draw_section if self._alignment else self._draw_strips
        return top + draw(loaded, len(top), width, height - len(top))

    def _notes(self, loaded: LoadedEvent, width: int) -> list[Line]:
        """What concerns the event as a whole. The locator's notes have rows of their own."""
        twin = self.session.listing.twin_in_words(self.session.index)
        located, others = (
            [note for note in notes if note.partition(":")[0] not in loaded.stations]
            for notes in (loaded.origin_notes, loaded.notes)
        )
        whole = [it for it in loaded.doubts if not it.station and not (twin and it.kind == DUPLICATE)]
        said = [(twin, Ink.DOUBT)] * bool(twin) + [(doubt.text, words.ink_of(doubt)) for doubt in whole]
        said += [(note, Ink.DIM) for note in others]
        lines = words.wrapped("; ".join(located), width, most=_MOST_NOTE_ROWS)
        return lines + [line(" ", words.joined(said))] * bool(said) + self._offer_to_keep(loaded)

    def _offer_to_keep(self, loaded: LoadedEvent) -> list[Line]:
        if not (count := len(loaded.replaced_readings)) or loaded.record.status in REVIEWED:
            return []
        key = self.session.keymap.key_for("keep_manual")
        what = f"{count} of the analyst's readings {'are' if count > 1 else 'is'} replaced: "
        return [line(" ", what, (key, Ink.KEY), " keeps them (or --keep-manual)")]

    def _draw_strips(self, loaded: LoadedEvent, top: int, width: int, height: int) -> list[Line]:
        session, stations, columns = self.session, list(loaded.stations.values()), onsets.Columns.fitting(width, loaded)
        rows = min(len(stations), max(height - 1 - max(_LEAST_DETAIL, height * 3 // 8), 3))
        first = first_visible(list(loaded.stations).index(session.station), len(stations), rows)
        place = f"{first + 1}-{first + rows} of {len(stations)} " if rows < len(stations) else ""
        lines = [spread(onsets.header(columns), line((place, Ink.DIM)), width)]
        for site in stations[first : first + rows]:
            self._station_in_row[top + len(lines)] = site.code
            lines.append(
                onsets.row(loaded, site, columns, width, session.target if site.code == session.station else None)
            )
        return lines + self._draw_detail(loaded, loaded.stations[session.station], width, height - len(lines))

    def _draw_detail(self, loaded: LoadedEvent, site: StationRow, width: int, height: int) -> list[Line]:
        lines = [Line()] * (height > 14) + self._selected_pick(loaded, site, width)
        if site.recording is None:
            found = loaded.signals.waveforms.recordings.get(site.code)
            why = "; ".join(found.problems) if found else f"no waveforms for {site.code}"
            return [*lines, Line(), *words.wrapped(why, width, Ink.DIM)]
        display = replace(self.session.display, mode="traces", all_components=height >= 28)
        target = self.session.target
        span = self._moved(opening_span(loaded, target), loaded.time_of(target))
        frame = framing(loaded, target, display, whole_span(site) if self._is_whole else span)
        lines[-2] = spread(lines[-2], line((f" {frame.filter.name(frame.active.rate)} ", Ink.DIM)), width)
        return lines + draw_station(loaded, frame, display, width, height - len(lines)).lines

    def _selected_pick(self, loaded: LoadedEvent, site: StationRow, width: int) -> list[Line]:
        target = self.session.target
        return [
            line((f" {site.code} ", Ink.STRONG), words.pick_line(loaded, target)),
            line(" ", words.joined(words.reasons(loaded, target))),
        ]

    def _draw_section(self, loaded: LoadedEvent, top: int, width: int, height: int) -> list[Line]:
        assert self._alignment
        session, stations, area = self.session, list(loaded.stations.values()), Area(width, height - 2)
        count = min(traces_per_page(area.height), len(stations))
        rows = rows_per_trace(count, area.height)
        first = first_visible(list(loaded.stations).index(session.station), len(stations), count)
        shown, site = stations[first : first + count], loaded.stations[session.station]
        self._station_in_row = {top + y: shown[y // rows].code for y in range(rows * len(shown))}
        span = section_span(loaded, shown, self._alignment, self._is_whole)
        span = span if self._is_whole else self._moved(span, 0 if self._alignment != "origin" else span.start)
        display = replace(session.display, mode="traces")
        lines = draw_section(loaded, shown, self._alignment, span, display, area, session.target)
        pick, reasons = self._selected_pick(loaded, site, width)
        place = f" {first + 1}-{first + len(shown)} of {len(stations)} " if count < len(stations) else ""
        return [*blank_to(lines, area.height), spread(pick, line((place, Ink.DIM)), width), reasons]

    def _moved(self, span: Span, about: float) -> Span:
        zoomed = span.scaled(self._zoom, about)
        return zoomed.shifted(self._pan * zoomed.length)

    @property
    def page(self) -> int:
        return max(len(set(self._station_in_row.values())), 1)

    def click(self, x: int, y: int, double: bool) -> StationScreen | None:
        if station := self._station_in_row.get(y):
            columns = onsets.Columns.fitting(self.size[0], self.session.require_loaded())
            self.session.select(station, None if self._alignment else columns.wave_at(x))
        return StationScreen(self.session) if double else None

    def handlers(self) -> Handlers:
        session, alignment = self.session, self._alignment
        shared = event_handlers(session) | pick_handlers(Selection(session)) | display_handlers(session, self._filters)
        shared |= origin_handlers(session) | regrouping_handlers(session)
        return shared | {
            "left": lambda: session.select(session.station, "P"),
            "right": lambda: session.select(session.station, "S"),
            "keep_manual": lambda: session.edit(lambda it: keep_manual(it.record)),
            "edit_text": partial(edit_text, self.session),
            "open": partial(StationScreen, session),
            "one_or_all": partial(StationScreen, session),
            "section": partial(self._show, None if alignment else "origin", self._is_whole),
            "align": partial(self._show, _NEXT_ALIGNMENT[alignment or "origin"], self._is_whole),
            "whole": partial(self._show, alignment, not self._is_whole),
            "picture": partial(ask_for_picture, session),
            "zoom_in": partial(self._zoom_by, 1 / _ZOOM_STEP),
            "zoom_out": partial(self._zoom_by, _ZOOM_STEP),
            "pan_left": partial(self._pan_by, -0.25),
            "pan_right": partial(self._pan_by, 0.25),
        }

    def _show(self, alignment: Alignment | None, is_whole: bool) -> None:
        self._alignment, self._is_whole, self._zoom, self._pan = alignment, is_whole, 1.0, 0.0

    def _zoom_by(self, factor: float) -> None:
        self._is_whole, self._zoom = False, min(max(self._zoom * factor, _CLOSEST), _WIDEST)

    def _pan_by(self, share: float) -> None:
        self._pan += share
