"""Waveform files and archives made from arrays."""

import io

import numpy as np
import obspy

from pickdeck.engine.model.times import to_datetime

RECORD = 512


def noise(seconds, rate=50.0, seed=1):
    return np.random.default_rng(seed).normal(0, 300, round(seconds * rate)).astype(np.int32)


def stream(samples, start, name="XX.AAA..HHZ", rate=50.0):
    codes = dict(zip(("network", "station", "location", "channel"), name.split("."), strict=True))
    return obspy.Stream([obspy.Trace(samples, {**codes, "starttime": obspy.UTCDateTime(start), "sampling_rate": rate})])


def miniseed(samples, start, name="XX.AAA..HHZ", rate=50.0, **options):
    data = io.BytesIO()
    stream(samples, start, name, rate).write(data, format="MSEED", **{"reclen": RECORD, **options})
    return data.getvalue()


def day_file(root, time, name="XX.AAA..HHZ"):
    network, station, _, channel = name.split(".")
    day = to_datetime(time)
    folder = root / str(day.year) / network / station / f"{channel}.D"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{name}.D.{day:%Y.%j}"


def archive(root, samples, start, name="XX.AAA..HHZ", rate=50.0, **options):
    """Append the samples to the SDS file of the day on which they start."""
    path = day_file(root, start, name)
    with path.open("ab") as file:
        file.write(miniseed(samples, start, name, rate, **options))
    return path
