"""What the user is told of a location, and which of hyp's answers is kept."""

import re
from dataclasses import replace

import pytest

from pickdeck.engine.formats.nordic import format_event, parse_event
from pickdeck.engine.location.builtin import with_residuals
from support import needs_hyp
from support.commands import run
from support.quakes import fake_hyp
from support.regional import STATIONS, located_in, pipeline_in, reset, without, write_case
from support.samples import event_of, model_of

both_locators = pytest.mark.parametrize("locator", ["builtin", pytest.param("hyp", marks=needs_hyp)])
BACK_AZIMUTH = ("7 8 43.37", "7 8 43.37" + " " * 18 + "265.0  8.1")


@both_locators
class TestEitherLocator:
    def test_a_plain_event_gets_no_note(self, tmp_path, locator):
        assert located_in(tmp_path, locator=locator).notes == ()

    @pytest.mark.parametrize(
        ("stations", "event", "note"),
        [
            ([], [(" L  47", "    47")], "column 22 holds no L, R or D, so the event is located as L"),
            ([reset(81, 0.0)], [(" L  47", "    47")], "so the event is located as L"),
            ([reset(31, -2.0)], [], "the depth is held at 10 km by TEST(31)"),
            ([("  DUN", "  DIN")], [], "stations without coordinates are left out (DUN: not in STATION0.HYP)"),
            ([("  DUN", "  dun")], [], "STATION0.HYP spells in other letters (DUN)"),
            ([], [("ADA  HZ  P ", "ADA  HZ  Pn")], "phases that the model does not give there are left out (ADA Pn)"),
            ([("1100.2200.", " 150. 210.")], [], "the far distance have no weight (GAU Pn, GAU Pg, GAU Sg"),
            ([], [("GAU  HZ  Pg ", "GAU  HZ  Pb ")], "the locators differ (GAU Pb)"),
            ([], [("47.020   8.030  6.0  ", " " * 20 + "F")], "the epicentre is to be held, but the event has none"),
            (
                [],
                [*without("ADA", "BOR", "CIM", "DUN"), *[("Pg ", "PmP"), ("Sg ", "SmS")] * 2],
                "depth is not resolved",
            ),
            ([], [("ADA  HZ  P ", "ADA  HZ  IP")], "are left out (ADA IP)"),
            ([], [("  900.0", "    900")], "SEISAN reads them smaller (amplitude 900)"),
            ([("E1200", "E 1200")], [], "line 4: the elevation runs past column 27, so it is read as 120 m"),
            ([("47 6.00N", "47.1000N")], [], "line 3: the coordinates look like decimal degrees"),
        ],
        ids=range(14),
    )
    def test_notes(self, tmp_path, locator, stations, event, note):
        located = located_in(tmp_path, stations, event, locator)
        assert (located.event.origin.locator, located.failure, located.event.distance_class) == (locator, "", "L")
        assert note in located.note
        assert 5 < located.event.origin.time % 60 < 12

    @pytest.mark.parametrize(
        ("number", "value", "note"),
        [
            (106, 1.0, "TEST(106) asks for magnitudes only"),
            (81, 0.0, "TEST(81) turns off the location of class L"),
            (79, 8.0, "TEST(79) asks for 8 stations"),
            (80, 17.0, "TEST(80) asks for 17 phases"),
        ],
    )
    def test_a_station_file_can_forbid_locating(self, tmp_path, locator, number, value, note):
        located = located_in(tmp_path, [reset(number, value)], locator=locator)
        assert (located.notes, located.event.origin.latitude) == ((f"not located: {note}",), 47.02)

    @pytest.mark.parametrize(
        ("stations", "event"),
        [
            ([("E 450", "E450.")], []),
            ([], [(" ADA  HZ  P", "  ADA HZ  P")]),
            ([], [("P        7 8 13", "P   9    7 7 13"), ("S        7 8 15", "S        7 7 15")]),
        ],
        ids=["elevation with a point", "code a column late", "clock a minute early"],
    )
    def test_what_needs_no_note(self, tmp_path, locator, stations, event):
        located = located_in(tmp_path, stations, event, locator)
        assert (located.event.origin.locator, located.notes, located.failure) == (locator, (), "")
        assert located.event.origin.depth == pytest.approx(9.4, abs=0.5)

    def test_a_starred_event_comes_back_as_it_was(self, tmp_path, locator):
        event = write_case(tmp_path, [], [("6.0  TST" + " " * 15, "6.0 *TST        1.0LTST")])
        assert format_event(pipeline_in(tmp_path, locator).locate(event).event) == format_event(event)

    def test_an_epicentre_beyond_test_41_is_no_location(self, tmp_path, locator):
        located = located_in(tmp_path, [reset(41, 50.0)], without("ADA", "BOR"), locator)
        assert (located.event.origin.locator, "the origin is kept" in located.notes[0]) == ("", True)

    @pytest.mark.parametrize("kind", "EPGC")
    def test_every_line_of_a_surface_event_has_its_depth(self, tmp_path, locator, kind):
        event = replace(write_case(tmp_path), fixed_depth=5.0, kind=kind)
        located = pipeline_in(tmp_path, locator).locate(event)
        lines = {line[79]: line for line in format_event(located.event).decode().splitlines()}
        assert (lines["1"][38:44], float(lines["H"][44:52]), located.event.fixed_depth) == ("  0.0F", 0, 0)
        assert f"the depth is held at 0 km by the event type {kind}" in located.notes

    def test_a_depth_fixed_on_an_origin_that_is_kept(self, tmp_path, locator):
        event = parse_event(format_event(located_in(tmp_path).event))
        kept = pipeline_in(tmp_path, locator).locate(replace(event, picks=event.picks[:1], fixed_depth=5.0)).event
        lines = {line[79]: line for line in format_event(kept).decode().splitlines()}
        assert (lines["1"][38:44], float(lines["H"][44:52]), "E" in lines) == ("  5.0F", 5, False)

    def test_a_grid_search_moves_nothing_that_is_held(self, tmp_path, locator):
        stations = [reset(31, 1.0), reset(118, 1.0), reset(120, 1.0)]
        origin = located_in(tmp_path, stations, locator=locator).event.origin
        assert (origin.latitude, origin.longitude, origin.depth) == (47.02, 8.03, 6)

    def test_another_agencys_fixed_hypocentre_stays_theirs(self, tmp_path, locator):
        theirs = located_in(tmp_path, [], [("6.0  TST", "6.0FFISC")], locator).event.origin
        ours = located_in(tmp_path, [], [("6.0  TST", "6.0F ISC")], locator).event.origin
        assert (theirs.agency, ours.agency) == ("ISC", "TST")

    def test_a_value_without_a_point_is_read_as_hyp_reads_it(self, tmp_path, locator):
        """By hand, hyp gives the mean of 2.3, 2.3 and 3.5 for the first, and their median for the second."""
        sizes = [located_in(tmp_path, [reset(116, it)], locator=locator).event.magnitude.value for it in ("1", "1.")]
        assert sizes == pytest.approx([2.7, 2.3], abs=0.06)

    def test_sites_that_share_a_code(self, tmp_path, locator):
        event = write_case(
            tmp_path,
            [("  ADA", "  ADA 4736.00N  930.00E   0".ljust(112) + "YY00\n  ADA"), ("E 450", "E 450".ljust(90) + "XX")],
        )
        named = tuple(replace(pick, network="XX", line=None) for pick in event.picks)
        event = parse_event(format_event(replace(event, picks=named, amplitudes=(), nordic2=True, lines=())))
        origin = pipeline_in(tmp_path, locator).locate(event).event.origin
        assert (origin.latitude, origin.longitude, origin.rms) == pytest.approx((47, 8, 0.06), abs=0.005)


@pytest.mark.parametrize(
    ("stations", "event", "note"),
    [
        ([], [BACK_AZIMUTH], "does not use back azimuths"),
        ([reset(57, 150.0)], [(" L  47", " R  47")], "uses flat layers beyond TEST(57)"),
        *(([reset(number, 1.0)], [], f"does not honour TEST({number})") for number in (67, 72, 94, 97, 105)),
        ([reset(63, 5.0)], [], "does not honour TEST(63)"),
        ([], [("6.0  TST               ", "6.0  TST        4.1bTST")], "other magnitudes stay as they were"),
    ],
    ids=range(9),
)
def test_check_and_the_events_notes_say_what_the_builtin_locator_omits(tmp_path, stations, event, note):
    assert note in located_in(tmp_path, stations, event).note
    printed = run("check", tmp_path / "event.nor", "--stations", tmp_path / "STATION0.HYP", "--locator", "builtin").out
    assert note in " ".join(printed.split())


@needs_hyp
def test_hyp_gets_a_station_that_has_only_a_back_azimuth(tmp_path):
    given = write_case(tmp_path, [], without("CIM", "DUN", "ERL", "FAL", "GAU"))
    lines = format_event(replace(given, lines=(), nordic2=True)).decode().splitlines()
    lines.insert(-1, " CIM  HHZ       BAZ-P     0708 23.200  210.0   6.5".ljust(80))
    origin = pipeline_in(tmp_path, "hyp").locate(event_of("\n".join(lines))).event.origin
    assert (origin.locator, origin.stations) == ("hyp", 3)
    assert (origin.latitude, origin.longitude) == pytest.approx((47, 8), abs=0.03)


def test_a_back_azimuth_that_hyp_would_not_use_needs_no_note(tmp_path):
    assert located_in(tmp_path, [reset(50, 0.0)], [BACK_AZIMUTH]).notes == ()
    assert located_in(tmp_path, [reset(58, 8.0)], [BACK_AZIMUTH]).notes == ()


def test_readings_beyond_the_far_distance_serve_only_as_a_last_resort(tmp_path):
    assert "too few readings without those" in located_in(tmp_path, [("1100.2200.", "  10.  20.")]).note


def test_no_origin_is_written_that_fits_nothing(tmp_path):
    event = [*without("DUN", "ERL", "FAL", "GAU"), ("7 8 22.84", "738 22.84"), ("7 8 32.85", "758 32.85")]
    located = located_in(tmp_path, [reset(60, 0.0)], event)
    assert located.notes[0] == "no origin fits the picks to within 99.9 s, so the origin is kept"


@needs_hyp
def test_a_regional_event_with_only_direct_waves_keeps_its_hour(tmp_path):
    """By hand, hyp writes its origin time as 00:00."""
    located = located_in(
        tmp_path,
        [reset(60, 0.0)],
        [(" L  47", " R  47"), *without("ADA", "CIM", "FAL"), *[("Pn ", "E  ")] * 2, *[("Sg ", "E  ")] * 4],
        "hyp",
    )
    assert (located.event.origin.locator, located.event.distance_class, located.failure) == ("hyp", "R", "")
    assert located.event.time == pytest.approx(located_in(tmp_path).event.time, abs=2)
    assert "its own start gives no location" in located.note


def test_two_stations_leave_a_mirror_image(tmp_path):
    assert "mirror image" in located_in(tmp_path, [], without("ADA", "BOR", "CIM", "DUN", "FAL")).note


class TestWithAStandIn:
    """It gives one answer from its own start, and another when the header has the S flags."""

    @pytest.fixture
    def good(self, tmp_path):
        return located_in(tmp_path).event

    def answer(self, folder, good, **changes):
        """The event measured from another origin."""
        event = with_residuals(replace(good, origin=replace(good.origin, **changes)), model_of(folder, STATIONS))
        squares = [pick.arrival.residual**2 for pick in event.picks if pick.counts]
        rms = changes.get("rms", round((sum(squares) / len(squares)) ** 0.5, 3))
        return replace(event, origin=replace(event.origin, rms=rms))

    def locate(self, folder, own, started, stations=()):
        for name, event in (("own", own), ("started", started)):
            (folder / name).write_bytes(format_event(event))
        choice = "'started' if open(sys.argv[1]).read()[43:45] == 'SS' else 'own'"
        program = fake_hyp(folder, f"shutil.copy(os.path.join({str(folder)!r}, {choice}), 'hyp.out')")
        given = write_case(folder, stations)
        return pipeline_in(folder, "hyp", hyp=program).locate(given)

    def test_its_own_answer_stands_unless_ours_is_better(self, tmp_path, good):
        near, stalled = self.answer(tmp_path, good, depth=9.7), self.answer(tmp_path, good, depth=3.0)
        assert self.locate(tmp_path, near, stalled).event.origin.depth == 9.7
        rescued = self.locate(tmp_path, stalled, near)
        assert rescued.event.origin.depth == 9.7
        assert "hyp was started from the built-in solution" in rescued.note

    def test_dropping_a_reading_is_not_better(self, tmp_path, good):
        dropped = replace(good.picks[0], arrival=replace(good.picks[0].arrival, weight=0.0))
        fewer = replace(good, picks=(dropped, *good.picks[1:]))
        assert self.locate(tmp_path, self.answer(tmp_path, good, depth=6.0), fewer).event.origin.depth == 6

    @pytest.mark.parametrize(
        ("changes", "stations", "cause"),
        [
            ({"latitude": 0.0, "longitude": 0.0, "rms": 99.9}, [], "0.0°N 0.0°E, is no location: its RMS is 99.9"),
            ({"rms": 35.0}, [reset(11, 99)], r"TEST\(11\) is 0.0099, which allows hyp no iteration"),
            ({"latitude": 90.0}, [], "its own distances to the stations are from another place"),
            ({"depth": 0.0}, [reset(31, 2.0)], "its depth is not the 6 km that was to be held"),
            ({"time": 1651820940.0, "rms": 0.1}, [], "its origin time does not go with the picks"),
        ],
        ids=["nowhere", "no iteration", "over the pole", "held depth", "late"],
    )
    def test_an_answer_that_is_no_location_is_refused(self, tmp_path, good, changes, stations, cause):
        nonsense = replace(good, origin=replace(good.origin, **changes))
        located = self.locate(tmp_path, nonsense, nonsense, stations)
        assert re.search(cause, located.failure)
        assert located.event.origin == located_in(tmp_path, stations).event.origin

    @pytest.mark.parametrize("flags", ["  ", "S ", " S", "SS", " N"])
    def test_it_is_first_given_the_inputs_own_origin_and_flags(self, tmp_path, flags):
        program = fake_hyp(tmp_path, f"shutil.copy(sys.argv[1], {str(tmp_path / 'seen')!r})")
        moved = located_in(tmp_path, [], [("6.0  TST", f"6.0{flags}TST")]).event
        pipeline_in(tmp_path, "hyp", hyp=program).locate(moved)
        assert (tmp_path / "seen").read_text()[20:48] == f" L  47.020   8.030  6.0{flags}TST"
