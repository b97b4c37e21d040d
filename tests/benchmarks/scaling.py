"""Large catalogues and folders, long batches and more processes."""

import os
import random
import time
from dataclasses import replace

import pymseed
from timing import against, resident_megabytes, run, seconds

from pickdeck.engine import format_event, read_events
from pickdeck.engine.demo import write_demo
from pickdeck.engine.formats.nordic import scan
from pickdeck.engine.model import Event
from pickdeck.engine.waveforms.source import WaveformSource
from support import DATA
from support.archives import noise
from support.commands import PICKDECK, Terminal
from support.networks import SMALL_SITES, SMALL_SOURCES


def repeated(source, path, count):
    """A catalogue of `count` events, each with an ID of its own."""
    texts = [format_event(replace(event, id="#" * 14)) for event in read_events(source)]
    with path.open("wb") as file:
        file.writelines(texts[number % len(texts)].replace(b"#" * 14, b"%014d" % number) for number in range(count))
    return path


def large_catalogue(folder):
    config, listed = write_demo(folder), {}
    for count in (10_000, 100_000):
        path = repeated(folder / "truth.nor", folder / f"{count}.nor", count)
        listed[count] = min(seconds(lambda path=path: sum(1 for _ in scan(path))) for _ in range(5))
        with Terminal("review", path, "-c", config, "--out", folder / str(count)) as terminal:
            started = time.perf_counter()
            terminal.wait_for("ALFA")
            opened = time.perf_counter() - started
            terminal.wait_for(f"1/{count} ")
            complete = time.perf_counter() - started
            terminal.send("hsmagn\r")
            terminal.wait_for("largest first")
            terminal.wait_for("shown:")
            memory = resident_megabytes(terminal.child.pid, "VmHWM")
        yield f"{count:,} events: first shown after {opened:.1f} s, all listed after {complete:.1f} s; {memory:.0f} MB"
    growth = listed[100_000] / listed[10_000]
    yield f"listing 100,000 events takes {growth:.1f} times as long as 10,000 ({listed[100_000]:.2f} s)"


def minute_files(root, count, start):
    """Continuous data of ten stations, in files with names that tell nothing."""
    samples = noise(60, rate=20)
    for number in range(count):
        minute, station = divmod(number, 10)
        traces, path = pymseed.MS3TraceList(), root / str(number % 97) / f"{number * 7919 % count:x}"
        traces.add_data(f"FDSN:XX_S{station}__B_H_Z", samples, "i", 20.0, starttime_seconds=start + 60 * minute)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"".join(traces.generate(max_record_length=512, format_version=2)))


def large_folder(folder):
    os.environ["XDG_CACHE_HOME"], start, chance, sources = str(folder / "cache"), 1.6e9, random.Random(1), {}
    for count in (500, 50_000):
        minute_files(root := folder / str(count), count, start)
        built, again = (seconds(lambda root=root: WaveformSource(root).indexed.index()) for _ in range(2))
        sources[count] = WaveformSource(root)
        yield f"{count:,} files are indexed in {built:.1f} s, and looked over for changes in {again:.2f} s"

    def window(count):
        time = start + chance.uniform(0, 6 * count - 120)
        reader = sources[count].of(Event(time))
        assert all(reader.read(code, time, time + 110).traces for code in reader.named | reader.stations)

    label = "110 s of 10 stations from 50,000 files"
    yield against(label, lambda: window(50_000), "from 500", lambda: window(500), rounds=101)


def batch_memory(folder):
    config = write_demo(folder, SMALL_SITES[:3], SMALL_SOURCES)
    for count in (100, 1000):
        path = repeated(folder / "synthetic.nor", folder / f"{count}.nor", count)
        peak = run(PICKDECK, "pick", path, "-c", config, "--out", folder / str(count), "--locator", "builtin")
        yield f"a batch of {count:,} events peaks at {peak:.0f} MB"


def two_jobs(folder):
    alpine = DATA / "bench" / "alpine"
    path = repeated(alpine / "rough.nor", folder / "long.nor", 370)
    flags = path, "--waveforms", alpine / "WAV", "--stations", alpine / "STATION0.HYP", "--locator", "builtin"
    one, two = (
        seconds(lambda jobs=jobs: run(PICKDECK, "pick", *flags, "--out", folder / str(jobs), "--jobs", jobs))
        for jobs in (1, 2)
    )
    yield f"two jobs give {one / two:.2f} times the throughput of one ({two:.0f} against {one:.0f} s for 370 events)"
