"""Registering, splitting and merging events."""

import random
import shutil
from dataclasses import replace

import pytest

from pickdeck.engine import PickdeckError, format_event, load_settings, read_events
from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.model import Amplitude, Event, Pick
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.model.proposal import Proposal
from pickdeck.engine.model.times import format_clock, format_time
from pickdeck.engine.review.lookup import parse_time
from pickdeck.engine.review.merging import merged
from pickdeck.engine.review.record import Basis, Record
from pickdeck.engine.review.status import status_of
from support import DATA, needs_data
from support.bases import files_in, settings_of_base, write_base
from support.commands import run
from support.console import bare_console
from support.doublets import write_doublet
from support.networks import output_of, settings_for


class Doublet:
    """Two listed events, of which the first hides a third earthquake."""

    def __init__(self, network, folder, delay=14, mixed=()):
        events, truths = (list(read_events(network / name)) for name in ("synthetic.nor", "truth.nor"))
        self.folder, self.first = folder, truths[0]
        self.second = write_doublet(network, folder, events, truths, delay, mixed)

    def console(self, out, **values):
        return bare_console(settings_for(self.folder, out, **values))


@pytest.fixture(scope="module")
def doublet(network, tmp_path_factory):
    return Doublet(network, tmp_path_factory.mktemp("doublet") / "network")


@pytest.fixture(scope="module")
def halves(network, tmp_path_factory):
    """The first earthquake as two networks would list it, each with a file and two or three stations of its own."""
    import obspy

    folder = shutil.copytree(network, tmp_path_factory.mktemp("halves") / "network")
    first, *rest = read_events(network / "synthetic.nor")
    stream, parts = obspy.read(network / "WAV" / first.waveforms[0]), []
    for number, codes in enumerate((("ALFA", "BRAV", "CHAR"), ("DELT", "ECHO"))):
        obspy.Stream([it for it in stream if it.stats.station in codes]).write(folder / "WAV" / f"{number}.mseed")
        picks = tuple(it for it in first.picks if it.station in codes)
        parts.append(replace(first, id=str(int(first.id) + number), picks=picks, waveforms=(f"{number}.mseed",)))
    (folder / "synthetic.nor").write_bytes(b"".join(map(format_event, (*parts, *rest))))
    return folder


def is_at(event, truth):
    here, there = event.origin, truth.origin
    return (
        abs(event.time - truth.time) < 0.3
        and distance(here.latitude, here.longitude, there.latitude, there.longitude) < 2
    )


def keys_of(operator):
    return [entry.key for entry in operator.session.listing.entries]


def typed(time):
    return "=" + format_time(time).replace(" ", "_")


def test_one_key_makes_the_second_event_that_the_engine_sees(network, tmp_path):
    doublet = Doublet(network, tmp_path / "network", delay=8)
    with doublet.console(tmp_path / "out") as operator:
        assert "a second event" in operator.text and "% make it" in operator.text
        operator.press("%")
        assert is_at(operator.event, doublet.first) and "a second event" not in operator.text
        operator.press("%")
        assert "the engine sees no second event" in operator.notice
        operator.press("A")
        assert is_at(operator.event, doublet.second) and " 2/3 " in operator.text
        assert "a second event" not in operator.text
        operator.press("A")
    first, second = read_events(tmp_path / "out")
    assert is_at(first, doublet.first) and is_at(second, doublet.second) and first.id != second.id


@pytest.mark.parametrize("keep_manual", [False, True])
def test_a_split_gives_each_earthquake_its_own_readings(network, tmp_path, keep_manual):
    doublet = Doublet(network, tmp_path / "network", mixed=("DELT", "ECHO"))
    with doublet.console(tmp_path / "out", keep_manual=keep_manual) as operator:
        operator.press("/ enter")
        first = operator.event
        operator.press("n")
        for event, truth in (first, doublet.first), (operator.event, doublet.second):
            assert is_at(event, truth)
            for station in "DELT", "ECHO":
                assert event.pick(station, "P").time == pytest.approx(truth.pick(station, "P").time, abs=0.1)
        assert {it.station for it in operator.loaded.catalogue.picks if not it.automatic} == {"DELT", "ECHO"}
        assert operator.event.pick("DELT", "P").automatic != keep_manual


def test_the_operators_own_pick_goes_to_the_new_event_as_it_is(doublet, tmp_path):
    with doublet.console(tmp_path) as operator:
        time = round(doublet.second.pick("ALFA", "P").time + 0.07, 2)
        operator.press("enter")
        operator.put_cursor(time)
        operator.press("P escape / enter")
        assert operator.event.pick("ALFA", "P").time == pytest.approx(doublet.first.pick("ALFA", "P").time, abs=0.1)
        operator.press("n")
        pick = operator.event.pick("ALFA", "P")
        assert (pick.time, pick.automatic) == (pytest.approx(time, abs=0.001), False)


def test_a_split_where_nothing_is_changes_nothing(doublet, tmp_path):
    with doublet.console(tmp_path) as operator:
        for answer in "=-12", "=+0":
            operator.press(f"/ ctrl+u {answer} enter")
            assert "split" not in operator.notice and len(keys_of(operator)) == 2
        operator.press("/ ctrl+u =soon enter")
        assert "'soon' is no time" in operator.text
        operator.press("escape u")
        assert operator.notice == "nothing to undo"


@pytest.mark.parametrize("way", ["cursor", "typed", "from the catalogue"])
def test_a_registered_event_is_picked_and_touches_no_other(doublet, tmp_path, way):
    with doublet.console(tmp_path) as operator:
        first = operator.loaded.record
        if way == "cursor":
            operator.press("enter")
            operator.put_cursor(doublet.second.pick("ALFA", "P").time + 0.3)
            operator.press("%")
        else:
            operator.press(f"{'n' if way == 'typed' else 'escape'} E {typed(doublet.second.time + 1)} enter")
        assert operator.session.index == 1 and is_at(operator.event, doublet.second)
        assert operator.session.review.store.record(first.key) == first
        operator.press(f"E {typed(doublet.second.time)} enter")
        assert "is listed already" in operator.notice and len(keys_of(operator)) == 3


def test_an_event_can_be_registered_where_there_are_no_waveforms(doublet, tmp_path):
    with doublet.console(tmp_path) as operator:
        operator.press("E =2024-03-14 enter")
        assert "give the time of day" in operator.text
        operator.press("escape E =2020-02-29_12:00:05 enter")
        assert "no waveforms" in operator.notice and operator.session.index == 0
        operator.press("A")
    (event,) = read_events(tmp_path)
    assert (event.id, event.waveforms, event.origin) == ("20200229120005", (), None)


def test_an_added_event_outlasts_a_restart_and_so_does_its_undoing(doublet, tmp_path):
    flags = "-c", doublet.folder / "pickdeck.toml", "--out", tmp_path, "--locator", "builtin"
    with doublet.console(tmp_path) as operator:
        operator.press("/ ctrl+u =+14 enter")
        keys = keys_of(operator)
    assert "3 events" in run("pick", *flags).out and len(output_of(tmp_path)) == 3
    assert format_clock(doublet.second.time, 0)[:-1] in run("show", *flags, "--event", 2).out
    with doublet.console(tmp_path) as operator:
        assert keys_of(operator) == keys
        operator.press("n u")
        assert keys_of(operator) == keys[::2] and operator.session.index == 0
        assert operator.session.listing.counts.total() == 2
    assert len(output_of(tmp_path)) == len(status_of(tmp_path).rows) == 2
    assert "not in this input" not in run("pick", *flags).out
    with doublet.console(tmp_path) as operator:
        assert keys_of(operator) == keys[::2]
        operator.press("U")
        assert keys_of(operator) == keys


def test_an_added_event_shows_under_a_filter_and_belongs_to_its_own_catalogue(doublet, network, tmp_path):
    with doublet.console(tmp_path) as operator:
        operator.press("escape r enter / ctrl+u =+14 enter")
        assert list(operator.session.listing.order) == [2, 0, 1]
        operator.press("u")
        assert list(operator.session.listing.order) == [1, 0]
        operator.press("U")
    with bare_console(settings_for(network, tmp_path)) as operator:
        assert len(keys_of(operator)) == 3


def test_in_a_catalogue_out_of_order_a_split_off_event_still_comes_next(doublet, tmp_path):
    events = list(read_events(doublet.folder / "synthetic.nor"))
    (tmp_path / "reversed.nor").write_bytes(b"".join(map(format_event, events[::-1])))
    for keys in "n / ctrl+u =+14 enter n", "":
        with doublet.console(tmp_path / "out", input=tmp_path / "reversed.nor") as operator:
            operator.press(keys)
            assert operator.session.index == 2 and is_at(operator.event, doublet.second)


def test_merging_joins_readings_and_waveforms(halves, network, tmp_path):
    with bare_console(settings_for(halves, tmp_path)) as operator:
        before = operator.event
        operator.press("M enter")
        assert all(site.recording for site in operator.loaded.stations.values()) and len(operator.loaded.stations) == 5
        assert sum(pick.counts for pick in operator.event.picks) == 10
        assert operator.session.listing.row(1).status == "rejected"
        operator.press("M")
        assert "no other event" in operator.notice
        operator.press("u")
        assert operator.event == before and len(operator.loaded.stations) == 3
        assert operator.session.listing.row(1).status == "proposed"
        operator.press("U")
    with bare_console(settings_for(halves, tmp_path)) as operator:
        assert operator.loaded.stations["DELT"].recording
        operator.press("A")
    (event,) = read_events(tmp_path)
    assert is_at(event, next(read_events(network / "truth.nor"))) and event.waveforms == ("0.mseed", "1.mseed")
    assert {it.station for it in event.amplitudes} >= {"ALFA", "DELT"}


def test_half_a_merge_is_never_redone(halves, tmp_path):
    with bare_console(settings_for(halves, tmp_path)) as operator:
        operator.press("M enter u")
        with bare_console(settings_for(halves, tmp_path, operator="other")) as other:
            other.press("x")
        operator.press("U")
        assert operator.notice == "nothing to redo" and operator.session.listing.row(1).status == "proposed"


@pytest.mark.parametrize("seed", range(40))
def test_a_merge_loses_no_persons_reading_and_uses_no_phase_twice(seed):
    rng = random.Random(seed)

    def event():
        places = rng.sample([(station, phase) for station in "ABCD" for phase in ("P", "S", "Lg")], 7)
        picks = (
            Pick(*it, 1e9 + rng.randrange(4), rng.choice((0, 2, 4)), automatic=rng.random() < 0.5) for it in places
        )
        amplitudes = (Amplitude(rng.choice("ABCD"), "IAML", 1e9 + 9, 5.0, 0.2),)
        return parse_event(format_event(Event(1e9, picks=tuple(picks), amplitudes=amplitudes)))

    one, other = event(), event()
    result = parse_event(
        format_event(merged(*(Record("", Proposal(it, it, it), Basis(0, ""), 0) for it in (one, other))).event)
    )
    used = [(it.station, it.phase) for it in result.picks if it.used]
    assert sorted(used) == sorted({(it.station, it.phase) for it in (*one.picks, *other.picks) if it.used})
    times = {(it.station, it.phase, it.time) for it in result.picks}
    assert {(it.station, it.phase, it.time) for it in (*one.picks, *other.picks) if not it.automatic} <= times
    assert {it.station for it in result.amplitudes} == {it.station for it in (*one.amplitudes, *other.amplitudes)}


def in_place(base):
    return bare_console(settings_of_base(base), in_place=True)


def test_in_place_an_added_event_has_an_s_file_while_it_is_accepted(doublet, tmp_path):
    base = write_base(doublet.folder, tmp_path)
    before = files_in(base)
    with in_place(base) as operator:
        operator.press("/ ctrl+u =+14 enter")
        assert files_in(base) == before
        operator.press("A A")
        keys = keys_of(operator)
    ((name, data),) = (it for it in files_in(base).items() if it[0] not in before)
    event = parse_event(data)
    assert is_at(event, doublet.second) and event.id == keys[1] and b"OP:op" in data
    assert name == f"DEMO_/2024/03/14-{event.id[8:12]}-{event.id[12:]}L.S202403"
    with in_place(base) as operator:
        assert keys_of(operator) == keys
        operator.press("b X")
        assert name not in files_in(base)
        operator.press("u")
        assert files_in(base)[name] == data
        operator.press("u u u")
    assert files_in(base) == before


def test_in_place_an_added_events_file_is_not_written_over_someone_elses_work(doublet, tmp_path):
    base = write_base(doublet.folder, tmp_path)
    with in_place(base) as operator:
        operator.press("/ ctrl+u =+14 enter n A")
        keys, path = keys_of(operator), operator.session.listing.entries[1].file.path
        theirs = path.read_bytes().replace(b"ALFA", b"ALFB", 1)
        path.write_bytes(theirs)
        operator.press("u")
        assert "changed by someone else" in operator.notice and path.read_bytes() == theirs
    with in_place(base) as operator:
        assert keys_of(operator) == keys
        operator.press("A")
        assert "their version" in operator.text
        operator.press("escape y")
        assert "ALFB" in operator.loaded.stations
        operator.press("A")
    assert b"ALFB" in path.read_bytes() and len(list(base.glob("*/*/*"))) == 3


def test_in_place_the_merged_event_goes_to_delet_and_comes_back(halves, tmp_path):
    base = write_base(halves, tmp_path)
    before = files_in(base)
    with in_place(base) as operator:
        operator.press("M enter A")
        assert sum(name.startswith("DELET") for name in files_in(base)) == 1 and len(list(read_events(base))) == 3
        operator.press("u u")
    assert files_in(base) == before


@pytest.mark.parametrize("text", ["2015-11", "201511", "25:00", "12:61", "2015-05-10 00:15:75"])
def test_a_time_that_does_not_exist_is_not_taken_for_another(text):
    with pytest.raises(PickdeckError, match="is no time"):
        parse_time(text, near=0)


def test_starting_again_after_a_merge_brings_the_other_event_back(halves, tmp_path):
    base = write_base(halves, tmp_path)
    with in_place(base) as operator:
        operator.press("M enter")
        path = operator.session.entry.file.path
        path.write_bytes(path.read_bytes().replace(b"Synthetic", b"Concocted"))
        operator.press("A escape y")
        assert operator.session.listing.row(1).status == "proposed"
    assert not any(name.startswith("DELET") for name in files_in(base))


def test_a_split_off_event_loses_a_correction_as_any_other_does(network, tmp_path):
    doublet = Doublet(network, tmp_path / "network", mixed=("DELT", "ECHO"))
    with doublet.console(tmp_path / "out", keep_manual=True) as operator:
        operator.session.select("DELT")
        operator.press("D c =0.2_s_late enter escape / enter n")
        true = doublet.second.pick("DELT", "P").time
        assert operator.event.pick("DELT", "P").time == pytest.approx(true - 0.2, abs=0.01)
        operator.session.select("DELT")
        operator.press("D d a y")
        assert operator.event.pick("DELT", "P").time == pytest.approx(true, abs=0.01)


def test_the_cursors_time_is_corrected_once(doublet, tmp_path):
    with doublet.console(tmp_path, stations=None) as operator:
        operator.session.select("ALFA")
        operator.press("D c =5_s_late enter escape enter")
        operator.put_cursor(time := doublet.second.pick("ALFA", "P").time - 5)
        operator.press("%")
        assert operator.session.index == 1 and operator.event.pick("ALFA", "P").time == pytest.approx(time, abs=0.1)


def test_two_operators_do_not_register_one_earthquake_twice(doublet, tmp_path):
    with doublet.console(tmp_path) as one, doublet.console(tmp_path, operator="other") as other:
        for operator in one, other:
            operator.press(f"E {typed(doublet.second.time)} enter")
        assert "is listed already" in other.notice


def test_picking_every_station_again_keeps_a_pick_that_the_operator_aimed(doublet, tmp_path):
    with doublet.console(tmp_path) as operator:
        operator.press("enter")
        operator.put_cursor(time := doublet.second.pick("ALFA", "P").time)
        operator.press("p escape R")
        assert operator.event.pick("ALFA", "P").time == pytest.approx(time, abs=0.1)


@needs_data
def test_a_second_event_that_is_listed_already_is_named_and_not_made_again(tmp_path):
    """Nepal at 04:25. A guess from one station used to take the listed event's onsets for a new one."""
    nepal = DATA / "nepal"
    events = [it for it in read_events(nepal / "initial.nor") if format_clock(it.time).startswith("04:25")]
    (tmp_path / "two.nor").write_bytes(b"".join(map(format_event, events)))
    places = {"input": tmp_path / "two.nor", "waveforms": nepal / "SDS", "stations": nepal / "STATION0.HYP"}
    with bare_console(load_settings(overrides=places | {"out": tmp_path / "out", "locator": "builtin"})) as operator:
        operator.press("%")
        assert operator.notice.startswith("that is the event of 04:25:28") and len(keys_of(operator)) == len(events)
