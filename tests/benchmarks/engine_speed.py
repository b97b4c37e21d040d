"""The engine against ObsPy."""

import sys
import warnings
from dataclasses import replace
from itertools import count
from statistics import median

from timing import against, ratio, run, seconds

from pickdeck.engine import load_settings, read_events
from pickdeck.engine.formats.nordic import scan
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review.repick import attempt_both
from pickdeck.engine.waveforms.archive import Archive
from pickdeck.engine.waveforms.recording import Recording
from support import DATA
from support.commands import PICKDECK

# The settings of ObsPy's tutorial.
AR_PICK = (1.0, 20.0, 1.0, 0.1, 4.0, 1.0, 2, 8, 0.1, 0.2)
OBSPY_LOOP = f"""
import pathlib, sys, obspy
from obspy.signal.trigger import ar_pick
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    stream = obspy.read(path)
    for station in sorted({{trace.stats.station for trace in stream}}):
        traces = {{trace.stats.channel[-1]: trace for trace in stream.select(station=station)}}
        parts = [traces[letter] for letter in sorted(traces, reverse=True)]
        length = min(map(len, parts))
        ar_pick(*(trace.data[:length] for trace in (parts * 3)[:3]), parts[0].stats.sampling_rate, *{AR_PICK})
"""


def picker(_):
    from obspy.signal.trigger import ar_pick

    for name in ("california", "alpine"):
        folder = DATA / "bench" / name
        stations = folder / "STATION0.HYP"
        settings = load_settings(
            overrides={"waveforms": folder / "WAV", "stations": stations if stations.exists() else None}
        )
        scenes = map(
            Pipeline(settings).prepare, list(read_events(folder / "rough.nor"))[: 154 if name == "california" else 10]
        )
        tasks = [
            (waveforms.recordings[code], guide) for waveforms in scenes for code, guide in waveforms.guides.items()
        ]

        def ours(tasks=tasks, settings=settings):
            for recording, guide in tasks:  # Fresh copies, which have nothing cached.
                attempt_both(Recording(recording.station, tuple(map(replace, recording.traces))), guide, settings)

        def peer(tasks=tasks):
            for recording, _ in tasks:
                traces = (recording.sensors()[0].traces * 3)[:3]
                ar_pick(*(trace.samples for trace in traces), traces[0].rate, *AR_PICK)

        yield against(f"P and S at {len(tasks)} stations of {name}", ours, "ar_pick", peer)


def batch(folder):
    alpine, runs = DATA / "bench" / "alpine", count()
    flags = (
        alpine / "rough.nor",
        "--waveforms",
        alpine / "WAV",
        "--stations",
        alpine / "STATION0.HYP",
        "--locator",
        "builtin",
    )
    yield against(
        "pickdeck pick on alpine",
        lambda: run(PICKDECK, "pick", *flags, "--out", folder / str(next(runs))),
        "a loop of read and ar_pick",
        lambda: run(sys.executable, "-c", OBSPY_LOOP, alpine / "WAV"),
    )


def archive(_):
    from obspy import UTCDateTime
    from obspy.clients.filesystem.sds import Client

    root = DATA / "nepal" / "SDS"
    ours, peer = Archive(root), Client(str(root))
    starts = [event.time - 20 for event in read_events(DATA / "nepal" / "initial.nor") if event.time % 86_400 < 21_000]
    times = [
        (
            seconds(lambda start=start: [ours.read(code, start, start + 110) for code in ours.stations(start)]),
            seconds(
                lambda start=start: peer.get_waveforms("*", "*", "*", "*", UTCDateTime(start), UTCDateTime(start + 110))
            ),
        )
        for start in starts
    ][1:]
    yield ratio(
        "110 s of Nepal's 15 channels",
        median(pair[0] for pair in times),
        "the SDS client",
        median(pair[1] for pair in times),
    )


def listing(_):
    import obspy

    path = DATA / "nordic" / "dominican" / "select.out"
    warnings.simplefilter("ignore")
    yield against(
        "the rows of the Dominican catalogue",
        lambda: [entry.summary() for entry in scan(path)],
        "read_events",
        lambda: obspy.read_events(path, "NORDIC"),
        1,
    )
