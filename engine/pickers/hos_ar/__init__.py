"""AutoPyLoT's picker (Küperkoch et al., 2010, GJI 181; 2012, BSSA 102). Quality control gives the weights."""

from dataclasses import replace

from ...model import Pick, Wave
from ...model.guide import Guide
from ...settings import Parameters
from ...signal.filters import lowered_note
from ...waveforms.recording import Recording, Sensor, Trace
from ..channels import components_of, horizontals_of, listed_sensors, no_channel, sensor_of, vertical_of
from ..protocol import Curve, PickAttempt, Window, pick_on, rejected
from ..spans import Spans
from .passes import initial_pick, precise_pick
from .recipe import Function, recipe_for
from .strength import judge_strength
from .windows import Search, p_search, s_search


def pick_p(recording: Recording, guide: Guide, parameters: Parameters) -> PickAttempt:
    traces = _channels(recording, "P", parameters)
    if not traces:
        return no_channel("channel for P", parameters.picking.channels)
    return _pick(traces, "P", p_search(traces[0], guide, parameters.hos_ar), parameters, guide.within is not None)


def pick_s(recording: Recording, guide: Guide, parameters: Parameters, p: Pick | None) -> PickAttempt:
    traces = _channels(recording, "S", parameters)
    if not traces:
        return no_channel("channel for S", parameters.picking.channels)
    search = s_search(traces, guide, parameters.hos_ar, p)
    if search is None:
        return PickAttempt(reason="no P to search after")
    attempt = _pick(traces, "S", search, parameters, guide.within is not None)
    # Until the AR model's prediction has passed P, the error that it shows is P's own.
    if p and attempt.pick and attempt.pick.time < p.time + parameters.hos_ar.tpred2h:
        return rejected(attempt, "the onset is that of P, or earlier")
    return attempt


def check_strength(attempt: PickAttempt, recording: Recording, wave: Wave, parameters: Parameters) -> PickAttempt:
    """Put another picker's onset to the slope and SNR tests, which are defined on this one's first function."""
    sensor = attempt.pick and sensor_of(attempt.pick, recording)
    if not attempt.pick or not sensor:
        return attempt
    function, time = recipe_for(wave, parameters.hos_ar).initial, attempt.pick.time
    traces = _suited([sensor], function)
    curve = _first_function(traces, function, (time, time), Spans.of(wave, parameters.quality))
    return judge_strength(replace(attempt, curves=(*attempt.curves, curve)), curve, time, wave, parameters.quality)


def _channels(recording: Recording, wave: Wave, parameters: Parameters) -> tuple[Trace, ...]:
    sensors = listed_sensors(recording, parameters.picking.channels)
    return _suited(sensors, recipe_for(wave, parameters.hos_ar).initial)


def _suited(sensors: list[Sensor], function: Function) -> tuple[Trace, ...]:
    """The components that the algorithm is meant for; failing those, whichever there are."""
    choose = {"ARH": horizontals_of, "AR3": components_of}.get(function.algorithm, vertical_of)
    return choose(sensors) or components_of(sensors)


def _first_function(traces: tuple[Trace, ...], function: Function, window: tuple[float, float], spans: Spans) -> Curve:
    """It reaches past the window, as far as the tests of an onset at either end need."""
    return function.over(traces, window[0] - spans.safety - spans.noise, window[1] + spans.reach)


def _pick(traces: tuple[Trace, ...], wave: Wave, search: Search, parameters: Parameters, insist: bool) -> PickAttempt:
    recipe, trace, window = recipe_for(wave, parameters.hos_ar), traces[0], (search.start, search.end)
    lowered = (lowered_note(function.band, trace.rate) for function in (recipe.initial, recipe.precise))
    attempt = PickAttempt(windows=(Window("search", *window),), notes=(*search.notes, *filter(None, lowered)))
    if search.end < trace.start or search.start > trace.end:
        return replace(attempt, reason="the search window lies outside the data", tried=False)
    if search.end <= search.start:
        return replace(attempt, reason="the search window closes before P")

    first = _first_function(traces, recipe.initial, window, Spans.of(wave, parameters.quality))
    initial = initial_pick(first, window, recipe)
    if initial is None:
        return replace(attempt, reason=f"the {first.name} does not rise in the search window", curves=(first,))

    second = recipe.precise.over(traces, initial.time - recipe.recalcwin, initial.time + recipe.recalcwin)
    walk = max(search.start, initial.time - min(recipe.pickwin, recipe.recalcwin)), initial.time
    onset, smoothed = precise_pick(second, walk, initial.peak_time, recipe)
    stages = (
        Window("AIC", initial.aic.start, initial.peak_time),
        Window("initial pick", initial.time, initial.time),
        Window("walk back", *walk),
    )
    attempt = replace(attempt, curves=(first, initial.aic, second, smoothed), windows=attempt.windows + stages)
    if onset is None and not insist:
        rough = pick_on(trace, wave, initial.time, weight=3)
        return replace(attempt, reason="the second pass finds no foot to the rise", alternatives=(rough,))
    attempt = replace(attempt, pick=pick_on(trace, wave, onset or initial.time))
    return judge_strength(attempt, first, initial.time, wave, parameters.quality, initial.peak)
