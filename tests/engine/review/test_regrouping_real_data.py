"""What analysts wrote outlasts a merge, a split and a correction; mostly in SEISAN's test base."""

import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import obspy
import pytest

from pickdeck.engine import format_event, load_settings, read_events
from pickdeck.engine.formats.nordic.layout import CLASSIC, NORDIC2
from pickdeck.engine.model.times import format_time
from pickdeck.engine.review.text_edit import retype, text_of
from support import DATA, needs_data
from support.console import bare_console

pytestmark = needs_data

CLASSIC_EVENT, NORDIC2_EVENT = "25-0337-*", "23-0514-*"


def base_of(top, pattern):
    """A base of one event, with a copy of its waveforms. Returns its S-file."""
    (source,) = (DATA / "norway").glob(f"REA/*/*/*/{pattern}")
    path = top / source.relative_to(DATA / "norway")
    path.parent.mkdir(parents=True)
    path.write_bytes(source.read_bytes())
    shutil.copytree(DATA / "norway" / "WAV", top / "WAV", copy_function=shutil.copyfile)
    return path


def console_on(path, **values):
    top, norway = path.parents[4], DATA / "norway"
    places = {"input": path.parents[2], "waveforms": top / "WAV", "out": top / "out", "responses": norway / "CAL"}
    run = {"stations": norway / "DAT" / "STATION0.HYP", "locator": "builtin", "operator": "op", "keep_manual": True}
    return bare_console(load_settings(overrides=places | run | values), in_place=True)


def change_waveforms(path, change):
    file = next((path.parents[4] / "WAV").rglob(next(read_events(path)).waveforms[0]))
    stream = obspy.read(file)
    for trace in stream:
        trace.data = trace.data.astype(np.float32) - trace.data[:200].mean().astype(np.float32)
        change(trace)
    stream.write(file, "MSEED", encoding="FLOAT32")


def accept(operator):
    operator.press("A")
    operator.press("y" * bool(operator.console.dialog))


def by_people(path):
    """All that they wrote on the phase lines but the weights, and the types of the other lines."""
    event = next(read_events(path))
    layout = NORDIC2 if event.nordic2 else CLASSIC
    fields = layout.station, layout.phase, layout.seconds, layout.coda, layout.amplitude, layout.back_azimuth
    lines = [line for line in event.lines if line[79:80] in " \n" and layout.automatic.text(line) != "A"]
    return Counter(tuple(field.text(line) for field in (*fields, layout.velocity, layout.author)) for line in lines)


@pytest.mark.parametrize("pattern", [CLASSIC_EVENT, NORDIC2_EVENT])
def test_merging_an_analysts_event_into_a_bare_trigger_keeps_all_of_it(tmp_path, pattern):
    path = base_of(tmp_path, pattern)
    before, (event,) = by_people(path), read_events(path)
    kept = (line for line in event.lines if line[79:80] in ("6", "7"))
    trigger = path.with_name(f"{path.name[:8]}01{path.name[10:]}")
    trigger.write_text(f"{event.lines[0][:55]:79}1\n{''.join(kept)}\n", "latin-1")
    with console_on(trigger) as operator:
        operator.press("M enter")
        accept(operator)
    (merged,) = read_events(trigger)
    assert not path.exists() and before - by_people(trigger) == Counter()
    assert {(it.kind, it.agency) for it in event.magnitudes} <= {(it.kind, it.agency) for it in merged.magnitudes}
    assert {line[79:80] for line in event.lines} <= {line[79:80] for line in merged.lines}
    manual = {it.station for it in event.amplitudes}
    assert not any(it.automatic for it in merged.amplitudes if it.station in manual)


def test_a_split_leaves_the_analysts_amplitudes_with_their_earthquake(tmp_path):
    def add_copy(trace):
        delay = round(12 * trace.stats.sampling_rate)
        trace.data[delay:] += trace.data[:-delay].copy()

    path = base_of(tmp_path, NORDIC2_EVENT)
    change_waveforms(path, add_copy)
    path.write_text(path.read_text().replace("0515 02.820      C", "0515 14.820      C"))
    (tmp_path / "edited").write_text(path.read_text().replace("14.820      C", "14.820      D"))
    before = by_people(tmp_path / "edited")
    with console_on(path) as operator:
        operator.session.select("SKAR", "P")
        operator.press("2 ^ / enter")
        accept(operator)
        accept(operator)
    (other,) = set(path.parent.iterdir()) - {path}
    first, second = (next(read_events(it)) for it in (path, other))
    assert by_people(path) + by_people(other) == before + Counter({("",) * 8: 1})
    assert second.nordic2 and second.time - first.time == pytest.approx(12, abs=1.5)
    assert all(it.automatic for it in second.amplitudes)
    assert (second.pick("SKAR", "P").weight, second.pick("SKAR", "P").polarity) == (2, "D")


def test_a_reviewed_event_gets_what_a_fresh_one_would_from_a_corrected_clock(tmp_path):
    def make_late(trace):
        trace.stats.starttime += 15 * (trace.stats.station == "HYA")

    path = base_of(tmp_path, NORDIC2_EVENT)
    (true,) = read_events(path)
    change_waveforms(path, make_late)
    path.write_text("".join(line for line in true.lines if not line.startswith(" HYA")))
    with console_on(path, keep_manual=False) as operator:
        accept(operator)
        operator.session.select("HYA")
        operator.press(f"D c =15_s_late_from_{format_time(true.time)[:10]} enter a y")
        event = operator.event
    assert event.pick("HYA", "P").used and event.pick("HYA", "P").time == pytest.approx(
        true.pick("HYA", "P").time, abs=0.3
    )
    (ours,), (analysts,) = ([it for it in each.amplitudes if it.station == "HYA"] for each in (event, true))
    assert ours.value == pytest.approx(analysts.value, rel=0.05)


def test_a_corrected_clock_moves_all_of_a_stations_lines_and_keeps_their_authors(tmp_path):
    path = base_of(tmp_path, NORDIC2_EVENT)
    before, station = (
        by_people(path),
        next(line[1:6].strip() for line in path.read_text().splitlines() if " BAZ" in line),
    )
    with console_on(path) as operator:
        operator.session.select(station)
        operator.press("D c =0.5_s_early enter escape")
        accept(operator)
    later = (
        (code, phase, f"{float(time) + 0.5:06.3f}" if code == station else time, *rest)
        for code, phase, time, *rest in before
    )
    assert set(later) == set(by_people(path))


NEAR, FAR = ("FOO", "SUE", "OSG", "ASK"), ("HYA", "MOL", "KMY", "BLS5")


def at(event, stations, later=0):
    picks, amplitudes = (
        tuple(replace(it, time=it.time + later) for it in each if it.station in stations)
        for each in (event.picks, event.amplitudes)
    )
    return replace(event, picks=picks, amplitudes=amplitudes)


def in_halves(top):
    """The 1996 event as two agencies would list it."""
    path = base_of(top, CLASSIC_EVENT)
    (event,) = read_events(path)
    path.write_bytes(format_event(at(event, NEAR)))
    other = replace(
        at(event, FAR),
        id="19960625033735",
        listed_time=event.time + 3,
        origin=replace(event.origin, time=event.time + 3),
    )
    path.with_name("25-0337-35L.S199606").write_bytes(format_event(other))
    return path, at(event, NEAR + FAR)


def codas(event):
    return {pick.station: pick.coda for pick in event.picks if pick.coda}


def edit_text(operator, change):
    operator.session.edit(lambda it: retype(it.event, change(text_of(it.event))))
    operator.settle()


def test_the_merged_events_catalogue_counts_as_this_ones(tmp_path):
    path, whole = in_halves(tmp_path)
    with console_on(path, keep_manual=False) as operator:
        operator.press("M enter R")
        assert codas(operator.event) == codas(whole) and operator.event.pick("HYA", "P").automatic
        operator.press("&")
        accept(operator)
    times = {(it.station, it.phase, it.time) for it in next(read_events(path)).picks if not it.automatic}
    assert times == {(it.station, it.phase, it.time) for it in whole.picks if not it.automatic}


def test_a_drifting_clock_is_corrected_once_in_a_merge(tmp_path):
    path, whole = in_halves(tmp_path)
    with console_on(path, responses=None, pick=False) as operator:
        operator.session.select("HYA")
        operator.press("D c =1_s_late_to_3_s_late_from_1996-06-25_03:00_to_1996-06-25_04:00 enter escape M enter")
        assert operator.event.pick("HYA", "P").time == pytest.approx(whole.pick("HYA", "P").time - 2.25, abs=0.01)


@pytest.mark.parametrize("keep_manual", [True, False])
def test_what_a_split_has_taken_never_comes_back_to_the_first_event(tmp_path, keep_manual):
    path = base_of(tmp_path, CLASSIC_EVENT)
    (event,) = read_events(path)
    near, far = at(event, (*NEAR, "EGD", "BER")), at(event, FAR, later=40)
    path.write_bytes(
        format_event(replace(event, picks=near.picks + far.picks, amplitudes=near.amplitudes + far.amplitudes))
    )
    with console_on(path, keep_manual=keep_manual) as operator:
        operator.session.select("HYA", "P")
        operator.press("/ enter & l")
        first = operator.event
        operator.press("n")
        taken = {
            (it.station, it.time) for it in (*operator.loaded.catalogue.picks, *operator.loaded.catalogue.amplitudes)
        }
    assert {(it.station, it.time) for it in far.amplitudes} <= taken
    assert not taken & {(it.station, it.time) for it in (*first.picks, *first.amplitudes)}


def test_a_pick_deleted_in_the_text_stays_so_although_another_was_added(tmp_path):
    def change(rows):
        hya = next(row for row in rows if row.startswith(" HYA") and " IP " in row)
        rows = [row for row in rows if not (row.startswith(" AKN") and " ES " in row)]
        return [*rows[:-1], hya.replace(" IP ", " IPg").replace("53.100", "59.000"), rows[-1]]

    with console_on(base_of(tmp_path, NORDIC2_EVENT)) as operator:
        edit_text(operator, change)
        operator.press("R")
        assert "picked" in operator.notice and operator.event.pick("AKN", "S") is None


def test_a_coda_given_weight_4_in_the_text_leaves_mc(tmp_path):
    def mc():
        return next(it.value for it in operator.event.magnitudes if it.kind == "C")

    def end_coda(station, seconds):
        operator.session.select(station, "P")
        operator.press("enter")
        operator.put_cursor(operator.event.pick(station, "P").time + seconds)
        operator.press("e escape")

    with console_on(base_of(tmp_path, NORDIC2_EVENT)) as operator:
        end_coda("MOL", 30)
        alone = mc()
        end_coda("SKAR", 150)
        assert mc() > alone + 0.3
        edit_text(
            operator, lambda rows: [f"{it[:24]}4{it[25:]}" if it[1:5] + it[16:19] == "SKAREND" else it for it in rows]
        )
        assert mc() == pytest.approx(alone, abs=0.02)


def test_the_search_keeps_a_bare_triggers_large_earthquake_and_a_merge_its_picks(tmp_path):
    """Mayotte's trigger is listed 34 s before the earthquake, at the time of a small foreshock."""
    mayotte = DATA / "foreign" / "mayotte"
    places = {"input": mayotte / "trigger.nor", "waveforms": mayotte, "stations": next(mayotte.glob("*.xml"))}
    with bare_console(load_settings(overrides=places | {"out": tmp_path, "locator": "builtin"})) as operator:
        before = operator.event
        operator.press("*")
        assert operator.event.time == pytest.approx(before.time, abs=0.5)
        used = [pick for pick in operator.event.picks if pick.counts]
        operator.press("E =-31 enter n M enter")
        assert "s apart" in operator.notice
        assert all(operator.event.pick(it.station, it.wave).time == it.time for it in used)
