"""The station screen: one station's traces, with a cursor."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ...engine.magnitude.amplitudes import measure
from ...engine.model import WAVES, Wave, wave_of
from ...engine.review import edits
from ...engine.review.edits import Refusal, Target
from ...engine.review.viewing import sensor_of
from ...engine.settings.schema import lookup
from ...engine.times import format_clock
from ...engine.waveforms.recording import Trace
from ..console.dialogs import Prompt
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, blank_to, line, spread
from ..views import station as view
from ..views import words
from ..views.panels import CATALOGUE, PREDICTED
from ..views.spectrum import draw_spectrum
from ..views.subject import Site, Subject
from .picks import PickScreen
from .viewport import Viewport

if TYPE_CHECKING:
    from ..console.console import Console

_FAR, _ZOOM_STEP = 8, 2.0
_NEAR_SHARE, _NEAR_SAMPLES = 0.05, 12
"""How far from the cursor the engine looks: this share of the view, or this many samples."""
_LEGEND = f"{PREDICTED} predicted {CATALOGUE} catalogue "


class StationScreen(PickScreen):
    name = "station"

    def __init__(self, console: "Console") -> None:
        super().__init__(console)
        self._port: tuple[tuple[str, str], Viewport] | None = None
        self._channel = ""
        self._rows_of: dict[Trace, range] = {}

    @property
    def port(self) -> Viewport:
        """Each station opens on both of its onsets, with the cursor on the wave in hand."""
        site, place = self.recorded_site(), (self.session.entry.key, self.session.station)
        if self._port is None or self._port[0] != place:
            self._port, self._channel = (place, Viewport(view.whole_span(site), view.opening_span(site), 0)), ""
            self._port[1].put_cursor(site.expected[self.session.wave])
        return self._port[1]

    @property
    def frame(self) -> view.Framing:
        session, port = self.session, self.port
        frame = view.framing(
            session.ready_subject(), self.recorded_site(), session.wave, session.look, port.span, self._channel
        )
        return replace(frame, cursor=port.cursor)

    def hints(self) -> dict[str, str]:
        if self.session.look.mode == "wood-anderson":
            own = {
                "amplitude": "swing at cursor",
                "largest_amplitude": "largest",
                "delete": "delete",
                "wood_anderson": "traces",
            }
        else:
            own = {"repick_p/repick_s": "pick near", "pick_p/pick_s": "pick here", "next_candidate": "other onset"}
        return own | {
            "zoom_in/zoom_out": "zoom",
            "accept": "accept",
            "back": "back",
            "left/right": "cursor",
            "far_left/far_right": "faster",
            "up/down": "station",
            "other_pick": "P or S",
            "next_filter": "filter",
            "whole": "whole",
            "reject_pick": "reject pick",
            "undo": "undo",
            "next_doubt": "doubt",
        }

    def draw_subject(self, subject: Subject, width: int, height: int) -> list[Line]:
        site = self.session.site
        if site is None or site.recording is None:
            return [Line(), line(f" {self.session.station or 'This event'} has no waveforms.")]
        frame, look = self.frame, self.session.look
        foot = self._details(subject, frame, width, roomy=height >= 30)
        rows = height - 1 - len(foot)
        if look.mode == "spectrum":
            body = draw_spectrum(frame.active, frame.span, site.expected["P"], Area(width, rows))
        else:
            picture = view.draw_station(subject, frame, look, width, rows)
            body, self._rows_of = picture.lines, picture.rows_of
        return [self._heading(subject, frame, width), *blank_to(body, rows), *foot]

    def _heading(self, subject: Subject, frame: view.Framing, width: int) -> Line:
        site, look, active = frame.site, self.session.look, frame.active
        km = "" if site.distance is None else f"  {site.distance:.{1 if site.distance < 10 else 0}f} km"
        shown = ["Wood-Anderson"] if view.is_simulated(subject, frame) else []
        shown += [frame.filter.name(active.rate)] + ([f"gain ×{look.gain:g}"] if look.gain != 1 else [])
        sample = frame.filter.apply(active)[active.index_at(self.port.cursor)]
        readout = line(
            (f" ▲ {format_clock(self.port.cursor, 3)}", Ink.CURSOR),
            f"{sample:+10.{0 if abs(sample) >= 100 else 3}{'f' if 100 <= abs(sample) < 1e8 else 'g'}} ",
        )
        place = f" {list(subject.sites).index(site.code) + 1}/{len(subject.sites)}"
        return spread(
            line((f" {site.code}", Ink.STRONG), (place, Ink.DIM), f"{km}  {'  '.join(shown)}"), readout, width
        )

    def _details(self, subject: Subject, frame: view.Framing, width: int, roomy: bool) -> list[Line]:
        code, target = frame.site.code, self.target()
        chosen, lines = target.find(subject.event), []
        for wave in WAVES:
            pick = subject.event.pick(code, wave)
            if chosen and wave == target.wave and chosen is not subject.event.pick(code, chosen.wave or wave):
                pick = chosen  # A later phase takes the row of the wave that it lies nearest to.
            mark = ">" if pick and pick is chosen else " "
            lines.append(line((mark, Ink.STRONG), words.pick_line(subject, code, pick.wave if pick else wave, pick)))
            if roomy:
                lines.append(line("    ", words.joined(words.reasons(subject, code, wave))))
        if self.session.look.mode == "wood-anderson":
            lines.append(line(" ", words.joined(words.amplitudes_at(subject, code))))
        elif not roomy:
            lines.append(line(" ", words.joined(words.reasons(subject, code, target.wave))))
        elif frame.site.recording and frame.site.recording.problems:
            lines.append(line(" ", ("; ".join(frame.site.recording.problems), Ink.DOUBT)))
        if width >= 110:
            lines[0] = spread(lines[0], line((_LEGEND, Ink.GUIDE)), width)
        return lines

    def target(self) -> Target:
        site, cursor = self.recorded_site(), self.port.cursor
        return Target(site.code, min(WAVES, key=lambda wave: abs(site.expected[wave] - cursor)), cursor)

    def search_window(self) -> tuple[float, float]:
        port = self.port
        reach = max(_NEAR_SHARE * port.span.length, _NEAR_SAMPLES / self.frame.active.rate)
        return port.cursor - reach, port.cursor + reach

    def show_pick(self, station: str, wave: Wave) -> None:
        self.session.select(station, wave)
        self.after_move(station, wave)

    def after_move(self, station: str, wave: Wave) -> None:
        site = self.session.site
        if site and site.recording and site.code == station:
            self.port.put_cursor(site.expected[wave])

    def move(self, rows: int) -> None:
        """Stations without waveforms are passed over."""
        sites: list[Site] = list(self.session.ready_subject().sites.values())
        at = next((at for at, site in enumerate(sites) if site.code == self.session.station), 0)
        beyond = sites[at + 1 :] if rows > 0 else sites[:at][::-1]
        self.session.select(next((site.code for site in beyond if site.recording), self.session.station))

    def click(self, x: int, y: int, double: bool) -> None:
        self.port.put_cursor(self.port.span.time_at(x, self.console.body_size[0]))
        self._channel = next((trace.name for trace, rows in self._rows_of.items() if y - 1 in rows), self._channel)

    def scroll(self, step: int) -> None:
        self.port.zoom(1.4**step, self.frame.active.rate)

    def do_one_or_all(self) -> None:
        self.do_back()

    def do_left(self) -> None:
        self._step_cursor(-1)

    def do_right(self) -> None:
        self._step_cursor(1)

    def do_far_left(self) -> None:
        self._step_cursor(-_FAR)

    def do_far_right(self) -> None:
        self._step_cursor(_FAR)

    def do_other_pick(self) -> None:
        self.show_pick(self.session.station, "S" if self.target().wave == "P" else "P")

    def do_zoom_in(self) -> None:
        self.port.zoom(1 / _ZOOM_STEP, self.frame.active.rate)

    def do_zoom_out(self) -> None:
        self.port.zoom(_ZOOM_STEP, self.frame.active.rate)

    def do_pan_left(self) -> None:
        self.port.pan(-0.25)

    def do_pan_right(self) -> None:
        self.port.pan(0.25)

    def do_whole(self) -> None:
        self.port.toggle_whole()

    def do_channel(self) -> None:
        names, active = view.channel_names(self.frame), self.frame.active.name
        self._channel = names[(names.index(active) + 1) % len(names)] if active in names else names[0]

    def do_components(self) -> None:
        self.restyle(all_components=not self.session.look.all_components)

    def do_rotate(self) -> None:
        site = self.recorded_site()
        assert site.recording
        if not self.session.look.rotate:
            sensor = sensor_of(site.recording, self.frame.active.name)
            if why := view.why_not_rotated(self.session.ready_subject(), site, sensor):
                raise Refusal(why)
        self._channel = ""
        self.restyle(rotate=not self.session.look.rotate)

    def do_spectrum(self) -> None:
        self.restyle(mode="traces" if self.session.look.mode == "spectrum" else "spectrum")

    def do_wood_anderson(self) -> None:
        if self.session.look.mode != "wood-anderson" and self.session.desk.pipeline.responses is None:
            raise Refusal("the Wood-Anderson view needs instrument responses (--responses)")
        self.restyle(mode="traces" if self.session.look.mode == "wood-anderson" else "wood-anderson")
        self.session.refocus()

    def do_pick_p(self) -> None:
        self._place("P")

    def do_pick_s(self) -> None:
        self._place("S")

    def do_phase(self, name: str) -> None:
        """A leading I or E is the onset, as in SEISAN."""
        has_onset = len(name) > 1 and name[0] in "IE"
        self._place(edits.phase_name(name[has_onset:]), name[0] if has_onset else "")

    def do_other_phase(self) -> None:
        self.ask(
            Prompt("Phase at the cursor", lambda name: self.do_phase(name.strip()), hint="such as Pg, ESn, Lg or pP")
        )

    def do_nudge_earlier(self) -> None:
        self._nudge(-1)

    def do_nudge_later(self) -> None:
        self._nudge(1)

    def do_uncertainty(self) -> None:
        cursor, target = self.port.cursor, self.target()
        limits = lookup(f"timeerrors{target.wave}")
        spans = limits.value_in(self.session.desk.settings.at(target.station, target.wave)) or limits.default("hos-ar")
        self.edit_pick(lambda event, target: edits.set_uncertainty(event, target, cursor, spans))

    def do_coda(self) -> None:
        cursor = self.port.cursor
        self.edit_pick(lambda event, target: edits.set_coda(event, target.station, cursor))

    def do_delete(self) -> None:
        cursor = self.port.cursor
        if self.session.look.mode == "wood-anderson":
            self.edit_pick(lambda event, target: edits.delete_amplitude(event, target.station, cursor))
        else:
            super().do_delete()

    def do_amplitude(self) -> None:
        port = self.port
        reach = max(_NEAR_SHARE * port.span.length, 0.5)
        self._measure(port.cursor - reach, port.cursor + reach)

    def do_largest_amplitude(self) -> None:
        self._measure(self.port.span.start, self.port.span.end)

    def _measure(self, start: float, end: float) -> None:
        frame, subject = self.frame, self.session.ready_subject()
        if not view.is_simulated(subject, frame):
            why = subject.signals.wood_anderson.get(frame.site.code, {}).get(frame.active.name)
            key = self.console.keymap.key_for("wood_anderson")
            raise Refusal(why if isinstance(why, str) else f"amplitudes are read in the Wood-Anderson view ({key})")
        amplitude = replace(measure(frame.active, start, end), automatic=False)
        self.port.put_cursor(amplitude.time)
        self.session.edit(lambda subject: edits.put_amplitude(subject.event, amplitude))

    def _step_cursor(self, columns: int) -> None:
        self.port.step(columns, self.console.body_size[0], self.frame.active)

    def _place(self, phase: str, onset: str = "") -> None:
        self.session.select(self.session.station, wave_of(phase))
        trace, cursor = self.frame.active, self.port.cursor
        if not trace.start <= cursor <= trace.end or any(start <= cursor <= end for start, end in trace.gaps):
            raise Refusal(f"{trace.name} has no data at the cursor")
        time = round(trace.time_at(trace.index_at(cursor)), 3)
        self.port.put_cursor(time)
        self.session.edit(lambda subject: edits.place_pick(subject.event, trace, phase, time, onset))

    def _nudge(self, samples: int) -> None:
        seconds = samples * max(1 / self.frame.active.rate, 0.001)
        pick = self.target().find(self.session.ready_subject().event)
        self.edit_pick(lambda event, target: edits.nudge(event, target, seconds))
        if pick and pick.wave:
            self.port.put_cursor(pick.time + seconds)
