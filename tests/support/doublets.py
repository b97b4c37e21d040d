"""Two earthquakes in one window, made by adding one event's waveforms to another's."""

import shutil
from dataclasses import replace

import numpy as np
import obspy

from pickdeck.engine import format_event


def moved_in_time(event, seconds):
    picks = tuple(replace(pick, time=pick.time + seconds, line=None) for pick in event.picks)
    return replace(event, origin=replace(event.origin, time=event.time + seconds), picks=picks)


def overlay(source, folder, first, second, delay):
    """Write the first one's file anew, with the second `delay` s after it. Returns the second as it then is."""
    shift = round(first.time + delay - second.time, 1)
    stream, other = (obspy.read(source / "WAV" / event.waveforms[0]) for event in (first, second))
    for trace in stream:
        trace.data = trace.data.astype(np.float32)
        for added in other.select(id=trace.id, sampling_rate=trace.stats.sampling_rate)[:1]:
            added = added.copy().detrend("demean").taper(0.02)
            added.stats.starttime += shift
            added.trim(trace.stats.starttime, trace.stats.endtime, pad=True, fill_value=0)
            count = min(len(trace), len(added))
            trace.data[:count] += added.data[:count]
    (folder / "WAV").mkdir(parents=True, exist_ok=True)
    stream.write(folder / "WAV" / first.waveforms[0], "MSEED", encoding="FLOAT32")
    return moved_in_time(second, shift)


def write_doublet(network, folder, events, truths, delay, mixed=()):
    """A copy of a synthetic network whose first event hides the second. At the `mixed` stations it has the second's P.

    Returns the second as it truly is.
    """
    shutil.copytree(network, folder)
    second = overlay(network, folder, *truths[:2], delay)
    picks = (
        replace(it, time=second.pick(it.station, "P").time, automatic=False) if it.station in mixed else it
        for it in events[0].picks
    )
    listed = replace(events[0], picks=tuple(picks)), *events[2:]
    (folder / "synthetic.nor").write_bytes(b"".join(map(format_event, listed)))
    return second
