"""The parameters screen: change a value, see the station picked with it, and keep it or not."""

import tomllib
from copy import copy
from dataclasses import replace
from typing import Any

from ...engine.model.methods import METHODS
from ...engine.review.edits import Change, Refusal
from ...engine.review.parameters import change_to, with_values
from ...engine.review.record import ParameterValue
from ...engine.review.repick import Attempts, adopt, attempt_both, repick_event
from ...engine.review.target import Target
from ...engine.settings import Settings
from ...engine.settings.schema import Parameter, lookup, show
from ...engine.settings.write import FILE_NAME
from ..plots.sheet import Ink, Line, first_visible, line
from ..state.session import Session
from ..views import parameters as view
from ..views.loaded import LoadedEvent
from ..views.station import draw_station, framing
from .applied import save_applied
from .dialogs import Chooser, Prompt
from .screen import Handlers, Screen

TRIAL = "trial"


class ParametersScreen(Screen):
    name = "parameters"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._opened_on, self._code = session.require_loaded(), session.recorded_station().code
        self._at, self._table_rows = 0, range(0)
        self._trial: dict[str, Any] = {}
        self._results: dict[str, Attempts] = {}

    @property
    def _loaded(self) -> LoadedEvent:
        return self.session.loader.loaded(self._opened_on.record.key) or self._opened_on

    @property
    def _settings(self) -> Settings:
        return self._with(self._trial)

    @property
    def _listed(self) -> list[Parameter]:
        return view.relevant(self._settings, self._code)

    def title(self) -> tuple[Line, Line]:
        methods = " and ".join(dict.fromkeys(self._settings.method(self._code, wave) for wave in "PS"))
        state = (
            ("trial, not applied ", Ink.DOUBT)
            if self._trial
            else ("applied, not saved " if self.session.review.applied.unsaved else "", Ink.TEXT)
        )
        return line((f" Parameters of {self._code}", Ink.STRONG), f"  {methods}"), line(state)

    def hints(self) -> dict[str, str]:
        applying = {"apply_here": f"apply to {self._code}", "apply_all": "apply to all"} if self._trial else {}
        saving = {"save": "save"} if self.session.review.applied.unsaved else {}
        return (
            {"open": "edit"}
            | applying
            | saving
            | {"back": "back", "method": "method", "compare": "compare methods", "undo": "undo"}
        )

    def draw(self, width: int, height: int) -> list[Line]:
        loaded, settings, listed = self._loaded, self._settings, self._listed
        self._at = min(self._at, len(listed) - 1)
        lines = view.comparison(loaded, self._code, self._results, width)
        plot_rows = (height - len(lines)) * 2 // 5
        if plot_rows >= 6:
            display = replace(self.session.display, mode="traces", all_components=False)
            frame = framing(loaded, Target(self._code, self.session.wave), display)
            lines += draw_station(
                loaded, replace(frame, attempts=self._results.get(TRIAL)), display, width, plot_rows
            ).lines
        meaning = view.meaning(listed[self._at], width)
        rows = max(height - len(lines) - 1 - len(meaning), 1)
        first = first_visible(self._at, len(listed), rows)
        self._table_rows = range(len(lines) + 1 - first, len(lines) + 1 + rows)
        table = [
            view.row(found, settings, self._code, width, at == self._at)
            for at, found in enumerate(listed[first : first + rows], first)
        ]
        return [
            *lines,
            view.header(width, f"{self._at + 1}/{len(listed)}"),
            *table,
            *[Line()] * (rows - len(table)),
            *meaning,
        ]

    def move(self, rows: int) -> None:
        self._at = min(max(self._at + rows, 0), len(self._listed) - 1)

    def click(self, x: int, y: int, double: bool) -> Prompt | Chooser | None:
        if y not in self._table_rows:
            return None
        self.move(y - self._table_rows.start - self._at)
        return self._ask_value() if double else None

    def handlers(self) -> Handlers:
        return {
            "open": self._ask_value,
            "method": self._ask_method,
            "compare": lambda: self._run({method: self._with(self._trial | {"method": method}) for method in METHODS}),
            "apply_here": self._apply_here,
            "apply_all": lambda: self._apply(""),
            "save": self._save,
        }

    def _ask_value(self) -> Prompt | Chooser:
        parameter = self._listed[self._at]
        if parameter.name == "method":
            return self._ask_method()
        if parameter.group in view.FIXED_GROUPS:
            raise Refusal(f"{parameter.name} is fixed for the run: set it in {FILE_NAME} or by a flag")
        value = parameter.value_in(self._settings.at(self._code, self.session.wave))
        question = parameter.name + (f", {parameter.about.unit}" if parameter.about.unit else "")
        now, hint = "" if value is None else show(value), "type over it, or edit with the arrows"
        return Prompt(question, lambda text: self._try(parameter.name, _typed(text)), now, hint)

    def _ask_method(self) -> Chooser:
        now = self._settings.method(self._code, "P")
        return Chooser("Method", dict.fromkeys(METHODS, ""), lambda name: self._try("method", name), now)

    def _apply_here(self) -> None:
        if whole_run := [name for name in self._trial if not lookup(name).section.per_station]:
            raise Refusal(f"{whole_run[0]} holds for the whole run, so it can only be applied to all")
        self._apply(self._code)

    def _save(self) -> None:
        if self._trial and not self.session.review.applied.unsaved:
            raise Refusal("apply the trial first")
        save_applied(self.session)

    def _with(self, trial: dict[str, Any]) -> Settings:
        return with_values(self.session.review.settings, _values(trial, self._code), TRIAL)

    def _try(self, name: str, value: Any) -> None:
        trial = self._trial | {name: value}
        settings = self._with(trial)  # Refuses a bad value.
        self._trial = trial
        self._run({TRIAL: settings})

    def _run(self, trials: dict[str, Settings]) -> None:
        loaded, code = self._loaded, self._code

        def work() -> dict[str, Attempts]:
            return {name: _attempts(loaded, code, settings) for name, settings in trials.items()}

        self.session.compute(work, lambda results: setattr(self, "_results", results), "picking")

    def _apply(self, station: str) -> None:
        """To one station, or with none to all."""
        if not self._trial:
            raise Refusal("edit a parameter first")
        session, code, values = self.session, self._code, _values(self._trial, station)
        given = ", ".join(f"{name} = {show(value)}" for name, value in self._trial.items())
        label = f"{station or 'all stations'} picked with {given}"

        def change(loaded: LoadedEvent) -> Change:
            pipeline = copy(session.review.pipeline)
            pipeline.settings = settings = with_values(pipeline.settings, values)
            if station:
                done = adopt(loaded.event, loaded.proposal, code, _attempts(loaded, code, settings), settings, label)
            else:
                done = repick_event(loaded.record, loaded.signals.waveforms, pipeline, label)
            return replace(done, parameters=change_to(session.review.settings, values))

        def applied(_: object) -> None:
            self._trial, self._results = {}, {}

        if session.entry.key != self._loaded.record.key:
            session.go(session.listing.index_of[self._loaded.record.key], code)
        session.edit(change, "picking", applied)


def _attempts(loaded: LoadedEvent, code: str, settings: Settings) -> Attempts:
    guide = loaded.guide(code, settings, loaded.event.pick(code, "P"))
    return attempt_both(loaded.signals.waveforms.recordings[code], guide, settings)


def _values(trial: dict[str, Any], station: str) -> tuple[ParameterValue, ...]:
    return tuple(
        ParameterValue(name, value, station.upper() if lookup(name).section.per_station else "")
        for name, value in trial.items()
    )


def _typed(text: str) -> Any:
    """A TOML value, forgiving missing brackets, commas and quotes."""
    for attempt in (text, f"[{', '.join(text.replace(',', ' ').strip('[] ').split())}]"):
        try:
            return tomllib.loads(f"value = {attempt}")["value"]
        except (ValueError, RecursionError):
            continue
    return text.strip()
