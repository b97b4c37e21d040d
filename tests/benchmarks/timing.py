"""Timing against a peer in the same run."""

import os
import subprocess
import time
from statistics import median


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def against(label, ours, peer_name, peer, rounds=3):
    """The two take turns, so that a change in the machine's load falls on both."""
    times = [(seconds(ours), seconds(peer)) for _ in range(rounds)]
    return ratio(label, median(pair[0] for pair in times), peer_name, median(pair[1] for pair in times))


def ratio(label, ours, peer_name, peer):
    return f"{label}: {ours / peer:.3g} times {peer_name} ({1000 * ours:,.1f} against {1000 * peer:,.1f} ms)"


def run(*command):
    """Returns the process's peak memory in MB."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    return usage.ru_maxrss / 1024


def resident_megabytes(pid, field="VmRSS"):
    with open(f"/proc/{pid}/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024
