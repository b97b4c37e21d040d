"""Ways to make a benchmark set harder. Each stands in for `Pipeline.prepare`."""

import zlib
from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

from pickdeck.engine.model.geodesy import moved
from pickdeck.engine.pipeline.guides import guides_for
from pickdeck.engine.waveforms.recording import Recording


def _on_traces(change):
    def prepare(pipeline, event):
        waveforms = pipeline.prepare(event)
        recordings = {
            station: Recording(
                station, tuple(filter(None, (change(it, guide) for it in waveforms.recordings[station].traces)))
            )
            for station, guide in waveforms.guides.items()
        }
        return replace(waveforms, recordings=recordings)

    return prepare


def _at_rate(rate):
    def decimated(trace, _):
        factor = max(round(trace.rate / rate), 1)
        samples = resample_poly(trace.samples - trace.samples.mean(), 1, factor)
        return replace(trace, rate=trace.rate / factor, samples=samples)

    return _on_traces(decimated)


def _differentiated(trace, _):
    return replace(trace, samples=np.diff(trace.samples, prepend=trace.samples[0]))


def _cut_short(trace, guide):
    first, stop = trace.index_at(guide.p - 3), trace.index_at(guide.p + 30)
    return replace(trace, start=trace.time_at(first), samples=trace.samples[first:stop])


def _rougher(pipeline, event):
    """Adds errors with a standard deviation of 1 s to each pick and the origin time, and 4 km north and east."""
    normal = np.random.default_rng(zlib.crc32(event.id.encode())).normal
    picks, origin = tuple(replace(pick, time=pick.time + normal()) for pick in event.picks), event.origin
    if origin:
        latitude, longitude = moved(origin.latitude, origin.longitude, 4 * normal(), 4 * normal())
        origin = replace(origin, time=origin.time + normal(), latitude=latitude, longitude=longitude)
    return pipeline.prepare(replace(event, picks=picks, origin=origin))


def _without_origin(pipeline, event):
    waveforms, bare = pipeline.prepare(event), replace(event, origin=None)
    return replace(
        waveforms, event=bare, model=None, guides=guides_for(bare, waveforms.guides, None, pipeline.settings)
    )


HARDSHIPS = {
    "50 Hz": _at_rate(50),
    "20 Hz": _at_rate(20),
    "vertical only": _on_traces(lambda trace, _: trace if trace.component in "Z3" else None),
    "acceleration": _on_traces(_differentiated),
    "3 s before P": _on_traces(_cut_short),
    "rougher input": _rougher,
    "no rough picks": lambda pipeline, event: pipeline.prepare(replace(event, picks=())),
    "no origin or stations": _without_origin,
}
