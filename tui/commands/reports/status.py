"""A review's progress, what needs a look, and what the catalogue shows of the stations."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import median

from ....engine.model import WAVES
from ....engine.model.times import format_iso, format_time
from ....engine.review.record import REVIEWED, Summary
from ....engine.review.status import Status
from ....engine.review.trust import Trust
from ....engine.triage.network import Fault, Network, faults_of
from .printing import Printer, counted, table

COLUMNS = ("id", "time", "status", "verdict", "stops", "reasons", "file")
_EVENTS_SHOWN, _STATIONS_SHOWN = 30, 10
_NOTABLE_DELAY = 0.1


def csv_rows(status: Status, out: Path) -> Iterator[Sequence[str | int]]:
    for key, row in status.rows.items():
        reasons = row.doubts if row.has_waveforms else "no waveforms"
        file = status.files[key].relative_to(out).as_posix() if key in status.files else ""
        yield key, format_iso(row.time), row.status, "clean" if row.is_clean else "look", row.stops, reasons, file


def print_status(printer: Printer, status: Status) -> None:
    rows, total = status.rows.values(), len(status.rows) + status.unpicked
    counts = Counter(row.status if row.has_waveforms or row.status in REVIEWED else "without waveforms" for row in rows)
    progress = f"{sum(counts[it] for it in REVIEWED):,} of {counted(total, 'event')} reviewed"
    counts["not picked yet"] = status.unpicked
    names = (*REVIEWED, "without waveforms", "not picked yet")
    printer.print(progress, *(f"{counts[name]:7,}  {name}" for name in names if counts[name]))
    waiting = {key: row for key, row in status.rows.items() if row.status not in REVIEWED and row.has_waveforms}
    print_triage(printer, waiting.values())
    _print_stops(printer, {key: row for key, row in waiting.items() if row.stops})
    print_faults(printer, faults_of(status.networks))
    for network in status.networks[-1:]:
        _print_network(printer, network)
    _print_trust(printer, status.trust)


def print_triage(printer: Printer, rows: Iterable[Summary]) -> None:
    stops: Counter[int] = Counter()
    kinds: Counter[str] = Counter()
    for row in rows:
        stops[row.stops] += 1
        kinds.update(sorted(set(row.doubt_kinds.splitlines())))
    printer.print(f"{stops[0]:7,}  clean")
    in_all = f", with {counted(sum(stops.elements()), 'stop')}" if kinds else ""
    printer.print(f"{stops.total() - stops[0]:7,}  need a look{in_all}")
    for kind, count in kinds.most_common():
        printer.print(f"         {count:5,}  {kind}")


def print_faults(printer: Printer, faults: Sequence[Fault]) -> None:
    if faults:
        printer.heading("Station faults")
        printer.print(*map(str, faults))


def _print_stops(printer: Printer, rows: dict[str, Summary]) -> None:
    if rows:
        printer.heading("Needs a look")
        shown = list(rows.items())[:_EVENTS_SHOWN]
        cells = ((key, format_time(row.time, 0), str(row.stops), row.doubts) for key, row in shown)
        printer.print(table(["id", "origin time", ">stops", "why"], cells))
    if len(rows) > _EVENTS_SHOWN:
        printer.print(f"and {len(rows) - _EVENTS_SHOWN:,} more, which --csv lists")


def _print_network(printer: Printer, network: Network) -> None:
    sizes = {code: max(abs(term.delay) for term in terms.values()) for code, terms in network.terms.items()}
    notable = [code for code in sorted(sizes, key=lambda code: -sizes[code]) if sizes[code] >= _NOTABLE_DELAY]
    if network.vp_vs or notable:
        printer.heading("The network")
    if network.vp_vs:
        printer.print(f"Vp/Vs is {network.vp_vs:.2f}")
    if notable:
        terms = ((code, [network.term(code, wave) for wave in WAVES]) for code in notable[:_STATIONS_SHOWN])
        cells = ([code, *(f"{it.delay:+z.2f} ±{it.scatter:.2f}" if it else "" for it in pair)] for code, pair in terms)
        printer.print(table(["station", ">P delay, s", ">S delay, s"], cells))
        printer.print("Triage allows for these; no origin does. --delays STATION0.HYP prints that file with them.")


def _print_trust(printer: Printer, trust: Trust) -> None:
    printer.heading("How far clean can be trusted")
    if not trust.seen:
        printer.print("No clean event has been reviewed on its own yet.")
    else:
        what = f"changed {trust.changed:,} and rejected {trust.rejected:,}"
        printer.print(f"Of {counted(trust.seen, 'clean event')} reviewed one by one, an operator {what}.")
    moves = ("epicentre", trust.epicentres, " km"), ("depth", trust.depths, " km"), ("magnitude", trust.magnitudes, "")
    for name, sizes, unit in (move for move in moves if move[1]):
        printer.print(
            f"  The {name} moved by a median of {median(sizes):.2f}{unit}, and at most {max(sizes):.2f}{unit}."
        )
    if trust.unseen:
        printer.print(f"{trust.unseen:,} accepted all at once tell nothing, and are not counted.")
