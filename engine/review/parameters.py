"""Parameters that an operator applies in the console. They lie over the settings files until they are saved."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..model import WAVES
from ..model.correction import Correction
from ..settings import Scope, Settings
from ..settings.layers import Layer
from ..settings.schema import lookup, show
from .record import ParameterChange, ParameterValue
from .target import Refusal

SOURCE = "console"
_CORRECTIONS = "corrections"
Values = tuple[ParameterValue, ...]


@dataclass(frozen=True)
class Applied:
    saved: Settings
    """What the files and flags say."""
    unsaved: Values = ()

    @classmethod
    def resumed(cls, saved: Settings, stored: ParameterChange) -> "Applied":
        """The values that an earlier run left unsaved, but for any that a file or a flag has changed since."""
        changed = {old.name for old in stored.before if _value(saved, old) != _valid(old)} - {_CORRECTIONS}
        was = {old.station: _valid(old) for old in stored.before if old.name == _CORRECTIONS and not old.wave}
        values = (
            _rebased(it, was.get(it.station, ()), _value(saved, it)) if it.name == _CORRECTIONS else it
            for it in stored.after
        )
        return cls(saved).with_values(value for value in values if _governed(value) not in changed)

    def beside(self, file: Layer) -> "Applied":
        """With the corrections that others have saved in the file since it was read."""
        now = {it.scope.station: it.value for it in file.assignments if it.name == _CORRECTIONS}
        values = []
        for own in (it for it in self.unsaved if it.name == _CORRECTIONS and it.station in now):
            values.append(_rebased(own, was := _value(self.saved, own), now[own.station]))
            if lost := set(own.value) - set(was) - set(values[-1].value):
                raise Refusal(f"not saved: “{min(lost)}” overlaps what {file.source} now has for {own.station}")
        return self.with_values(values)

    @property
    def settings(self) -> Settings:
        return with_values(self.saved, self.unsaved)

    @property
    def change(self) -> ParameterChange:
        return change_to(self.saved, self.unsaved)

    def with_values(self, values: Iterable[ParameterValue]) -> "Applied":
        """A parameter that is back at its saved value is no longer unsaved."""
        given = (*self.unsaved, *(replace(value, value=_valid(value)) for value in values))
        unsaved = tuple(old for at, old in enumerate(given) if not any(_hides(new, old) for new in given[at + 1 :]))
        settings = with_values(self.saved, unsaved)
        places = _places(settings, unsaved)
        differing = {place.name for place in places if _value(settings, place) != _value(self.saved, place)}
        # Another method brings other defaults, so only without it can a value be told to be the saved one.
        is_other_method = "method" in differing
        return replace(self, unsaved=tuple(it for it in unsaved if is_other_method or _governed(it) in differing))

    def for_saving(self) -> list[tuple[Scope, str, Any]]:
        return [(_scope(value), value.name, value.value) for value in self.unsaved]


def with_values(settings: Settings, values: Iterable[ParameterValue], source: str = SOURCE) -> Settings:
    """Each beats those before it."""
    layers = []
    for value in values:
        layers.append(Layer(source))
        layers[-1].assign(value.name, value.value, scope=_scope(value))
    return Settings((*settings.layers, *layers)) if layers else settings


def change_to(settings: Settings, values: Values) -> ParameterChange:
    """The values, with the fewest that would bring back what they replace."""
    before: list[ParameterValue] = []
    for place in _places(settings, values):
        old = replace(place, value=_value(settings, place))
        inherited = [wider.value for wider in before if _hides(wider, old)]
        if inherited[-1:] != [old.value]:
            before.append(old)
    return ParameterChange(tuple(before), tuple(replace(value, value=_valid(value)) for value in values))


def in_words(values: Values) -> str:
    return ", ".join(f"{_scope(it)} {it.name} = {'-' if it.value is None else show(it.value)}".strip() for it in values)


def _rebased(own: ParameterValue, was: Sequence[str], now: Sequence[str]) -> ParameterValue:
    """The same additions and removals, made to another list of corrections. Where two overlap, the list's stays."""
    kept = [text for text in now if text in own.value or text not in was]
    added = (Correction.parse(text) for text in own.value if text not in was)
    free = (it for it in added if not any(it.overlaps(Correction.parse(text)) for text in kept))
    return replace(own, value=(*kept, *map(str, free)))


def _places(settings: Settings, values: Values) -> list[ParameterValue]:
    """Each station and wave at which these values could replace another, the wider first."""
    places = (
        (_governed(value), station, wave)
        for value in values
        for station in ([value.station] if value.station else settings.stations)
        for wave in ("", *WAVES)
        if lookup(value.name).section.per_station or not (station or wave)
    )
    return [ParameterValue(name, None, station, wave) for name, station, wave in sorted(set(places))]


def _governed(value: ParameterValue) -> str:
    return "method" if value.name == "s_method" else value.name


def _value(settings: Settings, place: ParameterValue) -> Any:
    if place.name == "method":
        return settings.method(place.station, place.wave)
    return lookup(place.name).value_in(settings.at(place.station, place.wave))


def _valid(value: ParameterValue) -> Any:
    """The store has lists for tuples, and text for paths."""
    return lookup(value.name).validate(value.value)


def _hides(new: ParameterValue, old: ParameterValue) -> bool:
    return new.name == old.name and _scope(new).covers(_scope(old))


def _scope(value: ParameterValue) -> Scope:
    return Scope(value.station.upper(), value.wave)
