"""The installed console in a pseudo-terminal: from a key going in to the last byte of its answer coming out."""

import sys
import time
from statistics import median, quantiles

from timing import against, ratio, resident_megabytes, run, seconds

from pickdeck.engine.demo import write_demo
from pickdeck.engine.demo.network import SITES
from support.commands import PICKDECK, Terminal
from support.networks import SMALL_SITES, many_sites, many_sources

RIGHT, LEFT, DOWN, UP = "\x1b[C", "\x1b[D", "\x1b[B", "\x1b[A"
KEY_REPEAT = 30


def review(config, **options):
    return Terminal("review", "-c", config, "--locator", "builtin", COLORTERM="truecolor", **options)


def answer(terminal, key, quiet=0.15):
    """Seconds until the answer's last byte, and its size."""
    before, started = len(terminal.received), time.perf_counter()
    terminal.send(key)
    terminal.read(5)
    ended = time.perf_counter()
    while terminal.read(quiet):
        ended = time.perf_counter()
    return ended - started, len(terminal.received) - before


def summary(answers):
    times = [1000 * taken for taken, _ in answers]
    slowest = quantiles(times, n=20, method="inclusive")[-1]
    most = max(size for _, size in answers)
    return f"median {median(times):.1f} ms, 95% within {slowest:.1f} ms, at most {most:,} bytes"


def start_up(folder):
    config = write_demo(folder)

    def import_obspy():
        run(sys.executable, "-c", "import obspy.signal")

    def until(wanted):
        with review(config) as terminal:
            started = time.perf_counter()
            while wanted not in terminal.received:
                terminal.read(5)
            return time.perf_counter() - started

    yield against("--help", lambda: run(PICKDECK, "--help"), "import obspy.signal", import_obspy, 5)
    for label, wanted in (("the first frame", b"opening"), ("the first event, with its traces", b"ALFA")):
        times = [(until(wanted), seconds(import_obspy)) for _ in range(5)]
        yield ratio(label, median(pair[0] for pair in times), "import obspy.signal", median(pair[1] for pair in times))


def keys(folder):
    for sites, size in ((SITES, (80, 24)), (SITES, (200, 60)), (many_sites(100), (200, 60))):
        config = write_demo(folder / f"{len(sites)}-{size[0]}", sites, many_sources(8))
        run(PICKDECK, "pick", "-c", config, "--locator", "builtin")
        with review(config, size=size) as terminal:
            terminal.wait_for("by builtin")
            terminal.drain(3)
            found = {"a prefetched event": [answer(terminal, key, 0.15 + len(sites) / 100) for key in "nnnnnnn"]}
            answer(terminal, "\r", 1)
            found["a cursor move"] = [answer(terminal, key, 0.05) for key in [RIGHT] * 40 + [LEFT] * 20]
            found["a zoom"] = [answer(terminal, key) for key in "++++---->+++->--"]
            found["another station"] = [answer(terminal, key) for key in [DOWN] * 6 + [UP] * 6]
            found["a weight, with the stops that follow"] = [answer(terminal, key, 0.3) for key in "12312312"]
            for label, answers in found.items():
                yield f"{len(sites)} stations at {size[0]}x{size[1]}, {label}: {summary(answers)}"
            yield f"  after holding pan for 3 s, the screen is still within {1000 * backlog(terminal):.0f} ms"
            yield f"  idle for 3 s: {len(terminal.read(3))} bytes"


def backlog(terminal):
    terminal.send("++++")
    terminal.drain()
    for _ in range(3 * KEY_REPEAT - 1):
        terminal.send("}")
        until = time.perf_counter() + 1 / KEY_REPEAT
        while (left := until - time.perf_counter()) > 0:
            terminal.read(left)
    return answer(terminal, "}", 0.5)[0]


def endurance(folder):
    config = write_demo(folder, SMALL_SITES, many_sources(520))
    run(PICKDECK, "pick", "-c", config, "--locator", "builtin", "--jobs", 2)
    with review(config) as terminal:
        terminal.wait_for("by builtin")
        terminal.drain(2)
        answers = []
        for number in range(1, 501):
            answers.append(answer(terminal, "A", 0.12))
            if number in (50, 100, 500):
                memory = resident_megabytes(terminal.child.pid)
                yield f"accepting events {number - 49} to {number}: {summary(answers[-50:])}; {memory:.0f} MB"
        terminal.wait_for("501/520")
