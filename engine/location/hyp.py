"""Location by SEISAN's hyp.

hyp reads and writes in its working folder, falls back on the installation's files without a word, and exits 0
whatever happened. So each call gets a fresh folder that holds all it needs, and only hyp.out is believed.
"""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError, LocatorError
from ..formats.nordic import format_event, parse_event
from ..formats.nordic.layout import TYPE, Header, in_columns
from ..formats.station0 import StationFile
from ..model import Arrival, Event, Origin, Pick

NAME = "hyp"
# Without the first hyp refuses Nordic2, and without the second it gives the origin to only 0.1 s and 0.001°.
_SEISAN_DEF = "".join(f"{key:<40}1.0\n" for key in ("NORDIC_FORMAT", "HIGH_ACCURACY"))
_INPUT = "input.nor"
_IGNORED = re.compile(r"Station\s+(\S+)\s+is not on station list")
_LONGEST_REPORT = 200_000
_NEEDED_LINES = ("1", "7", "4", "")


@dataclass(frozen=True)
class HypResult:
    """`event` is None where hyp ran well but could not locate."""

    event: Event | None
    report: str
    ignored: tuple[str, ...] = ()


def find_hyp(setting: Path | None) -> Path | None:
    """Look at the setting, then on PATH, then in $SEISAN_TOP/PRO."""
    top = os.environ.get("SEISAN_TOP")
    places = [setting and str(setting), setting and str(setting / NAME), NAME, top and str(Path(top, "PRO", NAME))]
    found = (shutil.which(place) for place in places if place)
    return next((Path(path).absolute() for path in found if path), None)


def run_hyp(program: Path, event: Event, model: StationFile, timeout: float, start: Origin | None = None) -> HypResult:
    """Locate one event. hyp rewrites and reorders lines, so only origin, residuals and magnitudes are taken."""
    try:
        with tempfile.TemporaryDirectory(prefix="pickdeck-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            stations = (reading.station for reading in (*event.picks, *event.amplitudes))
            (folder / "STATION0.HYP").write_text(model.for_hyp(stations), "latin-1", "replace")
            (folder / "SEISAN.DEF").write_text(_SEISAN_DEF)
            (folder / _INPUT).write_bytes(_input_for(event, model.agency, start))
            report = _run(program, folder, timeout)
            answer = _read_answer(folder / "hyp.out", report)
    except OSError as error:
        raise LocatorError(f"could not run {program}: {error.strerror}") from None
    ignored = tuple(dict.fromkeys(_IGNORED.findall(report)))
    return HypResult(_with_answer(event, answer) if answer.origin else None, report, ignored)


def _input_for(event: Event, agency: str, start: Origin | None) -> bytes:
    """The first origin and the phases alone, with plain line ends.

    The model letter goes, since the chosen model is the folder's STATION0.HYP. The agency must be the station
    file's, or hyp writes no H line.
    """
    origin = start or (event.origin if event.origin and abs(event.origin.latitude) <= 90 else None)
    plain = replace(event, model="", origin=origin, listed_time=event.time, magnitudes=())
    lines = [in_columns(line) for line in parse_event(format_event(plain)).lines if line.strip()]
    header, *rest = (line for line in lines if TYPE.text(line) in _NEEDED_LINES)
    for flag in (Header.depth_flag, Header.epicentre_flag) if start else ():
        header = flag.put(header, flag.text(header) or "S")
    phases = [line for line in rest if TYPE.text(line) != "1"]
    return "\n".join([TYPE.put(Header.agency.put(header, agency), "1"), *phases, "", ""]).encode("latin-1", "replace")


def _run(program: Path, folder: Path, timeout: float) -> str:
    # To a file, not a pipe: a hyp that loops on its closed input would otherwise fill the memory.
    with (folder / "stdout.txt").open("w+b") as output:
        process = subprocess.Popen(
            [program, _INPUT],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            code = process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise LocatorError(f"hyp did not finish within {timeout:g} s (hyp_timeout) and was stopped") from None
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        output.seek(0)
        report = output.read(_LONGEST_REPORT).decode("latin-1")
    if code:
        how = f"was killed by signal {-code}" if code < 0 else f"crashed with exit code {code}"
        raise LocatorError(f"hyp {how}{_last_words(report)}")
    return report


def _read_answer(path: Path, report: str) -> Event:
    data = path.read_bytes() if path.exists() else b""
    if not data.strip():
        raise LocatorError(f"hyp wrote no result{_last_words(report)}")
    try:
        return parse_event(data, Path(path.name))
    except InputError as error:
        raise LocatorError(f"hyp's result is unreadable: {error}") from None


def _last_words(report: str) -> str:
    lines = [" ".join(line.split()) for line in report.splitlines() if line.strip()]
    telling = [line for line in lines if "error" in line.lower() or "signal" in line.lower()] or lines[-1:]
    return f": {telling[0][:200]}" if telling else ""


def _with_answer(event: Event, answer: Event) -> Event:
    assert answer.origin
    unclaimed = list(answer.picks)

    def arrival_of(pick: Pick) -> Arrival:
        same = [found for found in unclaimed if found.station == pick.station and abs(found.time - pick.time) < 0.011]
        best = min(same, key=lambda found: (found.phase != pick.phase, found.weight != pick.weight), default=None)
        if best is None:
            return Arrival()
        unclaimed.remove(best)
        return best.arrival

    # ML is worked out by pickdeck for either locator; coda and body-wave magnitudes only hyp gives.
    theirs = {(magnitude.kind, magnitude.agency): magnitude for magnitude in answer.magnitudes if magnitude.kind != "L"}
    magnitudes = [theirs.pop((magnitude.kind, magnitude.agency), magnitude) for magnitude in event.magnitudes]
    return replace(
        event,
        origin=replace(answer.origin, locator=NAME),
        picks=tuple(replace(pick, arrival=arrival_of(pick)) for pick in event.picks),
        magnitudes=(*magnitudes, *theirs.values()),
    )
