"""Two sites never merge: from files on disk to Nordic text."""

import random
import re
import string
from dataclasses import replace

import numpy as np
import pytest

from pickdeck.engine import load_settings, pick_events
from pickdeck.engine.batch.compare import compare_catalogues
from pickdeck.engine.formats.nordic import format_event, parse_event
from pickdeck.engine.formats.nordic.names import as_written, short_names
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.model import Event, Origin, Pick, SiteCodes
from pickdeck.engine.pipeline.merge import put_pick
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.sites import identify
from support.archives import archive, stream
from support.signals import START, recording

NEAR, FAR = 2.3, 4.4
"""The P travel times to 45.1°N and 45.22°N from 45°N 10°E, 8 km deep."""
MODEL = "\n\n  6.0       0.0\n  8.0      35.0      N\n\n10.0 1100.2200. 1.73\nTST\n"


def line(code, minutes=6.0, network="", location=""):
    return f" {code:>5}45{minutes:5.2f}N 10 0.00E   0".ljust(112) + f"{network:2}{location:2}"


def far_line(code, network="", location=""):
    return line(code, 13.5, network, location)


def event_with(*picks, nordic2=True, **fields):
    """Each pick is NET.CODE.LOC and a travel time."""
    made = []
    for name, time in picks:
        network, code, location = name.split(".")
        made.append(Pick(code, "P", START + time, 0, "HHZ", network, location))
    event = Event(START, Origin(START, 45, 10, 8), tuple(made), nordic2=nordic2, locatable=False, **fields)
    return replace(parse_event(format_event(event)), nordic2=nordic2)


def samples(p):
    return (100 * recording(30 + p, 30 + 1.73 * p, length=70, components="Z").traces[0].samples).astype(np.int32)


def settings_in(folder, onsets, lines=(), toml=""):
    for name, p in onsets.items():
        archive(folder / "SDS", samples(p), START - 30, f"{name}.HHZ", 100)
    (folder / "STATION0.HYP").write_text("\n" + "\n".join(lines) + MODEL)
    (folder / "pickdeck.toml").write_text(toml)
    values = {"waveforms": folder / "SDS", "locator": "builtin", "method": "kurtosis"}
    values |= {"stations": folder / "STATION0.HYP"} if lines else {}
    return load_settings(folder / "pickdeck.toml", overrides=values)


def propose(folder, event, *arguments, **options):
    return Pipeline(settings_in(folder, *arguments, **options)).propose(event)


def written(proposal):
    """The P times in the output, by the real codes."""
    event = parse_event(format_event(proposal.event))
    picks = [pick for pick in event.picks if pick.wave == "P" and pick.used]
    times = {".".join(event.codes_of(pick)[:3]): pick.time - START for pick in picks}
    assert len(times) == len(picks)
    return pytest.approx(times, abs=0.1)


def says(proposal, text):
    return any(text in note for note in proposal.notes)


BOTH = {"XX.ALFA.": NEAR, "YY.ALFA.": FAR}


@pytest.mark.parametrize(("network", "time", "other"), [("XX", NEAR, "YY"), ("YY", FAR, "XX")])
def test_the_network_that_the_catalogue_names_is_picked(tmp_path, network, time, other):
    site = line("ALFA") if time == NEAR else far_line("ALFA")
    found = propose(tmp_path, event_with((f"{network}.ALFA.", time + 0.3)), BOTH, [site])
    assert written(found) == {f"{network}.ALFA.": time}
    assert says(found, f"{other}.ALFA is left out")


def test_another_network_does_not_stand_in_for_a_missing_one(tmp_path):
    found = propose(tmp_path, event_with(("XX.ALFA.", 2.6)), {"YY.ALFA.": NEAR}, [line("ALFA")])
    assert written(found) == {"XX.ALFA.": 2.6}
    assert says(found, "YY.ALFA is left out")


@pytest.mark.parametrize("picks", [(), [("XX.ALFA.", 2.5)], [("YY.ALFA.", 4.2), ("XX.ALFA.", 2.5)]])
def test_both_networks_are_picked_where_the_station_file_lists_both(tmp_path, picks):
    event = event_with(*picks)
    found = propose(tmp_path, event, BOTH, [far_line("ALFA", "YY"), line("ALFA", network="XX")])
    assert written(found) == BOTH
    assert {name: round(guide.distance) for name, guide in found.guides.items()} == {"XX.ALFA": 11, "YY.ALFA": 25}
    assert format_event(found.catalogue) == format_event(event)


def test_the_python_interface_gives_plain_codes(tmp_path):
    (event,) = pick_events([event_with(*BOTH.items())], settings_in(tmp_path, BOTH))
    assert {pick.station for pick in event.picks} == {"ALFA"}
    assert event.pick("ALFA", "P", "YY").time == pytest.approx(START + FAR, abs=0.05)


def test_a_pick_does_not_replace_that_of_another_network():
    event = put_pick(event_with(*BOTH.items()), Pick("ALFA", "P", START + 5, network="YY"))
    assert [(pick.network, pick.time - START, pick.used) for pick in event.picks] == [
        ("XX", pytest.approx(NEAR), True),
        ("YY", 5, True),
    ]


def test_catalogues_are_compared_site_by_site():
    a, b = event_with(*BOTH.items()), event_with(("YY.ALFA.", FAR + 0.5))
    pairs = compare_catalogues([a], [b], 2).picks()
    assert {pair.station: pair.difference for pair in pairs} == {"XX.ALFA": None, "YY.ALFA": 0.5}


def test_in_classic_nordic_the_station_file_decides(tmp_path):
    found = propose(tmp_path, event_with((".ALFA.", 4.2), nordic2=False), BOTH, [far_line("ALFA", "YY")])
    assert written(found) == {".ALFA.": FAR}
    assert not found.attempt("ALFA", "P").doubts


def test_a_guess_at_the_network_is_noted_and_doubted(tmp_path):
    event = event_with((".ALFA.", 2.5), nordic2=False)
    found = propose(tmp_path, event, BOTH | {"XX.BRAV.": FAR}, [line("ALFA"), far_line("BRAV")])
    assert written(found) == {".ALFA.": NEAR, ".BRAV.": FAR}
    assert says(found, "ALFA is in networks XX and YY, and no file says which is meant; XX is taken")
    assert "picked on XX.ALFA, but YY.ALFA may be meant" in found.attempt("ALFA", "P").doubts


def test_with_nothing_to_go_by_the_pick_stays(tmp_path):
    found = propose(tmp_path, event_with((".ALFA.", 2.5), nordic2=False), BOTH, [line("ALFA")])
    assert written(found) == {".ALFA.": 2.5}
    assert says(found, "none is taken")


def test_classic_nordic_holds_a_namesake_under_the_name_that_the_note_offers(tmp_path):
    event, lines = event_with(nordic2=False), [line("ALFA", network="XX")]
    name = next(short_names("YY", "ALFA"))
    assert says(propose(tmp_path / "a", event, BOTH, lines), f"list it as {name}")
    found = propose(tmp_path / "b", event, BOTH, [*lines, far_line(name)])
    assert written(found) == {".ALFA.": NEAR, "YY.ALFA.": FAR}


def test_without_a_station_file_classic_namesakes_get_short_names(tmp_path):
    assert written(propose(tmp_path, event_with(nordic2=False), BOTH)) == BOTH


LOCATIONS = {"XX.ALFA.00": NEAR, "XX.ALFA.10": FAR}


def test_two_locations_are_two_sites_where_the_station_file_says_so(tmp_path):
    lines = [line("ALFA", 6, "XX", "00"), far_line("ALFA", "XX", "10")]
    assert written(propose(tmp_path, event_with(("XX.ALFA.10", 4.2)), LOCATIONS, lines)) == LOCATIONS


@pytest.mark.parametrize("nordic2", [False, True])
@pytest.mark.parametrize("other", ["XX.ALFA.10", "XX.ALFA."])
def test_a_line_that_names_a_location_takes_no_other(tmp_path, nordic2, other):
    settings = settings_in(tmp_path, {"XX.ALFA.00": NEAR, other: FAR}, [line("ALFA", 6, "XX", "00")])
    waveforms = Pipeline(settings).prepare(event_with(nordic2=nordic2))
    assert [trace.location for found in waveforms.recordings.values() for trace in found.traces] == ["00"]
    assert says(waveforms, f"{other.rstrip('.')} is left out")


@pytest.mark.parametrize("code", ["ALFA", "NODE01"])
@pytest.mark.parametrize("others", [["10"], ["10", "20"], ["", "10"]])
def test_classic_nordic_holds_each_location_under_the_name_that_the_note_offers(tmp_path, code, others):
    def sites(event, lines, locations):
        (tmp_path / "STATION0.HYP").write_text("\n" + "\n".join(lines) + MODEL)
        stations = read_station_file(tmp_path / "STATION0.HYP").stations
        found = identify(event, stations, [SiteCodes("XX", code, it) for it in locations])
        places = stations.named(found.event.sites)
        return found, {
            it.location: places[name].latitude for name, site in found.selections.items() for it in site.labels
        }

    event, first = event_with(nordic2=False), "ALFA" if code == "ALFA" else "8YC01"
    minutes = {location: 6 + 3 * at for at, location in enumerate(["00", *others])}
    lines = [line(first, at, "XX", location) for location, at in minutes.items()]
    offered = re.findall(r"list it as (\w+)", " ".join(sites(event, lines, minutes)[0].notes))
    lines += [line(name, minutes[location]) for name, location in zip(offered, others, strict=True)]
    found, latitudes = sites(event, lines, minutes)
    assert latitudes == pytest.approx({location: 45 + at / 60 for location, at in minutes.items()})

    picks = tuple(Pick(name, "P", START + 2) for name in found.selections)
    output = parse_event(format_event(replace(found.event, picks=picks)))
    assert {pick.station for pick in output.picks} == {first, *offered}
    for location in minutes:
        assert sites(output, lines, [location])[1] == {location: latitudes[location]}


def test_the_stations_short_name_takes_the_locations_that_have_no_line(tmp_path):
    lines = [line("ALFA", 6, "XX", "00"), far_line(next(short_names("XX", "ALFA")))]
    assert written(propose(tmp_path, event_with(nordic2=False), LOCATIONS, lines)) == {".ALFA.": NEAR, "XX.ALFA.": FAR}


def test_a_namesake_keeps_its_listed_name_where_it_is_alone(tmp_path):
    lines = [line("ALFA"), far_line(next(short_names("YY", "ALFA")))]
    found = propose(tmp_path, event_with(nordic2=False), {"YY.ALFA.": FAR}, lines)
    assert [round(guide.distance) for guide in found.guides.values()] == [25]


@pytest.mark.parametrize("location", ["00", "10"])
def test_otherwise_they_are_two_sensors_and_the_catalogues_is_kept(tmp_path, location):
    name = f"XX.ALFA.{location}"
    found = propose(tmp_path, event_with((name, 2.5)), dict.fromkeys(LOCATIONS, NEAR), [line("ALFA")])
    assert written(found) == {name: NEAR}
    assert len(found.guides) == 1


def test_a_pick_keeps_the_codes_by_which_hyp_finds_its_line(tmp_path):
    lines = [far_line("ALFA", "YY", "00"), line("ALFA", network="XX")]
    assert written(propose(tmp_path, event_with(("XX.ALFA.", 2.5)), {"XX.ALFA.00": NEAR}, lines)) == {"XX.ALFA.": NEAR}


def test_codes_are_spelt_as_the_station_file_has_them(tmp_path):
    found = propose(tmp_path, event_with(nordic2=False), {"XX.CHA.": NEAR}, [line("cha")])
    assert written(found) == {".cha.": NEAR}


def test_letter_case_can_tell_sites_apart(tmp_path):
    onsets = {"XX.abc.": NEAR, "XX.ABC.": FAR}
    assert written(propose(tmp_path / "a", event_with(), onsets, [line("abc"), far_line("ABC")])) == onsets
    found = propose(tmp_path / "b", event_with(), onsets, [far_line("ABC")])
    assert written(found) == {"XX.ABC.": FAR}
    assert says(found, "XX.abc is left out")


def nodes(folder, onsets):
    for name, p in onsets.items():
        stream(samples(p), START - 30, f"{name}.HHZ", 100).write(str(folder / f"{name}sac"), format="SAC")
    return tuple(f"{name}sac" for name in onsets)


NODES = {"XX.NODE01.": NEAR, "XX.NODE02.": FAR}


@pytest.mark.parametrize("nordic2", [False, True])
@pytest.mark.parametrize("keeps_comments", [False, True])
def test_long_codes_are_understood_again(tmp_path, nordic2, keeps_comments):
    event = event_with(nordic2=nordic2, waveforms=nodes(tmp_path, NODES))
    (tmp_path / "STATION0.HYP").write_text(f"\n{line('8YC01')}\n{far_line('8YC02')}{MODEL}")
    values = {"waveforms": tmp_path, "stations": tmp_path / "STATION0.HYP", "locator": "builtin", "method": "kurtosis"}
    pipeline = Pipeline(load_settings(overrides=values))
    first = pipeline.propose(event)
    assert written(first) == NODES
    assert says(first, "short names in Nordic: NODE01 is 8YC01, NODE02 is 8YC02")
    assert [round(guide.distance) for guide in first.guides.values()] == [11, 25]

    output = parse_event(format_event(first.event))
    assert {pick.station for pick in output.picks} == {"8YC01", "8YC02"}
    lines = (text for text in output.lines if keeps_comments or "stands for" not in text)
    second = pipeline.propose(parse_event("".join(lines).encode()))
    assert written(second) == NODES
    assert len(second.event.picks) == len(first.event.picks)
    assert format_event(second.event).count(b"stands for") == 2


def test_a_short_name_gives_way_to_a_real_code():
    recorded = [SiteCodes("XX", code, "") for code in ("NODE01", "8YC01", "NODE0")]
    found = identify(event_with(), None, recorded)
    assert set(found.selections) == {"NODE01", "8YC01", "NODE0"}
    assert found.event.site("NODE01").nordic_name == list(short_names("XX", "NODE01"))[1]


@pytest.mark.parametrize("keeps_old_line", [False, True])
def test_stations_whose_names_collide_keep_their_spare_ones_in_every_event(tmp_path, keeps_old_line):
    def names(codes, listed):
        (tmp_path / "STATION0.HYP").write_text("\n" + "\n".join(map(line, ["ZULU", *listed])) + MODEL)
        stations = read_station_file(tmp_path / "STATION0.HYP").stations
        found = identify(event_with(), stations, [SiteCodes("XX", code, "") for code in codes])
        return {site.code: site.nordic_name for site in found.event.sites}, found

    codes, old = ["STEM01", "STIV01"], ["1GC01"] * keeps_old_line
    assert {next(short_names("XX", code)) for code in codes} == {"1GC01"}
    spare, found = names(codes, old)
    assert len({*spare.values(), "1GC01"}) == 3
    assert says(found, "1GC01 fits more than one station") == keeps_old_line
    for some in (codes, codes[:1], codes[1:]):
        assert names(some, [*old, *spare.values()])[0] == {code: spare[code] for code in some}


def test_the_start_of_a_long_code_is_another_station_but_gets_a_note():
    found = identify(event_with((".NODE0.", NEAR)), None, [SiteCodes("XX", "NODE01", "")])
    assert (found.event.picks[0].station, list(found.selections)) == ("NODE0", ["NODE01"])
    assert "NODE0 is not taken for NODE01; if they are one station, call it 8YC01 instead" in found.notes


def test_a_coda_stays_with_its_network():
    event = event_with(("XX.ALFA.", NEAR), ("YY.ALFA.", NEAR))
    event = replace(event, picks=(event.picks[0], replace(event.picks[1], coda=20.0)))
    assert [pick.coda for pick in parse_event(format_event(event)).picks] == [None, 20]


def test_the_numbered_stations_of_an_array_have_distinct_names():
    codes = [f"L{row:02d}S{place:04d}" for row in range(90) for place in range(0, 10_000, 97)]
    assert len({next(short_names("XX", code)) for code in codes}) == len(codes)


def test_a_long_code_is_never_cut_short():
    event = Event(START, picks=tuple(Pick(code, "P", START) for code in ("NODE01", "NODE02")))
    output = parse_event(format_event(event))
    assert [output.codes_of(pick).station for pick in output.picks] == ["NODE01", "NODE02"]


def test_a_setting_can_name_one_of_two_sites(tmp_path):
    toml = '[station."YY.ALFA"]\npick = false\n'
    assert written(propose(tmp_path / "a", event_with(), BOTH, toml=toml)) == {"XX.ALFA.": NEAR}
    assert written(propose(tmp_path / "b", event_with(), {"YY.ALFA.": FAR}, toml=toml)) == {}
    assert written(propose(tmp_path / "c", event_with(), {"XX.ALFA.": NEAR}, toml=toml)) == {"XX.ALFA.": NEAR}


def test_a_stored_proposal_keeps_its_names_when_a_namesake_turns_up(tmp_path):
    stored = propose(tmp_path, event_with(("XX.ALFA.", 2.5)), {"XX.ALFA.": NEAR})
    waveforms = Pipeline(settings_in(tmp_path, {"YY.ALFA.": FAR})).reopen(stored)
    assert {name: found.traces[0].network for name, found in waveforms.recordings.items()} == {
        "ALFA": "XX",
        "YY.ALFA": "YY",
    }
    added = put_pick(stored.event, Pick("YY.ALFA", "P", START + FAR, network="YY"))
    assert written(replace(stored, event=added)) == BOTH


@pytest.mark.parametrize("seed", range(8))
def test_whatever_the_files_say_no_two_sites_share_a_name_or_a_line(tmp_path, seed):
    chance = random.Random(seed)

    def some(most, codes=("ALFA", "alfa", "BRAV"), networks=("XX", "YY", "")):
        options = networks, codes, ("", "00", "10")
        return list(dict.fromkeys(SiteCodes(*map(chance.choice, options)) for _ in range(chance.randint(0, most))))

    for _ in range(60):
        listed = [line(it.station, at, it.network, it.location) for at, it in enumerate(some(4))]
        (tmp_path / "STATION0.HYP").write_text("\n" + "\n".join([*listed, line("ZULU")]) + MODEL)
        stations = read_station_file(tmp_path / "STATION0.HYP").stations
        event = event_with(*((".".join(it), 1) for it in some(3)), nordic2=chance.random() < 0.5)
        recorded = some(5, ("ALFA", "alfa", "BRAV", "ALFA01", "ALFA" + chance.choice(string.digits)), ("XX", "YY"))
        found = identify(event, stations, recorded)

        assert format_event(found.event) == format_event(event)
        again = identify(found.event, stations, recorded)
        assert (again.event, again.selections) == (found.event, found.selections)
        taken = [codes for site in found.selections.values() for codes in site.labels]
        assert len(taken) == len(set(taken))
        assert len(taken) == len(recorded) or any("left out" in note for note in found.notes)
        owners = {}
        for name, site in found.selections.items():
            assert len({codes[:2] for codes in site.labels}) == 1
            assert all(
                pick.may_be_in(next(iter(site.labels)).network) for pick in found.event.picks if pick.station == name
            )
            for label in site.labels.values():
                pick = Pick(name, "P", START, 0, "HHZ", label.network, label.location)
                (pick,) = parse_event(format_event(as_written(replace(found.event, picks=(pick,))))).picks
                assert owners.setdefault((pick.station, pick.network, pick.location), name) == name
                place = stations.find(pick.station, pick.network, pick.location)
                assert (
                    place is None
                    or owners.setdefault(place, name) == name
                    or any("located at" in it for it in found.notes)
                )
