"""Correcting a station across the catalogue, from the stations screen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ...engine.model.correction import Correction, Kind
from ...engine.pipeline.corrections import corrections_of
from ...engine.review import correcting
from ...engine.review.actions import ActionResult
from ...engine.review.target import Refusal
from ...engine.triage.network import Fault
from ..state.session import Session
from .applied import save_applied
from .dialogs import Chooser, Confirmation, Prompt
from .screen import Handlers

_HINTS: dict[Kind, str] = {
    "clock": "2.5 s late, with any from 2015-05-10 03:00 to 2015-05-12",
    "reverse": "any channel, and any from 2015-05-10 03:00 to 2015-05-12",
    "leave out": "any channel, and any from 2015-05-10 03:00 to 2015-05-12",
}


class CorrectionActions:
    def __init__(self, session: Session, station: str, faults: Sequence[Fault], then: Callable[[], None]) -> None:
        """`then` is called after each change."""
        self._session, self._review, self._then = session, session.review, then
        self._station, self._faults = station, [fault for fault in faults if fault.station == station]

    @property
    def corrections(self) -> list[Correction]:
        return corrections_of(self._station, self._review.settings)

    @property
    def suggestions(self) -> list[Correction]:
        """For the faults that no correction meets yet."""
        own = self.corrections
        found = filter(None, (correcting.suggested_for(fault, own) for fault in self._faults))
        return [it for it in found if not any(it.overlaps(old) for old in own)]

    def handlers(self) -> Handlers:
        return {
            "take_correction": self._take,
            "correct_clock": partial(self._ask, "clock"),
            "reverse_polarity": partial(self._ask, "reverse"),
            "leave_out": partial(self._ask, "leave out"),
            "remove_correction": self._remove,
            "correct_reviewed": self._ask_reviewed,
            "save": partial(save_applied, self._session),
        }

    def _take(self) -> Chooser | None:
        if not self.suggestions:
            why = "a gain is mended in the responses" if any(it.kind == "gain" for it in self._faults) else ""
            raise Refusal(f"no fault of {self._station or 'a station'} waits for a correction" + f": {why}" * bool(why))
        return self._one_of(self.suggestions, "Take", correcting.add_correction)

    def _remove(self) -> Chooser | None:
        if not self.corrections:
            raise Refusal(f"{self._station or 'this'} has no correction")
        return self._one_of(self.corrections, "Remove", correcting.remove_correction)

    def _one_of(self, choices: list[Correction], question: str, action: Callable[..., ActionResult]) -> Chooser | None:
        if len(choices) == 1:
            return self._act(action, choices[0])
        by_text = {str(it): it for it in choices}
        return Chooser(question, dict.fromkeys(by_text, ""), lambda text: self._act(action, by_text[text]))

    def _ask(self, kind: Kind) -> Prompt:
        if not self._station:
            raise Refusal("there is no station yet")

        def typed(text: str) -> None:
            try:
                new = Correction.parse(f"{kind} {text}")
            except ValueError as error:
                raise Refusal(str(error)) from None
            correcting.refuse_overlap(self._station, new, self.corrections)  # It stays open, to be put right.
            self._act(correcting.add_correction, new)

        text = next((str(it).removeprefix(kind).strip() for it in self.suggestions if it.kind == kind), "")
        return Prompt(f"{self._station}: {kind}", typed, text, _HINTS[kind])

    def _act(self, action: Callable[..., ActionResult], correction: Correction) -> None:
        site = self._session.loaded and self._session.loaded.stations.get(self._station)
        traces = site.recording.traces if site and site.recording and action is correcting.add_correction else ()
        is_idle = traces and not any(correction.covers(it.channel, it.location) for it in traces)
        warning = f"in the event on show it has only {', '.join(it.name for it in traces)}" if is_idle else ""

        def work() -> ActionResult:
            return replace(action(self._review, self._station, correction), warning=warning)

        self._session.act(work, "correcting", lambda _: self._then())

    def _ask_reviewed(self) -> None:
        session = self._session

        def ask(found: tuple[list[str], list[str]]) -> Confirmation:
            keys, going = found
            if not keys:
                raise Refusal("every reviewed event has its corrections")
            question = f"Correct and relocate {len(keys):,} reviewed event{'s' * (len(keys) > 1)}?"
            question += f" That takes off: {'; '.join(going)}." if going else ""
            work = partial(correcting.correct_reviewed, self._review, keys)
            return Confirmation(question, lambda: session.act(work, "correcting", lambda _: self._then()))

        session.compute(partial(correcting.awaiting, self._review), ask, "reading the store")
