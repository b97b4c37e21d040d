"""The small network's first event in a continuous archive, with the same earthquake again at later times."""

from dataclasses import replace

import numpy as np
import obspy

from pickdeck.engine import format_event, read_events
from support.archives import archive
from support.networks import settings_for

BEFORE, LENGTH = 200, 2000
"""Seconds of the archive before the event's own file starts, and in all."""
ECHOES = (25, 150, 1500)
"""Seconds after the earthquake at which it comes again."""


def write_archive(network, root):
    (first, *_), rng = read_events(network / "truth.nor"), np.random.default_rng(0)
    for trace in obspy.read(network / "WAV" / first.waveforms[0]):
        rate, own = trace.stats.sampling_rate, trace.data[: round(40 * trace.stats.sampling_rate)]
        samples = rng.normal(0, 12, round(LENGTH * rate))
        for delay in (0, *ECHOES):
            at = round((BEFORE + delay) * rate)
            samples[at : at + len(own)] += (own - own.mean()) * np.hanning(len(own)) ** 0.25
        archive(root, samples.round().astype(np.int32), trace.stats.starttime.timestamp - BEFORE, trace.id, rate)
    return root


def settings_on(network, root, folder, delays=(0,), names_files=False, **values):
    """For a catalogue of the earthquake's true picks, at each of these delays."""
    first = next(read_events(network / "truth.nor"))
    events = (
        replace(
            first,
            listed_time=first.time + delay,
            origin=replace(first.origin, time=first.time + delay),
            picks=tuple(replace(pick, time=pick.time + delay, line=None) for pick in first.picks),
            waveforms=first.waveforms * names_files,
            id="",
            lines=(),
        )
        for delay in delays
    )
    (folder / "in.nor").write_bytes(b"".join(map(format_event, events)))
    return settings_for(network, folder / "out", input=folder / "in.nor", archive=root, **values)
