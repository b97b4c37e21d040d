"""What the event screen and the station screen have in common: editing picks, and how traces look."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...engine.model import Event, Wave
from ...engine.review import edits
from ...engine.review.edits import Change, Refusal, Target
from ...engine.review.repick import repick
from ...engine.settings import Scope
from ..console.dialogs import Prompt
from ..plots.sheet import Ink
from ..views.look import BEST_BAND, RAW, Filter, parse_filter_text
from ..views.subject import Site, Subject
from .parameters import ParametersScreen
from .quality import QualityScreen
from .reviewing import EventBoundScreen

_GAIN_STEP, _MOST_GAIN = 2.0, 4096.0


class PickScreen(EventBoundScreen):
    _before_raw = BEST_BAND

    @abstractmethod
    def target(self) -> Target:
        """The pick that an edit is for."""

    def search_window(self) -> tuple[float, float] | None:
        """Where the engine should look when asked to pick again; None for its own windows."""
        return None

    def show_pick(self, station: str, wave: Wave) -> None:
        self.session.select(station, wave)

    def after_move(self, station: str, wave: Wave) -> None:
        """A pick has been given another time."""

    def recorded_site(self) -> Site:
        self.session.ready_subject()
        site = self.session.site
        if site is None or site.recording is None:
            raise Refusal(f"{site.code if site else 'this event'} has no waveforms")
        return site

    def edit_pick(self, edit: Callable[[Event, Target], Change]) -> None:
        target = self.target()
        self.session.edit(lambda subject: edit(subject.event, target))

    def move_pick(self, wave: Wave, change: Callable[[Subject, str], Change], busy: str = "") -> None:
        station = self.session.station
        self.session.select(station, wave)
        self.session.edit(lambda subject: change(subject, station), busy, lambda _: self.after_move(station, wave))

    def restyle(self, **changes: Any) -> None:
        self.session.look = replace(self.session.look, **changes)

    def do_next_doubt(self) -> None:
        subject, session = self.session.ready_subject(), self.session
        places: list[tuple[str, Wave]] = list(
            dict.fromkeys(
                (doubt.station, doubt.wave or "P") for doubt in subject.doubts if doubt.station in subject.sites
            )
        )
        if not places:
            raise Refusal("no pick is in doubt" + "".join(f"; {doubt.text}" for doubt in subject.doubts))
        here = session.station, session.wave
        at = (places.index(here) + 1) % len(places) if session.has_chosen and here in places else 0
        station, wave = places[at]
        self.show_pick(station, wave)
        session.say(
            f"doubted pick {at + 1} of {len(places)}: {station} {subject.doubts_at(station, wave)[0].text}", Ink.DOUBT
        )

    def do_repick_p(self) -> None:
        self._repick("P")

    def do_repick_s(self) -> None:
        self._repick("S")

    def do_next_candidate(self) -> None:
        self._step_candidate(1)

    def do_previous_candidate(self) -> None:
        self._step_candidate(-1)

    def do_restore(self) -> None:
        wave = self.target().wave
        self.move_pick(wave, lambda subject, code: edits.restore(subject.event, subject.proposal.catalogue, code, wave))

    def do_weight(self, weight: str) -> None:
        self.edit_pick(lambda event, target: edits.set_weight(event, target, int(weight)))

    def do_reject_pick(self) -> None:
        target = self.target()
        self.session.edit(lambda subject: edits.toggle_use(subject.event, target, subject.record.versions))

    def do_reject_station(self) -> None:
        station = self.target().station
        self.session.edit(lambda subject: edits.toggle_station(subject.event, station, subject.record.versions))

    def do_delete(self) -> None:
        self.edit_pick(edits.delete_pick)

    def do_polarity(self) -> None:
        self.edit_pick(edits.cycle_polarity)

    def do_onset(self) -> None:
        self.edit_pick(edits.cycle_onset)

    def do_rename(self) -> None:
        def rename(phase: str) -> None:
            self.edit_pick(lambda event, target: edits.rename(event, target, phase))

        pick = self.target().pick_in(self.session.ready_subject().event)
        self.ask(Prompt(f"Name {pick.station}'s {pick.phase}", rename, pick.phase, "such as Pg, Pn, Sg, Sn, Lg"))

    def do_more_gain(self) -> None:
        self.restyle(gain=min(self.session.look.gain * _GAIN_STEP, _MOST_GAIN))

    def do_less_gain(self) -> None:
        self.restyle(gain=max(self.session.look.gain / _GAIN_STEP, 1 / _MOST_GAIN))

    def do_next_filter(self) -> None:
        cycle = [BEST_BAND, *map(Filter, self.session.desk.settings.at().console.filters), RAW]
        now = self.session.look.filter
        self._use_filter(cycle[(cycle.index(now) + 1) % len(cycle) if now in cycle else 0])

    def do_type_filter(self) -> None:
        self.ask(
            Prompt(
                "Filter",
                lambda text: self._use_filter(parse_filter_text(text)),
                hint="2-8, hp 1, lp 5, raw, auto, or BW(3,2,8)",
            )
        )

    def do_band(self, band: str) -> None:
        self._use_filter(parse_filter_text(band))

    def do_raw(self) -> None:
        now = self.session.look.filter
        self._use_filter(self._before_raw if now == RAW else RAW)
        self._before_raw = BEST_BAND if now == RAW else now

    def do_predicted(self) -> None:
        self.restyle(predicted=not self.session.look.predicted)

    def do_curves(self) -> None:
        self.restyle(first_curve=self.session.look.first_curve + 1)

    def do_parameters(self) -> None:
        self.recorded_site()
        self.push(ParametersScreen(self.console))

    def do_quality(self) -> None:
        self.push(QualityScreen(self.console))

    def _use_filter(self, filter: Filter) -> None:
        site = self.session.site
        if filter.chain and site and site.recording:
            filter.apply(site.recording.traces[0])  # Refuse it now, and not at each drawing.
        self.restyle(filter=filter)
        self.session.say(f"filter: {filter.name()}")

    def _repick(self, wave: Wave) -> None:
        recording, within, desk = self.recorded_site().recording, self.search_window(), self.session.desk
        assert recording

        def change(subject: Subject, code: str) -> Change:
            guide = replace(subject.guide(code, desk.settings), within=within)
            settings = desk.settings.with_values("console", Scope(code, wave), pick=True)
            return repick(subject.event, subject.proposal, recording, guide, wave, settings)

        self.move_pick(wave, change, "picking")

    def _step_candidate(self, step: int) -> None:
        wave = self.target().wave
        self.move_pick(
            wave, lambda subject, code: edits.step_alternative(subject.event, subject.proposal, code, wave, step)
        )
