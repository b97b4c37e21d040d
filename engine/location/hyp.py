"""Location by SEISAN's hyp.

hyp reads and writes in its working folder, falls back on the installation's files without a word, and exits 0
whatever happened. So each call gets a fresh folder that holds all it needs, and only hyp.out is believed.
"""

import contextlib
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from ..formats.nordic import parse_event
from ..formats.station0 import Reset, StationFile
from ..model import DIFFERENCE_ONLY, Arrival, Event, Origin, Pick
from ..model.errors import InputError, LocatorError
from ..model.geodesy import distance
from .constraints import WORST_RMS, constraints_on, with_back_azimuths
from .hyp_input import ANSWERS_FILE, EVENT_FILE, files_for
from .uncertainty import confidence_of

NAME = "hyp"
_LONGEST_REPORT = 200_000
_TOP = "SEISAN_TOP"
_EXCUSE = re.compile(r"not locatable: [^\n]*|Too few \w+|Less than three valid phases|less than 2 phases[^:\n]*")
_DEPTH_ROUNDING = 0.51
_FASTEST, _SLOWEST, _SLACK = 17.0, 1.4, 10.0
"""Km/s along the surface, from PKP to a T phase; and seconds for delays and elevations."""


@dataclass(frozen=True)
class HypResult:
    """`event` is None where hyp ran well but gave no location."""

    event: Event | None
    report: str
    refusal: str = ""
    """Why what hyp wrote is no location, if it wrote one."""

    @property
    def excuse(self) -> str:
        """Why it wrote none, in its own words."""
        found = _EXCUSE.search(self.report)
        return " ".join(found[0].removeprefix("not locatable:").split()).lower() if found else ""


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
            for file, text in files_for(event, model, start).items():
                (folder / file).write_text(text, "latin-1", "replace")
            report = _run(program, folder, timeout)
            answer = _read_answer(folder / "hyp.out", report)
    except OSError as error:
        raise LocatorError(f"could not run {program}: {error.strerror}") from None
    if not answer.origin or all(pick.arrival.distance is None for pick in answer.picks):
        return HypResult(None, report)
    located = _with_answer(event, answer, model)
    refusal = _refusal(located, event, model)
    return HypResult(None if refusal else located, report, refusal)


def _environment(program: Path) -> dict[str, str]:
    """With half of the tables under SEISAN_TOP hyp crashes on every event; without the variable it needs none."""
    top = installation_with_tables(program)
    return {name: value for name, value in os.environ.items() if name != _TOP} | ({_TOP: str(top)} if top else {})


def _run(program: Path, folder: Path, timeout: float) -> str:
    # To a file, not a pipe: a hyp that loops on its closed input would otherwise fill the memory.
    with (folder / "stdout.txt").open("w+b") as output, (folder / ANSWERS_FILE).open("rb") as answers:
        process = subprocess.Popen(
            [program, EVENT_FILE],
            cwd=folder,
            env=_environment(program),
            stdin=answers,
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


def _with_answer(event: Event, answer: Event, model: StationFile) -> Event:
    assert answer.origin
    unclaimed = list(answer.picks)

    def arrival_of(pick: Pick) -> Arrival:
        def unlikeness(found: Pick) -> tuple[bool, ...]:
            return found.network != pick.network, found.phase != pick.phase, found.weight != pick.weight

        same = [found for found in unclaimed if found.station == pick.station and abs(found.time - pick.time) < 0.011]
        best = min(same, key=unlikeness, default=None)
        arrival = unclaimed.pop(unclaimed.index(best)).arrival if best else Arrival()
        return replace(arrival, weight=0.0) if arrival.weight is None and pick.used else arrival

    picks = tuple(replace(pick, arrival=arrival_of(pick)) for pick in event.picks)
    # hyp's own count takes in stations that it did not use.
    sites = {model.site_of(pick) for pick in picks if pick.arrival.weight}
    arrays = set(with_back_azimuths(event, model)) - {pick.station for pick in picks if pick.arrival.weight}
    errors = replace(answer.origin.errors, confidence=confidence_of(model))
    agency = constraints_on(event, model).agency
    origin = replace(answer.origin, stations=len(sites) + len(arrays), agency=agency, errors=errors, locator=NAME)
    # ML and Mc are worked out by pickdeck for either locator; the other magnitudes only hyp gives.
    theirs = {(it.kind, it.agency): it for it in answer.magnitudes if it.kind not in ("L", "C")}
    magnitudes = [theirs.pop((magnitude.kind, magnitude.agency), magnitude) for magnitude in event.magnitudes]
    return replace(event, origin=origin, picks=picks, magnitudes=(*magnitudes, *theirs.values()))


def _refusal(located: Event, given: Event, model: StationFile) -> str:
    """hyp writes whatever its variables hold when it gives up."""
    origin, held = located.origin, constraints_on(given, model)
    assert origin
    wrong_clocks = {pick.station for pick in located.picks if pick.weight == DIFFERENCE_ONLY}
    timed = [pick for pick in located.picks if pick.arrival.weight and pick.station not in wrong_clocks]
    if (iterations := model.test(Reset.ITERATIONS)) < 1 and not held.holds_epicentre:
        fault = f"{Reset.ITERATIONS} is {iterations:g}, which allows hyp no iteration"
    elif origin.rms is None or origin.rms >= WORST_RMS:
        fault = f"its RMS is {WORST_RMS} s or more"
    elif not any(pick.arrival.weight for pick in located.picks):
        fault = "it rests on no arrival time"
    elif sum(_could_arrive(pick, origin) for pick in timed) < len(timed) / 2:
        fault = "its origin time does not go with the picks"
    elif not _bears_out_distances(located, origin, model):
        fault = "its own distances to the stations are from another place"
    elif held.depth is not None and abs((origin.depth or 0) - held.depth) > _DEPTH_ROUNDING:
        fault = f"its depth is not the {held.depth:g} km that was to be held"
    else:
        return ""
    return f"hyp's answer, {origin.latitude:.1f}°N {origin.longitude:.1f}°E, is no location: {fault}"


def _could_arrive(pick: Pick, origin: Origin) -> bool:
    km, travel = math.hypot(pick.arrival.distance or 0, origin.depth or 0), pick.time - origin.time
    return km / _FASTEST - _SLACK < travel - (pick.arrival.residual or 0) < km / _SLOWEST + _SLACK


def _bears_out_distances(located: Event, origin: Origin, model: StationFile) -> bool:
    """A search that ran over a pole can end at the right place and write another."""
    return all(
        math.isclose(
            km, distance(origin.latitude, origin.longitude, site.latitude, site.longitude), rel_tol=0.01, abs_tol=1
        )
        for pick in located.picks
        if (km := pick.arrival.distance) and (site := model.site_of(pick))
    )
