from dataclasses import replace

import pytest

from pickdeck.engine.formats.nordic import format_event
from pickdeck.engine.model import Amplitude, Arrival, Magnitude, Origin, OriginErrors, Pick, limits
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.times import DAY, midnight_of
from support.samples import CLASSIC, NORDIC2, event_of

MIDNIGHT = midnight_of(2020, 3, 14)
MINUTE = MIDNIGHT + 9 * 3600 + 26 * 60
HEADER, _, COMMENT, IDENTITY, WAVEFORM, TITLES, PHASE, *_ = CLASSIC.split("\n")


def lines(*written):
    return event_of("\n".join(written))


def test_a_classic_event():
    event = event_of(CLASSIC)
    errors = OriginErrors(0.4, 1.1, 1.2, 2.3, (-0.3384, 1.27, 1.667))
    assert event.origin == Origin(MINUTE + 53.6, 60.1, 5.2, 10, 0.2, 120, 3, "TST", errors)
    assert event.magnitudes == (Magnitude(2.1, "L", "TST"), Magnitude(2.3, "C", "TST"), Magnitude(2.4, "b", "ISC"))
    assert (event.id, event.comments, event.nordic2) == ("20200314092653", ("Felt in Tromsø",), False)
    assert event.waveforms == ("2020-03-14-0926-30S.TEST__009",)
    arrival = Arrival(15.8, 315, 0.05, 1, 110)
    assert event.picks[0] == Pick("AAA", "P", MINUTE + 57.1, 0, "HZ", onset="I", coda=45, arrival=arrival, line=6)
    assert event.picks[2] == Pick("BBB", "Pg", MINUTE + 60, 1, "SZ", onset="I", polarity="C", line=8)
    assert event.picks[3] == Pick("CCCCC", "PKiKP", MINUTE + 64.5, 2, "BZ", onset="E", line=10)
    assert event.amplitudes == (
        Amplitude("AAA", "S", MINUTE + 59.7, 120.5, 0.2, 0, "HN", arrival=Arrival(15.8, 315), line=7),
        Amplitude("BBB", "IAML", MINUTE + 66.25, 88.1, 0.31, 0, "SZ", line=9),
    )


def test_a_nordic2_event():
    event = event_of(NORDIC2)
    assert event.origin == Origin(MINUTE + 53.612, 60.10012, 5.20034, 10.021, 0.204, None, 3, "TST")
    assert [(pick.phase, pick.weight, pick.automatic, pick.coda, pick.polarity) for pick in event.picks] == [
        ("P", 0, False, 45, "C"),
        ("S", 2, False, None, ""),
        ("Pg", 1, True, None, ""),
    ]
    assert (event.picks[0].network, event.picks[0].location, event.picks[2].location) == ("XX", "00", "")
    assert [(reading.value, reading.period) for reading in event.amplitudes] == [(88.1, 0.31)]


@pytest.mark.parametrize(
    ("origin", "clock", "seconds"),
    [
        ("2359", "24 0  3.20", DAY + 3.2),
        ("2359", " 0 0  3.20", DAY + 3.2),
        ("2359", "2359 63.20", DAY + 3.2),
        ("0000", "2359 58.00", -2),
        ("0000", "2330  0.00", 23.5 * 3600),
        ("1400", " 1 0  0.00", 3600),
        ("2306", " 5 6  0.00", 5.1 * 3600),
        ("0000", "1419 35.83", 51_575.83),
        ("0649", " 649 100.24", 24_640.24),
        ("0649", " 650  0.00", 24_600),
        ("0649", " 64956.859", 24_596.859),
        ("0649", " 649    57", 24_597),
    ],
)
def test_clocks(origin, clock, seconds):
    event = lines(HEADER.replace("0926", origin), " AAA  HZ IP       " + clock)
    assert event.picks[0].time == pytest.approx(MIDNIGHT + seconds, abs=1e-5)


def test_hour_24_after_a_header_that_rounded_to_60_seconds():
    event = lines(HEADER.replace("0926 53.6", "2359 60.0"), TITLES, " AAA  HZ IP       24 0  3.20")
    assert (event.time, event.picks[0].time) == (MIDNIGHT + DAY, MIDNIGHT + DAY + 3.2)
    assert b"  0 0  3.20" in format_event(replace(event, origin=replace(event.origin, time=event.time + 1)))


def test_numbers_that_touch():
    event = lines(
        " 2020  314 0926 53.6 L -43.340-170.376108.5F TST10812.2-0.6LTST                1",
        " AAAAAHZ IP   9A  0926 57.10 1234123456. 12.5           110    -12.31012345 315 ",
    )
    origin, pick = event.origin, event.picks[0]
    assert (origin.longitude, event.fixed_depth, origin.stations, origin.rms) == (-170.376, 108.5, 108, 12.2)
    assert (pick.weight, pick.automatic, pick.coda, pick.arrival.distance) == (9, True, 1234, 12345)
    assert (pick.arrival.residual, pick.arrival.weight, event.amplitudes[0].value) == (-12.3, 1, 123456)


@pytest.mark.parametrize("text", [CLASSIC, NORDIC2], ids=["classic", "nordic2"])
def test_the_layout_is_told_without_titles_and_without_a_1(text):
    bare = [line for line in text.split("\n") if not line.startswith(" STAT")]
    event, clean = lines(bare[0][:79], *bare[1:]), event_of(text)
    assert (event.nordic2, event.origin) == (clean.nordic2, clean.origin)
    assert [pick.time for pick in event.picks] == [pick.time for pick in clean.picks]


def test_no_location_and_no_phases():
    event = lines(HEADER[:23].ljust(79) + "1")
    assert (event.origin, event.picks, event.time) == (None, (), MINUTE + 53.6)


def test_the_first_of_several_origins_counts_and_a_line_without_a_position_adds_magnitudes():
    other = HEADER.replace("60.100", "61.000").replace("TST", "OTH")
    event = lines(HEADER, other, (HEADER[:23].ljust(45) + "TST").ljust(55) + " 2.0WTST".ljust(24) + "1")
    assert event.origin.latitude == 60.1
    assert [magnitude.kind for magnitude in event.magnitudes] == ["L", "C", "b", "W"]


def test_an_h_line_left_from_another_solution_is_ignored():
    assert event_of(NORDIC2.replace("60.10012", "61.10012")).origin.latitude == 60.1


def test_swapped_coordinates_are_read_as_they_stand():
    assert lines(HEADER.replace(" 60.100   5.200", "170.376 -43.340")).origin.latitude == 170.376


@pytest.mark.parametrize("text", [CLASSIC.replace("PKiKP", "PKPdf"), NORDIC2], ids=["classic", "nordic2"])
def test_lower_case(text):
    def meaning(event):
        picks = [(it.station.upper(), it.wave, it.time, it.channel, it.coda, it.automatic) for it in event.picks]
        return event.origin, event.magnitudes, event.id, picks, [(it.phase, it.value) for it in event.amplitudes]

    assert meaning(event_of(text.lower())) == meaning(event_of(text))
    assert format_event(event_of(text.lower())) == text.lower().encode("latin-1")


@pytest.mark.parametrize("text", [CLASSIC, NORDIC2], ids=["classic", "nordic2"])
@pytest.mark.parametrize("kind", "EH3I6")
def test_a_line_that_lost_its_type_is_named(text, kind):
    line = next(line for line in (CLASSIC + NORDIC2).split("\n") if line.endswith(kind))
    header, *rest = text.split("\n")
    for others in (rest, [other for other in rest if not other.startswith(" STAT")]):
        with pytest.raises(InputError, match=r"line 2: .*type .*column 80"):
            lines(header, line[:79].rstrip(), *others)


def test_titles_that_lost_their_type_are_still_titles():
    assert event_of(CLASSIC.replace("CAZ7", "CAZ")).picks == event_of(CLASSIC).picks


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ([PHASE], "line 1: an event must start with a type 1 line"),
        ([HEADER[1:]], "line 1: an event must start with a type 1 line"),
        ([HEADER.replace(" 314", " 230")], "line 1: the day in columns 9-10, '30', is not a day of that month"),
        ([HEADER.replace("60.100", "60,100")], "line 1: the latitude in columns 24-30, '60,100', is not a number"),
        ([HEADER, TITLES, PHASE.replace("0926", "0986")], "line 3: the minute .* is not between 0 and 60"),
        ([HEADER, TITLES, PHASE.replace("AAA", "   ")], "line 3: a phase line needs a station code"),
        ([HEADER, TITLES, PHASE.replace("       ", "\t", 1)], "line 3: Nordic counts columns"),
        ([HEADER, TITLES, PHASE[1:]], "line 3: .* moved to the left"),
        ([HEADER, TITLES, " " + PHASE.replace("315", "313")], "line 3: .* moved to the right"),
        ([HEADER, TITLES, PHASE, HEADER, TITLES], "line 4: a new event seems to start here"),
        ([HEADER, " " * limits.LINE_LENGTH + "x"], "line 2: the line is longer than the limit"),
        ([HEADER, *[PHASE] * limits.EVENT_LINES], "line 1: the event has more than the limit"),
    ],
    ids=range(12),
)
def test_faults_are_named_with_their_line(written, message):
    with pytest.raises(InputError, match=message):
        lines(*written)


def test_an_h_line_cannot_move_the_depth():
    assert event_of(NORDIC2.replace("  10.021", "   1e308")).origin.depth == 10
