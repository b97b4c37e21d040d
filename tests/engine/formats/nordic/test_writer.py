import io
import random
from dataclasses import replace

import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickdeck.engine.formats.nordic import format_event, parse_event, to_nordic2
from pickdeck.engine.formats.nordic.layout import CLASSIC_TITLES
from pickdeck.engine.model import Amplitude, Arrival, Event, Magnitude, Origin, OriginErrors, Pick
from pickdeck.engine.model.times import DAY, midnight_of
from support.damage import SEEDED
from support.samples import CLASSIC, NORDIC2, event_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:obspy")
MIDNIGHT = midnight_of(2020, 3, 14)


@pytest.fixture(params=[CLASSIC, NORDIC2], ids=["classic", "nordic2"])
def event(request):
    return event_of(request.param)


def reread(event):
    return parse_event(format_event(event))


def with_first_pick(event, **changes):
    return replace(event, picks=(replace(event.picks[0], **changes), *event.picks[1:]))


def new_lines(event):
    return [line.rstrip() for line in reread(event).lines if line not in event.lines]


def picks_of(event):
    return sorted((pick.station, pick.phase, round(pick.time, 3), pick.weight, pick.coda or 0) for pick in event.picks)


def in_obspy(event):
    return obspy.read_events(io.BytesIO(format_event(event)), format="NORDIC")[0]


def test_an_unchanged_event_comes_back_byte_for_byte(event):
    assert format_event(event) == "".join(event.lines).encode("latin-1")


def test_a_new_weight_changes_one_column(event):
    before, after = format_event(event), format_event(with_first_pick(event, weight=9))
    assert [chr(new) for old, new in zip(before, after, strict=True) if old != new] == ["9"]


@pytest.mark.parametrize(
    "changes",
    [
        {"phase": "PKPdiff", "weight": 3},
        {"phase": "Pn"},
        {"coda": 61},
        {"coda": None},
        {"time": MIDNIGHT + 34_019.9996},
    ],
    ids=str,
)
def test_an_edited_pick_reads_back_and_leaves_the_others_alone(event, changes):
    if "PKPdiff" in changes.values():
        event = reread(with_first_pick(event, coda=None))
    edited = with_first_pick(event, **changes)
    assert picks_of(reread(edited)) == picks_of(edited)
    assert all(line.startswith(" AAA  H") and " 60.00" not in line for line in new_lines(edited))


def test_a_long_phase_name_can_become_short_again():
    event = event_of(CLASSIC)
    edited = replace(event, picks=(*event.picks[:3], replace(event.picks[3], phase="P", automatic=True)))
    assert new_lines(edited) == [" CCCCCBZ EP   2A   927  4.50"]


def test_a_moved_pick_loses_the_analysts_name():
    event = event_of(NORDIC2)
    assert "TST ab" in new_lines(with_first_pick(event, weight=2))[0]
    assert "TST ab" not in new_lines(with_first_pick(event, time=event.picks[0].time + 0.2))[0]
    assert "TST ab" not in new_lines(with_first_pick(event, automatic=True))[0]


def test_new_readings_follow_their_station_and_the_files_line_ends():
    event = event_of(CLASSIC.replace("\n", "\r\n"))
    added = [Pick(station, "S", event.time + 20, channel="HHE", automatic=True) for station in ("NEW", "BBB")]
    written = reread(replace(event, picks=(*event.picks, *added)))
    assert [pick.station for pick in written.picks] == ["AAA", "AAA", "BBB", "BBB", "CCCCC", "NEW"]
    assert all(line.endswith("\r\n") and len(line) == 82 for line in written.lines)


@pytest.mark.parametrize(("listed", "moved"), [(DAY + 0.3, DAY - 0.4), (DAY - 0.4, DAY + 0.3), (DAY - 1, DAY - 0.02)])
def test_picks_keep_their_times_when_the_origin_crosses_midnight(event, listed, moved):
    picks = tuple(replace(pick, time=MIDNIGHT + DAY - 0.1 + at) for at, pick in enumerate(event.picks))
    event = reread(replace(event, origin=replace(event.origin, time=MIDNIGHT + listed), picks=picks))
    written = reread(replace(event, origin=replace(event.origin, time=MIDNIGHT + moved, locator="builtin")))
    assert written.time == pytest.approx(MIDNIGHT + moved, abs=1e-3)
    assert picks_of(written) == picks_of(event) == picks_of(replace(event, picks=picks))


class TestAnAmplitudeOnAPicksLine:
    event = event_of(CLASSIC)
    shared, other = event.amplitudes

    def amplitudes(self, **changes):
        written = reread(replace(self.event, **changes))
        assert picks_of(written) == picks_of(replace(self.event, **changes))
        return [(it.phase, it.value, it.weight) for it in written.amplitudes if it.station == "AAA"]

    def test_changes_in_place(self):
        assert self.amplitudes(amplitudes=(replace(self.shared, value=7.25), self.other)) == [("S", 7.25, 0)]

    def test_goes_without_the_pick(self):
        assert self.amplitudes(amplitudes=(self.other,)) == []

    def test_outlives_the_pick(self):
        assert self.amplitudes(picks=self.event.picks[:1]) == [("AMP", 120.5, 0)]

    def test_moves_out_to_get_its_own_weight(self):
        assert self.amplitudes(amplitudes=(replace(self.shared, weight=4), self.other)) == [("AMP", 120.5, 4)]


def test_more_than_three_magnitudes_survive_edit_after_edit(event):
    many = tuple(Magnitude(2 + at / 10, "L", f"A{at}") for at in range(7))
    event = reread(replace(event, magnitudes=many))
    assert event.magnitudes == many
    for magnitudes in [(Magnitude(1.5, "L", "NEW"), *many), many[:4] + many[5:], many[::-1], ()]:
        written = reread(replace(event, magnitudes=magnitudes))
        assert (written.magnitudes[:1], sorted(map(str, written.magnitudes))) == (
            magnitudes[:1],
            sorted(map(str, magnitudes)),
        )


def test_a_trailing_tab_does_not_end_up_inside_a_line():
    event = event_of(CLASSIC.replace(" 927  0.00 ", " 927  0.00\t"))
    located = replace(event, picks=tuple(replace(pick, arrival=Arrival(distance=12.5)) for pick in event.picks))
    assert [pick.arrival.distance for pick in reread(located).picks] == [12.5] * 4


def test_flags(event):
    fixed = reread(replace(event, fixed_depth=7.5, fixed_epicentre=True, fixed_time=True, kind="E"))
    assert fixed.lines[0][10] + fixed.lines[0][22] + fixed.lines[0][38:45] == "FE  7.5FF"
    assert reread(replace(fixed, fixed_depth=None)).fixed_depth is None
    assert not reread(replace(event, locatable=False)).locatable


def test_comments_are_wrapped_and_cannot_break_a_line(event):
    written = reread(replace(event, comments=("word " * 20 + "\nend\x1b",)))
    assert written.comments == (("word " * 15).strip(), "word " * 5 + " end?")
    assert picks_of(written) == picks_of(event)


def test_a_new_origin_replaces_the_h_e_and_locator_lines_once(event):
    errors = OriginErrors(0.5, 1.5, 2.5, 3.5, (0.25, -1.5, 12))
    origin = Origin(event.time + 0.123, -43.12345, 170.54321, 8.765, 0.123, 95, 4, "NEW", errors, "builtin")
    origin = replace(origin, time=round(origin.time, 3))
    once = reread(replace(event, origin=origin))
    twice = reread(replace(once, origin=replace(origin, locator="hyp")))
    assert (once.origin, twice.origin.locator) == (origin, "hyp")
    assert (len(twice.lines), twice.comments) == (len(once.lines), event.comments)

    theirs = in_obspy(once)
    found = theirs.origins[0]
    assert (found.latitude, found.longitude, found.depth) == pytest.approx((-43.12345, 170.54321, 8765))
    assert found.time.timestamp == pytest.approx(origin.time, abs=1e-3)
    assert (found.quality.azimuthal_gap, found.time_errors.uncertainty) == (95, 0.5)
    assert any("builtin locator" in comment.text for comment in theirs.comments)


@pytest.mark.parametrize(
    ("rms", "text"), [(0.0, " .00"), (0.034, " .03"), (0.994, " .99"), (0.996, " 1.0"), (1.58, " 1.6"), (12.34, "12.3")]
)
def test_the_rms_is_written_as_seisan_writes_it(event, rms, text):
    written = reread(replace(event, origin=Origin(event.time + 1, 60, 5, 10, rms, stations=31)))
    assert written.lines[0][48:55] == " 31" + text
    assert in_obspy(written).origins[0].quality.standard_error == pytest.approx(rms, abs=0.05)


def test_the_last_stations_new_reading_comes_before_new_stations(event):
    last = event.picks[-1]
    new = Pick("NEW", "P", last.time + 1), Pick(last.station, "S", last.time + 9)
    written = reread(replace(event, picks=(*event.picks, *new)))
    assert [pick.station for pick in written.picks[-3:]] == [last.station, last.station, "NEW"]


def test_obspy_accepts_an_e_line_with_only_a_gap(event):
    origin = Origin(event.time, 60, 5, 10, 0.1, gap=200, locator="builtin")
    assert in_obspy(replace(event, origin=origin)).origins[0].quality.azimuthal_gap == 200


def test_to_nordic2_gives_codas_amplitudes_and_azimuths_their_own_lines():
    event = event_of(CLASSIC.replace("45                        110", "45             135.0  6.1 110"))
    converted = to_nordic2(event)
    names = [line[16:24].strip() for line in converted.lines[6:-1]]
    assert names == ["P", "END", "BAZ-P", "S", "AMP", "Pg", "IAML", "PKiKP"]
    assert converted.lines[8][37:50].split() == ["135.0", "6.1"]
    assert (converted.nordic2, converted.lines[:5], picks_of(converted)) == (True, event.lines[:5], picks_of(event))
    assert to_nordic2(converted) == converted


@st.composite
def events(draw):
    time = midnight_of(draw(st.integers(1950, 2040)), 12, 31) + draw(st.integers(0, 9) | st.integers(86_300, 86_399))
    codes = st.text("ABCXYZ", min_size=1, max_size=5)
    times = st.integers(0, 200_000).map(lambda milliseconds: round(time + milliseconds / 1000, 3))
    phases = st.sampled_from(["P", "S", "Pg", "Sn", "Lg", "PKiKP", "PKPdiff"])
    picks = st.builds(Pick, codes, phases, times, st.sampled_from([0, 1, 2, 3, 4, 9]), st.just("HHZ"))
    values = st.integers(1, 999_999).map(lambda tenths: tenths / 10)
    amplitudes = st.builds(Amplitude, codes, st.just("IAML"), times, values, st.just(0.25), channel=st.just("HHZ"))
    origin = Origin(time, draw(st.integers(-90_000, 90_000)) / 1000, draw(st.integers(-180_000, 180_000)) / 1000, 12.5)
    readings = tuple(draw(st.lists(picks, min_size=1, max_size=8))), tuple(draw(st.lists(amplitudes, max_size=3)))
    return Event(time, origin, *readings, id="20200314092653", nordic2=draw(st.booleans()))


@settings(SEEDED, max_examples=60)
@given(events())
def test_what_we_write_we_and_obspy_read_back(event):
    written = reread(event)
    assert (written.origin, written.id, written.nordic2) == (event.origin, event.id, event.nordic2)
    assert picks_of(written) == picks_of(to_nordic2(event)) == picks_of(event)
    assert sorted((it.time, it.value) for it in written.amplitudes) == sorted(
        (it.time, it.value) for it in event.amplitudes
    )
    assert format_event(written) == format_event(event)
    theirs = [(it.waveform_id.station_code, it.phase_hint, round(it.time.timestamp, 3)) for it in in_obspy(event).picks]
    assert {pick[:3] for pick in picks_of(event)} == {pick for pick in theirs if pick[1] != "IAML"}


def test_a_new_origin_is_tied_to_its_lines_as_seisan_ties_them():
    """By the program's letter for H and E lines, and by the date and agency for further magnitudes."""
    header = " 2020H 314 0926 53.6 L  60.100   5.200 10.0  BER  3 0.2 2.1LBER 2.3CBER 2.4bISC1"
    event = event_of(f"{header}\n{header[:23]:45}BER        2.6WBER{'1':>17}\n")
    origin = replace(event.origin, time=event.time + 2, gap=90, agency="TST", locator="builtin")
    lines = format_event(replace(event, origin=origin)).decode().splitlines()
    first, more = (line for line in lines if line[79] == "1")
    assert (first[5], more[:23], more[45:48], more[55:63]) == (" ", first[:23], "TST", " 2.6WBER")


def relocated_lines(text, magnitudes=None, **changes):
    event = event_of("".join(f"{line:80}\n" for line in text))
    origin = replace(event.origin, latitude=61.0, gap=90, agency="TST", locator="hyp", **changes)
    written = format_event(replace(event, origin=origin, magnitudes=magnitudes or event.magnitudes))
    return written.decode().splitlines()


STEM = " 2020  314 0926 53.6 L  60.100   5.200 10.0  TST  3 0.2"
OURS, CODA, THEIRS = Magnitude(1.9, "L", "TST"), Magnitude(2.8, "C", "TST"), Magnitude(3.2, "L", "NAO")


@pytest.mark.parametrize(
    ("slots", "magnitudes", "expected"),
    [
        ("                 3.2LNAO", (OURS, THEIRS), " 1.9LTST         3.2LNAO"),
        ("         3.2LTST        ", (OURS,), " 1.9LTST                "),
        (" 2.0LTST         3.2LNAO", (OURS, THEIRS, CODA), " 1.9LTST 2.8CTST 3.2LNAO"),
        ("                 3.2LNAO", (THEIRS,), "                 3.2LNAO"),
    ],
    ids=range(4),
)
def test_magnitudes_among_empty_slots(slots, magnitudes, expected):
    assert relocated_lines([STEM + slots + "1"], magnitudes)[0][55:79] == expected


def test_any_magnitudes_come_back_from_any_slots():
    rng, kinds = random.Random(1), [Magnitude(value / 10, kind, "TST") for value in (12, 34) for kind in "LCb"]
    for _ in range(300):
        slots = "".join(f"{it.value:4}{it.kind}TST" if rng.random() < 0.6 else " " * 8 for it in rng.sample(kinds, 3))
        wanted = tuple(rng.sample(kinds, rng.randint(1, 6)))
        found = event_of("\n".join(relocated_lines([STEM + slots + "1"], wanted))).magnitudes
        assert (found[0], set(found), len(found)) == (wanted[0], set(wanted), len(wanted))


@pytest.mark.parametrize(("program", "agency", "named"), [("N", "TST", "TST"), (" ", "ISC", "")])
def test_another_solution_keeps_its_lines(program, agency, named):
    theirs = [
        f" 2020{program} 314 0926 55.0 L  60.500  11.000 12.0  {agency}".ljust(79) + "1",
        f" 2020{program} 314 0926 55.012  60.50011   11.00022   12.033  0.912 {named}".ljust(79) + "H",
        f" GAP=111 {program} {named:3}  1.19       5.3     6.6  7.3".ljust(79) + "E",
    ]
    lines = relocated_lines([STEM.ljust(79) + "1", *theirs])
    assert [line[79] for line in lines[:3]] == ["1", "E", "H"]
    assert lines[4:7] == theirs


def test_a_magnitude_on_another_agencys_line_is_that_agencys():
    event = event_of(f"{STEM:79}1\n{STEM[:23]:45}ISC        3.3L{'1':>20}\n")
    assert event.magnitudes == (Magnitude(3.3, "L", "ISC"),)


def test_the_type_1_and_h_lines_are_in_one_minute():
    lines = relocated_lines([STEM.ljust(79) + "1"], time=MIDNIGHT + DAY - 0.03)
    assert (lines[0][:20], lines[2][:22]) == (" 2020  314 2359 59.9", " 2020  314 2359 59.970")


def test_no_line_keeps_its_fit_to_the_old_origin():
    event = event_of(NORDIC2)
    picks = tuple(replace(pick, arrival=Arrival(99.0, 10.0, 0.1, 1.0)) for pick in event.picks)
    lines = format_event(replace(event, origin=replace(event.origin, latitude=61.0), picks=picks)).decode().splitlines()
    assert [line[63:79] for line in lines if "END" in line or "BAZ" in line] == ["        99.0  10"] * 2


def test_an_amplitude_without_a_time_counts_and_is_given_none():
    line = " AAA  HZ  IAML                     358.5 0.25"
    assert event_of(f"{STEM:79}1\n{CLASSIC_TITLES}\n{line}\n").amplitudes[0].value == 358.5
    assert f"{line:80}" in relocated_lines([STEM.ljust(79) + "1", CLASSIC_TITLES, line], time=MIDNIGHT + 34000)
