"""Calling hyp: against stand-ins, against its recordings, and the real one where it is installed."""

from dataclasses import replace
from pathlib import Path

import pytest

from pickdeck.engine.formats.nordic import format_event, parse_event
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.location.hyp import find_hyp, installation_with_tables, run_hyp
from pickdeck.engine.location.locator import Locator
from pickdeck.engine.model import Arrival
from pickdeck.engine.model.errors import InputError, LocatorError
from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.settings import load_settings
from support import DATA, REAL_HYP, needs_data, needs_hyp
from support.by_hand import km_between
from support.quakes import fake_hyp, quake
from support.samples import STATIONS, event_of, events_in, model_of


def locator(**settings):
    return Locator(load_settings(overrides=settings).general)


def without_fit(event):
    return [replace(pick, arrival=None) for pick in event.picks]


@pytest.fixture
def model(tmp_path):
    return model_of(tmp_path)


@pytest.fixture
def no_seisan(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path / "nowhere"))
    monkeypatch.delenv("SEISAN_TOP", raising=False)


def without_arrivals(event):
    return replace(event, picks=tuple(replace(pick, arrival=Arrival()) for pick in event.picks))


@pytest.mark.usefixtures("no_seisan")
class TestWithAStandIn:
    def test_where_hyp_is_looked_for(self, tmp_path, monkeypatch):
        program = fake_hyp(tmp_path, "")
        assert (find_hyp(None), find_hyp(program), find_hyp(program.parent)) == (None, program, program)
        with monkeypatch.context() as patch:
            patch.setenv("PATH", str(program.parent))
            assert (find_hyp(None), locator(locator="builtin").hyp) == (program, None)
        monkeypatch.setenv("SEISAN_TOP", str(tmp_path))
        assert find_hyp(tmp_path / "missing") == program

    def test_a_missing_hyp_is_a_note_for_auto_and_an_error_when_asked_for(self, tmp_path, model):
        auto = locator(hyp=tmp_path / "hyp")
        assert "so the built-in locator is used" in auto.note
        assert auto.locate(quake(model), model).event.origin.locator == "builtin"
        with pytest.raises(InputError, match="found no hyp"):
            locator(locator="hyp")

    @pytest.mark.parametrize(
        ("body", "message"),
        [
            ("time.sleep(60)", "did not finish within 0.5 s"),
            (
                "print('Fortran runtime error: End of file\\nBacktrace'); sys.exit(2)",
                "exit code 2: Fortran runtime error",
            ),
            ("os.kill(os.getpid(), 9)", "killed by signal 9"),
            ("input()", "exit code 1"),
            ("", "wrote no result"),
            ("open('hyp.out', 'w').write('garbage')", "result is unreadable"),
            ("open('hyp.out', 'w').write(open(sys.argv[1]).read()[:243])", "cut short"),
        ],
        ids=["hangs", "crashes", "killed", "asks", "idle", "garbage", "cut short"],
    )
    def test_a_broken_hyp_is_reported_and_the_picks_are_safe(self, tmp_path, model, body, message):
        event = quake(model)
        located = locator(hyp=fake_hyp(tmp_path, body), hyp_timeout=0.5 if "sleep" in body else 30).locate(event, model)
        assert message in located.failure
        assert (located.event.origin.locator, without_fit(located.event)) == ("builtin", without_fit(event))

    def test_a_hyp_that_only_copies_its_input_has_located_nothing(self, tmp_path, model):
        event = parse_event(format_event(locator().locate(quake(model), model).event))
        located = locator(hyp=fake_hyp(tmp_path, "shutil.copy(sys.argv[1], 'hyp.out')")).locate(event, model)
        assert (located.event.origin, located.note) == (event.origin, "hyp could not locate it, so the origin is kept")

    def test_a_file_that_is_no_program(self, tmp_path, model):
        program = fake_hyp(tmp_path, "")
        program.write_bytes(b"\0\1")
        with pytest.raises(LocatorError, match="could not run"):
            run_hyp(program, quake(model), model, 5)

    def test_hyp_gets_a_fresh_folder_that_holds_all_it_needs(self, tmp_path, model):
        seen = tmp_path / "seen"
        program = fake_hyp(tmp_path, f"shutil.copytree('.', {str(seen)!r}); print(os.getcwd(), *sys.argv[1:])")
        event = replace(quake(model), model="B", comments=("a remark",))
        failure = (
            locator(hyp=program).locate(event_of(format_event(event).decode().replace("\n", "\r\n")), model).failure
        )
        *_, folder, name = failure.split()
        assert not Path(folder).exists()
        assert read_station_file(seen / "STATION0.HYP").layers == model.layers
        assert (seen / "SEISAN.DEF").read_text().split() == ["NORDIC_FORMAT", "1.0", "HIGH_ACCURACY", "1.0"]
        (given,) = events_in(seen / name)
        assert (given.model, given.origin.agency, len(given.picks)) == ("", "TST", 10)
        assert b"\r" not in (seen / name).read_bytes()

    def test_half_a_set_of_tables_is_hidden_from_hyp(self, tmp_path, model, monkeypatch):
        monkeypatch.setenv("SEISAN_TOP", str(tmp_path))
        telling = locator(hyp=fake_hyp(tmp_path, "print('top', os.environ.get('SEISAN_TOP'))"))
        (tmp_path / "DAT").mkdir()
        (tmp_path / "DAT/IASP91_linux.TBL").touch()
        assert telling.locate(quake(model), model).failure.endswith("top None")
        (tmp_path / "DAT/IASP91_linux.HED").touch()
        assert telling.locate(quake(model), model).failure.endswith(f"top {tmp_path}")

    def test_events_that_are_left_where_they_are(self, tmp_path, model):
        crashing, distant = locator(hyp=fake_hyp(tmp_path, "sys.exit(1)")), quake(model, distance_class="D")
        for chosen, event, stations, note in [
            (crashing, distant, model, "no IASP91 tables in $SEISAN_TOP/DAT for distant events, so the origin is kept"),
            (locator(), distant, model, "only hyp locates distant events, so the origin is kept"),
            (crashing, quake(model, locatable=False), model, "flagged with *"),
            (crashing, quake(model), None, "there is no station file"),
        ]:
            located = chosen.locate(event, stations)
            assert (without_arrivals(located.event), located.failure) == (event, "")
            assert note in located.note


@needs_data
class TestAgainstRecordings:
    def replay(self, folder, case, stations):
        recorded = DATA / "hyp" / case
        body = f"os.system('/bin/cat {recorded}/stdout.txt; /bin/cp {recorded}/hyp.out . 2>/dev/null')"
        (event,) = events_in(recorded / "input.nor")
        return event, locator(hyp=fake_hyp(folder, body)).locate(
            event, read_station_file(DATA / stations / "STATION0.HYP")
        )

    def test_origin_errors_and_residuals_are_taken(self, tmp_path):
        event, located = self.replay(tmp_path, "nepal-one", "nepal")
        origin = located.event.origin
        assert (origin.latitude, origin.longitude, origin.rms, origin.gap, origin.locator) == (
            27.831,
            85.965,
            0.6,
            162,
            "hyp",
        )
        assert [pick.arrival.residual for pick in located.event.picks[:3]] == [0.17, 0.61, 0.17]
        assert (located.event.magnitudes, located.failure) == (event.magnitudes, "")
        assert located.notes == ("the depth is not resolved (0 to 13 km fit about as well)",)
        assert "date hrmn" in located.report

    def test_an_ignored_station_is_named_and_hyps_order_is_not_taken(self, tmp_path):
        event, located = self.replay(tmp_path, "nepal-unknown-station", "nepal")
        assert located.note == "stations without coordinates are left out (XXX: not in STATION0.HYP)"
        assert without_fit(located.event) == without_fit(event)
        assert located.event.picks[-1].arrival.residual is None

    def test_a_blank_origin_is_no_location(self, tmp_path):
        event, located = self.replay(tmp_path, "nepal-too-few-phases", "nepal")
        assert (located.event.origin, located.failure) == (event.origin, "")
        assert "hyp could not locate it" in located.note

    def test_a_refused_file_is_a_failure_in_hyps_words(self, tmp_path):
        _, located = self.replay(tmp_path, "norway-nordic2-refused", "norway/DAT")
        assert located.failure == "hyp wrote no result: Input format is not Nordic (old), stop"

    @pytest.mark.parametrize("case", ["norway-1996", "norway-nordic2"])
    def test_the_layout_other_lines_and_other_agencies_magnitudes_stay(self, tmp_path, case):
        event, located = self.replay(tmp_path, case, "norway/DAT")
        written = parse_event(format_event(located.event))
        assert (written.nordic2, written.id, written.comments) == (event.nordic2, event.id, event.comments)
        assert set(event.magnitudes) <= set(written.magnitudes)
        assert replace(written.origin, errors=replace(written.origin.errors, confidence=90)) == located.event.origin
        assert all(pick.arrival.distance for pick in written.picks)


@needs_hyp
@pytest.mark.parametrize("nordic2", [False, True], ids=["classic", "nordic2"])
class TestWithTheRealProgram:
    def check(self, event, model, truth):
        located = locator(locator="hyp").locate(event, model)
        origin = located.event.origin
        assert (origin.locator, located.failure) == ("hyp", "")
        assert km_between(origin, truth) < 0.5
        assert origin.time == pytest.approx(truth.time, abs=0.1)
        assert all(pick.arrival.distance for pick in located.event.picks)
        return located.event

    def test_it_locates_to_more_than_the_headers_three_decimals(self, model, nordic2):
        event = quake(model, nordic2=nordic2)
        origin = self.check(replace(event, origin=None), model, event.origin).origin
        assert origin.rms < 0.05
        assert round(origin.latitude, 3) != origin.latitude

    def test_a_fixed_depth(self, model, nordic2):
        event = quake(model, nordic2=nordic2, fixed_depth=7.5)
        assert self.check(event, model, event.origin).origin.depth == 7.5

    @pytest.mark.parametrize("weights", [{"P": 9, "S": 0}, {"P": 4, "S": 4}], ids=["weight 9", "weight 4"])
    def test_a_wrong_clock(self, model, nordic2, weights):
        event = quake(model, nordic2=nordic2)
        picks = (
            replace(it, time=it.time + 7, weight=weights[it.phase]) if it.station == "BBB" else it for it in event.picks
        )
        self.check(replace(event, picks=tuple(picks)), model, event.origin)

    @pytest.mark.parametrize(("origin", "listed"), [(-5, -5), (-1, 2), (-6, 2), (-0.02, -0.02), (1, -3)])
    def test_around_new_year(self, model, nordic2, origin, listed):
        midnight = midnight_of(2021, 1, 1)
        event = quake(model, midnight + origin, nordic2=nordic2)
        self.check(
            parse_event(format_event(replace(event, origin=None, listed_time=midnight + listed))), model, event.origin
        )

    def test_more_readings_than_it_prints_without_asking(self, model, nordic2):
        event = quake(model, nordic2=nordic2)
        unused = (replace(event.picks[0], phase="E", time=event.time + 20 + at / 50) for at in range(1100))
        self.check(replace(event, picks=(*event.picks, *unused)), model, event.origin)

    def test_lower_case_files_and_no_agency(self, tmp_path, nordic2):
        model = model_of(tmp_path, STATIONS.lower().removesuffix("tst\n"))
        event = quake(model, nordic2=nordic2)
        self.check(parse_event(format_event(event).lower()), model, event.origin)


@needs_hyp
@needs_data
@pytest.mark.parametrize("name", ["1996/06/03-1955-35D.S199606", "2021/02/13-1407-10D.S202102"])
def test_a_distant_event_is_relocated_with_the_tables_and_kept_without(name):
    (event,) = events_in(DATA / "norway/REA/TEST_" / name)
    located = locator(locator="hyp").locate(event, read_station_file(DATA / "norway/DAT/STATION0.HYP"))
    assert located.failure == ""
    if installation_with_tables(REAL_HYP):
        assert (located.event.origin.locator, km_between(located.event.origin, event.origin) < 30) == ("hyp", True)
    else:
        assert (without_arrivals(located.event), "IASP91" in located.note) == (without_arrivals(event), True)
        assert {pick for pick in event.picks if pick.arrival.residual is not None} <= set(located.event.picks)
