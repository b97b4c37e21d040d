"""The report of `pickdeck check`."""

from ....engine.batch.check import CheckReport, StationFacts
from ....engine.formats.network import Network
from ....engine.formats.station0 import StationFile
from ....engine.location.omissions import omitted_from_search
from ....engine.model.times import format_time
from ....engine.model.velocity import MOHO
from ....engine.pipeline.stages import Pipeline
from ....engine.settings.idle import idle_notes
from .printing import Printer, counted, table

_COLUMNS = ["station", ">picks", ">data in", "channels", "coordinates", "response", "picked"]
_MOST_OF_A_KIND = 5


def print_check(found: CheckReport) -> None:
    printer = Printer()
    printer.print(*(f"{name:10} {text}" for name, text in _overview(found)), "")
    printer.print(table(_COLUMNS, (_station_row(found, code, facts) for code, facts in sorted(found.stations.items()))))
    failures = f"{counted(found.bad_events, 'event')} cannot be used"
    for title, lines in (("Notes", _notes(found)), (failures, found.errors)):
        if lines:
            printer.heading(title)
            printer.print(*(f"  {line}" for line in lines))


def _overview(found: CheckReport) -> list[tuple[str, str]]:
    pipeline = found.pipeline
    general, network = pipeline.settings.general, pipeline.network
    events = counted(found.events, "event")
    if found.events > found.bad_events:
        events += f", {format_time(found.first_time, 0)} to {format_time(found.last_time, 0)}"
    waveforms = "MISSING, so nothing can be picked (--waveforms)"
    if folder := general.waveforms or general.archive:
        waveforms = f"{folder}: {'an SDS archive' if pipeline.source.archive else 'event files'}"
    if indexed := pipeline.source.indexed:
        used, others, _ = indexed.index().census()
        searched = f"{indexed.root}: {counted(used, 'waveform file')} indexed by time, {others:,} passed over"
        waveforms = searched if indexed.root == folder else f"{waveforms}; {searched}"
    responses = str(general.responses or "none, so no amplitudes are measured (--responses)")
    if pipeline.responses and not general.responses:
        responses = f"{pipeline.responses.path}, as for the stations"
    p_method, s_method = (pipeline.settings.method("", wave) for wave in "PS")
    return [
        ("input", f"{general.input}: {events}"),
        ("waveforms", waveforms),
        ("", f"found for {found.with_waveforms} of the {counted(found.sampled, 'event')} sampled"),
        ("stations", _stations(network) if network else "none, so nothing is located (--stations)"),
        *([("model", _model(network))] if network else []),
        ("responses", responses),
        ("locator", _locator(pipeline)),
        ("method", p_method if p_method == s_method else f"{p_method} for P, {s_method} for S"),
        ("output", str(general.out)),
    ]


def _stations(network: Network) -> str:
    file, inventory = network.file, network.inventory
    if inventory is None:
        layers = f", {counted(len(file.layers), 'layer')}" * (not network.model_path)
        return f"{file.path}: {counted(len(file.stations), 'station')}{layers}, read as a STATION0.HYP"
    count = len({(it.network, it.code) for epochs in inventory.epochs.values() for it in epochs})
    files = f" in {len(inventory.kinds)} files" * (len(inventory.kinds) > 1)
    return f"{file.path}: {counted(count, 'station')}{files}, read as {' and '.join(dict.fromkeys(inventory.kinds))}"


def _model(network: Network) -> str:
    file = network.file
    if not file.has_model:
        return "none, so the crust of IASP91 is used (--model)"
    moho = file.layer_marked(MOHO)
    marked = "no Moho marked" if moho is None else f"the Moho at {file.layers[moho].top:g} km"
    if not network.model_path:
        return f"the station file's, with {marked}"
    return f"{network.model_path}: {counted(len(file.layers), 'layer')}, {marked}, read as {network.model_kind}"


def _locator(pipeline: Pipeline) -> str:
    if pipeline.locator.hyp:
        return f"SEISAN's hyp, {pipeline.locator.hyp}"
    return "built-in" if pipeline.settings.general.locator == "builtin" else "built-in; hyp was not found"


def _notes(found: CheckReport) -> list[str]:
    notes = list(found.pipeline.notes)
    notes += found.pipeline.source.indexed.notes if found.pipeline.source.indexed else []
    if found.pipeline.model and not found.pipeline.locator.hyp:
        notes += omitted_from_search(found.pipeline.model)
    tallies = *sorted(found.location_notes.items()), *found.notes.most_common(_MOST_OF_A_KIND)
    notes += [f"{note} ({counted(count, 'event')})" for note, count in tallies]
    without_data = [facts.problem for facts in found.stations.values() if facts.problem and not facts.events_with_data]
    notes += without_data[:_MOST_OF_A_KIND]

    stations_by_reason: dict[str, list[str]] = {}
    for code, facts in sorted(found.stations.items()):
        for reason in dict.fromkeys(facts.without_response.values()):
            stations_by_reason.setdefault(reason, []).append(code)
    # A damaged file concerns few stations, and is what the table cannot show.
    for reason, codes in sorted(stations_by_reason.items(), key=lambda item: len(item[1]))[:_MOST_OF_A_KIND]:
        notes.append(f"{codes[0] if len(codes) == 1 else counted(len(codes), 'station')}: {reason}")

    if unused := sorted({key for layer in found.pipeline.settings.layers for key in layer.unused}, key=str.lower):
        notes.append(f"accepted but unused: {', '.join(unused)}")
    return notes + idle_notes(found.pipeline.settings)


def _station_row(found: CheckReport, code: str, facts: StationFacts) -> list[str]:
    counts, place = [code, str(facts.picks), str(facts.events_with_data)], _place(code, facts, found.pipeline.model)
    if not facts.channels:
        return [*counts, "no data", place, "", ""]
    rates = "/".join(f"{rate:g}" for rate in sorted(set(facts.channels.values())))
    response = _response(facts) if found.pipeline.responses else "none"
    return [
        *counts,
        f"{' '.join(sorted(facts.channels))} at {rates} Hz",
        place,
        response,
        found.picked_waves(code) or "no",
    ]


def _place(code: str, facts: StationFacts, model: StationFile | None) -> str:
    if model is None:
        return "none"
    stations = (model.at(facts.event) if facts.event else model).stations.named([facts.site] if facts.site else [])
    site = stations.get(code)
    return f"{site.latitude:7.3f} {site.longitude:8.3f}" if site else f"MISSING: {stations.why_missing(code)}"


def _response(facts: StationFacts) -> str:
    lacking = sorted(facts.without_response)
    if len(lacking) == len(facts.channels):
        return "none"
    return f"not {' '.join(lacking)}" if lacking else "yes"
