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
from ..formats.columns import Field
from ..formats.nordic import format_event, parse_event
from ..formats.nordic.layout import CLASSIC_TITLES, NORDIC2_TITLES, Header, layout_of
from ..formats.nordic.origins import read_header, write_header
from ..formats.nordic.reader import parse_lines
from ..formats.nordic.readings import redate
from ..formats.station0 import StationFile
from ..model import Arrival, Event, Origin, Pick
from ..times import DAY

NAME = "hyp"
# Without the first hyp refuses Nordic2, and without the second it gives the origin to only 0.1 s and 0.001°.
_SEISAN_DEF = "".join(f"{key:<40}1.0\n" for key in ("NORDIC_FORMAT", "HIGH_ACCURACY"))
_INPUT = "input.nor"
_IGNORED = re.compile(r"Station\s+(\S+)\s+is not on station list")
_LONGEST_REPORT = 200_000
_TOP = "SEISAN_TOP"
# Blanked, so that whatever comes back in them is hyp's own work.
_OLD_FIT = Field("residual, weight, distance and azimuth", 64, 79)


@dataclass(frozen=True)
class HypResult:
    """`event` is None where hyp ran well but could not locate."""

    event: Event | None
    report: str
    ignored: tuple[str, ...] = ()


def find_hyp(setting: Path | None) -> Path | None:
    """Look at the setting, then on PATH, then in $SEISAN_TOP/PRO."""
    top = os.environ.get(_TOP)
    places = [setting and str(setting), setting and str(setting / NAME), NAME, top and str(Path(top, "PRO", NAME))]
    found = (shutil.which(place) for place in places if place)
    return next((Path(path).absolute() for path in found if path), None)


def installation_with_tables(program: Path) -> Path | None:
    """The top of the SEISAN installation, if it has the IASP91 tables that distant events need."""
    tops = (os.environ.get(_TOP), program.resolve().parent.parent)
    for top in (Path(top).absolute() for top in tops if top):
        if any(table.with_suffix(".HED").is_file() for table in top.glob("DAT/IASP91*.TBL")):
            return top
    return None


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
    is_located = answer.origin and any(pick.arrival.distance is not None for pick in answer.picks)
    return HypResult(_with_answer(event, answer) if is_located else None, report, ignored)


def _input_for(event: Event, agency: str, start: Origin | None) -> bytes:
    """The first origin and the phases alone, spelled as hyp expects however they were saved."""
    written, outline = parse_lines(parse_event(format_event(event)).lines)
    header = _header_for(event, agency, start)
    header_time = read_header(header).listed_time
    names = {reading.line: reading.phase for reading in (*written.amplitudes, *written.picks)}
    lines = [header, NORDIC2_TITLES if written.nordic2 else CLASSIC_TITLES]
    for index in outline.phases:
        line = redate(outline.lines[index], written.nordic2, written.listed_time, header_time)
        phase = layout_of(line, written.nordic2).phase
        line = phase.put(line, names.get(index, phase.text(line).upper()))
        lines.append(_OLD_FIT.put(line, None))
    return "\n".join([*lines, "", ""]).encode("latin-1", "replace")


def _header_for(event: Event, agency: str, start: Origin | None) -> str:
    """Without a model letter, since the chosen model is the folder's STATION0.HYP.

    The agency must be the station file's, or hyp writes no H line.
    """
    origin = start or (event.origin if event.origin and abs(event.origin.latitude) <= 90 else None)
    time = origin.time if origin else event.time
    first_pick = min((pick.time for pick in event.picks), default=time)
    if first_pick // DAY < round(time, 1) // DAY:  # hyp counts every hour from the header's midnight.
        time = min(time, first_pick // DAY * DAY + DAY - 0.1)
    plain = replace(event, model="", magnitudes=(), listed_time=time, origin=origin and replace(origin, time=time))
    header = Header.agency.put(write_header(plain, None), agency)
    for flag in (Header.depth_flag, Header.epicentre_flag) if start else ():
        header = flag.put(header, flag.text(header) or "S")
    return header


def _environment(program: Path) -> dict[str, str]:
    """With half of the tables under SEISAN_TOP hyp crashes on every event; without the variable it needs none."""
    top = installation_with_tables(program)
    return {name: value for name, value in os.environ.items() if name != _TOP} | ({_TOP: str(top)} if top else {})


def _run(program: Path, folder: Path, timeout: float) -> str:
    # To a file, not a pipe: a hyp that loops on its closed input would otherwise fill the memory.
    with (folder / "stdout.txt").open("w+b") as output:
        process = subprocess.Popen(
            [program, _INPUT],
            cwd=folder,
            env=_environment(program),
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
        answer = parse_event(data, Path(path.name))
    except InputError as error:
        raise LocatorError(f"hyp's result is unreadable: {error}") from None
    if data.splitlines()[-1].strip():  # A blank line closes every event that hyp finishes.
        raise LocatorError(f"hyp's result is cut short{_last_words(report)}")
    return answer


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
