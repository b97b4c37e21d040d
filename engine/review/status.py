"""Where the review in an output folder stands, from its store alone. Nothing is written."""

from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..formats.nordic import scan
from ..model.errors import InputError, PickdeckError
from ..triage.network import Network
from .basis import EDITION
from .database import FILE_NAME
from .judge import Judge
from .output import Output
from .record import REVIEWED, Summary
from .store import Store
from .trust import Trust, trust_in

_LATEST_REVIEWED = 2000
_OUTDATED = "picked by another release; `pick` or `review` does it again"


@dataclass(frozen=True)
class Status:
    rows: dict[str, Summary]
    """By key, in the order of time."""
    files: dict[str, Path]
    unpicked: int
    networks: list[Network]
    """One for each stretch of time."""
    trust: Trust

    @property
    def delays(self) -> dict[str, tuple[float, float]]:
        """What each station's P and S delays lack, by the latest stretch."""
        terms = self.networks[-1].terms if self.networks else {}
        return {
            code: (own["P"].delay if "P" in own else 0, own["S"].delay if "S" in own else 0)
            for code, own in terms.items()
        }


def status_of(out: Path) -> Status:
    if not (out / FILE_NAME).is_file():
        raise InputError(f"holds no {FILE_NAME}; name the --out folder of `pickdeck pick` or `pickdeck review`", out)
    store = Store(out)
    with closing(store.database):
        judge, output, networks = Judge(store), Output(out, "nor", store), []
        rows = {key: row for key, _, row in store.summaries()}
        old = (key for key, basis, row in store.summaries() if basis.edition != EDITION and row.status == "proposed")
        outdated = [key for key in old if rows[key].has_waveforms]
        for network, judged in judge.survey():
            networks.append(network)
            rows |= judged
        rows |= {key: replace(rows[key], doubts=_OUTDATED, doubt_kinds=_OUTDATED) for key in outdated}
        rows = dict(sorted(rows.items(), key=lambda item: (item[1].time, item[0])))
        reviewed = [key for key, row in rows.items() if row.status in REVIEWED and row.has_waveforms]
        trust = trust_in(filter(None, map(store.record, reviewed[-_LATEST_REVIEWED:])), judge)
        files = {key: path for key in rows if (path := output.path_of(key))}
        return Status(rows, files, max(_longest(store.inputs(), out) - len(rows), 0), networks, trust)


def _longest(catalogues: Iterable[Path], out: Path) -> int:
    """They may be copies of each other, or have gone."""
    counts = [0]
    for catalogue in catalogues:
        with suppress(PickdeckError, OSError):
            counts.append(
                sum(1 for _ in scan(catalogue, exclude=out)) if catalogue.is_file() or catalogue.is_dir() else 0
            )
    return max(counts)
