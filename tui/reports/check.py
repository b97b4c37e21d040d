"""The report of `pickdeck check`."""

from ...engine.survey import StationFacts, Survey
from ...engine.times import format_time
from .printing import Printer, counted, table


def print_survey(found: Survey) -> None:
    printer, pipeline = Printer(), found.pipeline
    settings, model = pipeline.settings, pipeline.model
    general = settings.general
    span = (
        f", {format_time(found.first_time, 0)} to {format_time(found.last_time, 0)}"
        if found.events > found.bad_events
        else ""
    )
    kind = "an SDS archive" if pipeline.waveforms.archive else "event files"
    methods = dict.fromkeys(settings.method("", wave) for wave in "PS")
    rows = [
        ("input", f"{general.input}: {counted(found.events, 'event')}{span}"),
        (
            "waveforms",
            f"{general.waveforms}: {kind}" if general.waveforms else "MISSING, so nothing can be picked (--waveforms)",
        ),
        ("", f"found for {found.with_waveforms} of the {counted(found.sampled, 'event')} sampled"),
        (
            "stations",
            f"{model.path}: {counted(len(model.stations), 'station')}, {counted(len(model.layers), 'layer')}"
            if model
            else "none, so nothing is located (--stations)",
        ),
        ("responses", str(general.responses or "none, so no amplitudes are measured (--responses)")),
        (
            "locator",
            f"SEISAN's hyp, {pipeline.locator.hyp}"
            if pipeline.locator.hyp
            else "built-in" + ("" if general.locator == "builtin" else "; hyp was not found"),
        ),
        ("method", " for P, ".join(methods) + (" for S" if len(methods) > 1 else "")),
        ("output", str(general.out)),
    ]
    printer.print(*(f"{name:10} {text}" for name, text in rows), "")
    columns = ["station", ">picks", ">data in", "channels", "coordinates", "response", "picked"]
    printer.print(table(columns, (_station_row(found, code, facts) for code, facts in sorted(found.stations.items()))))

    without_data = (facts.problem for facts in found.stations.values() if facts.problem and not facts.events_with_data)
    unused = sorted({key for layer in settings.layers for key in layer.unused}, key=str.lower)
    notes = [*pipeline.notes, *(f"{note} ({counted(count, 'event')})" for note, count in found.notes.most_common(5))]
    notes += list(without_data)[:3] + ([f"accepted but unused: {', '.join(unused)}"] if unused else [])
    for title, lines in (("Notes", notes), (f"{counted(found.bad_events, 'event')} cannot be used", found.errors)):
        if lines:
            printer.heading(title)
            printer.print(*(f"  {line}" for line in lines))


def _station_row(found: Survey, code: str, facts: StationFacts) -> list[str]:
    model = found.pipeline.model
    place = "none"
    if model:
        site = model.stations.get(code)
        place = (
            f"{site.latitude:7.3f} {site.longitude:8.3f}" if site else f"MISSING: {model.stations.why_missing(code)}"
        )
    rates = "/".join(f"{rate:g}" for rate in sorted(set(facts.channels.values())))
    lacking = sorted(facts.channels.keys() - facts.with_response)
    response = (
        ""
        if not facts.channels
        else "yes"
        if not lacking
        else f"not {' '.join(lacking)}"
        if facts.with_response
        else "none"
    )
    channels = f"{' '.join(sorted(facts.channels))} at {rates} Hz" if facts.channels else "no data"
    picked = (found.picked_waves(code) or "no") if facts.channels else ""
    return [code, str(facts.picks), str(facts.events_with_data), channels, place, response, picked]
