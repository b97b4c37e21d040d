"""What QuakeML and CSV say of an event, from its text and from the store beside it."""

import csv
import io
import math
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.io.quakeml.core import _validate

from pickdeck.engine import format_event, read_events
from pickdeck.engine.formats.quakeml.origins import error_ellipse
from pickdeck.engine.model import Amplitude, Site
from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.review import edits
from pickdeck.engine.review.actions import Review
from pickdeck.engine.review.workspace import Workspace, entries_of
from support import DATA, needs_data
from support.commands import run
from support.networks import settings_for

OBSPY_NORDIC = Path(obspy.__file__).parent / "io" / "nordic" / "tests" / "data"
HEADER = " 2020  3 4 0506 10.0 L  60.020  10.030  5.0  TST  4 .20 1.2LTST                1"
ERRORS = " GAP=305   TST  0.32      16.7    19.3 30.4 -0.2331E+03  0.2172E+03  0.5815E+02E"
PHASES = (
    " STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7",
    " AAA  HZ IP        5 6 12.33   45             187.0  6.5 138 -3 0.1610 8.98   7 ",
    " AAA  HZ IS   2    5 6 14.04        80.0 0.30            138    0.22 5 8.98   7 ",
    " BBB  HZ IP   4    5 6 14.17                             113   -0.1210 24.2 141 ",
    " CCC  HZ IP        5 6 14.84                             108   -0.46 0 30.7 217 ",
    " DDD  HZ IP        5 6 16.38                             105    0.0710 37.0 314 ",
    " FFF  HZ IP        5 6 18.51                                                    ",
    " AAA  HZ  IAML     5 6 14.54       100.0 0.25                                   ",
    " BBB  HZ  IAML4    5 6 17.71       100.0 0.25                                   ",
)


def quakeml(path):
    result = run("export", path, "--format", "quakeml")
    assert result.code == 0
    assert _validate(io.BytesIO(result.data))
    return obspy.read_events(io.BytesIO(result.data))


def rows(path):
    return list(csv.DictReader(io.StringIO(run("export", path, "--format", "csv").out)))


def flagged(column, letter):
    return HEADER[: column - 1] + letter + HEADER[column:]


@pytest.fixture
def exported(tmp_path):
    def export(*lines):
        (tmp_path / "in.nor").write_text("\n".join([*lines, "", ""]))
        return quakeml(tmp_path / "in.nor")[0]

    return export


class TestFromText:
    @pytest.mark.parametrize(
        ("letter", "kind", "certainty"),
        [
            (" ", "earthquake", "suspected"),
            ("Q", "earthquake", "known"),
            ("E", "explosion", "known"),
            ("P", "explosion", "suspected"),
            ("V", "volcanic eruption", None),
            ("O", "other event", None),
        ],
    )
    def test_event_types(self, exported, letter, kind, certainty):
        event = exported(flagged(23, letter))
        assert (event.event_type, event.event_type_certainty) == (kind, certainty)

    @pytest.mark.parametrize(
        ("column", "letter", "fixed"),
        [
            (44, "S", (False, False, "from location")),
            (11, "F", (True, False, "from location")),
            (45, "F", (False, True, "from location")),
            (44, "F", (False, False, "operator assigned")),
            (45, "*", (True, True, "operator assigned")),
        ],
    )
    def test_flags(self, exported, column, letter, fixed):
        origin = exported(flagged(column, letter)).origins[0]
        assert (origin.time_fixed, origin.epicenter_fixed, origin.depth_type) == fixed

    def test_a_longitude_counted_to_360_is_brought_back(self, exported):
        assert exported(HEADER.replace("  10.030", " 190.030")).origins[0].longitude == -169.97

    def test_a_depth_that_the_station_file_holds_is_not_from_the_location(self, network, tmp_path):
        (tmp_path / "STATION0.HYP").write_text("RESET TEST(31)=2.0\n" + (network / "STATION0.HYP").read_text())
        for folder, kind in ((tmp_path, "operator assigned"), (network, "from location")):
            flags = "--stations", folder / "STATION0.HYP", "--locator", "builtin", "--out", tmp_path / "out"
            run("locate", network / "truth.nor", *flags)
            assert {event.origins[0].depth_type for event in quakeml(tmp_path / "out")} == {kind}

    def test_weights_and_counts_are_those_of_the_readings_used(self, exported):
        origin = exported(HEADER, *PHASES).origins[0]
        assert [arrival.time_weight for arrival in origin.arrivals] == [1, 0.5, 0, 0, 1, 0]
        quality = origin.quality
        assert (quality.used_phase_count, quality.used_station_count) == (3, 2)
        assert (quality.associated_phase_count, quality.associated_station_count) == (6, 5)
        assert quality.maximum_distance == pytest.approx(37 / 111.2, abs=1e-3)

    @pytest.mark.parametrize(("tenths", "weight"), [(" 7", 0.75), (" 8", 0.75), (" 4", 0.4)])
    def test_a_weight_in_tenths_is_the_picks_own_unless_distance_lowered_it(self, exported, tenths, weight):
        line = PHASES[5].replace("IP    ", "IP   1").replace("0.0710", "0.07" + tenths)
        assert exported(HEADER, line).origins[0].arrivals[0].time_weight == weight

    def test_readings_that_were_never_fitted_have_their_own_weights(self, exported):
        origin = exported(
            HEADER, *(line[:28] for line in PHASES[1:4]), PHASES[5][:28].replace("IP    ", "IP   9")
        ).origins[0]
        assert [arrival.time_weight for arrival in origin.arrivals] == [1, 0.5, 0, 1]
        assert (origin.quality.used_phase_count, origin.quality.used_station_count) == (None, 4)

    def test_amplitudes_and_codas(self, exported):
        event = exported(HEADER, *PHASES)
        assert [(it.type, it.generic_amplitude, it.unit, it.evaluation_status) for it in event.amplitudes] == [
            ("A", 8e-8, "m", None),
            ("AML", 1e-7, "m", None),
            ("AML", 1e-7, "m", "rejected"),
            ("END", 45, "s", None),
        ]
        first, second = (pick.resource_id for pick in event.picks[:2])
        assert [it.pick_id for it in event.amplitudes] == [second, None, None, first]

    def test_a_back_azimuth_in_either_layout(self, exported, tmp_path):
        classic = exported(HEADER, *PHASES)
        (tmp_path / "two.nor").write_bytes(run("export", tmp_path / "in.nor", "--format", "nordic2").data)
        for event in (classic, quakeml(tmp_path / "two.nor")[0]):
            assert [pick.backazimuth for pick in event.picks] == [187, *[None] * 5]
            assert event.picks[0].horizontal_slowness == pytest.approx(111.2 / 6.5, abs=0.01)
            assert event.origins[0].arrivals[0].backazimuth_residual == -3

    def test_other_agencies_origins_fault_planes_and_the_locality(self, exported):
        event = exported(
            HEADER,
            " 2020  3 4 0506 11.5 L  60.100  10.200 12.0F OTH  9 .50 1.6bOTH                1",
            " GAP= 95   OTH  0.50       2.0     3.0  0.0  0.0000E+00  0.0000E+00  0.0000E+00E",
            "      99.0      70.0     -63.0".ljust(66) + "TST FPFIT    F",
            " LOCALITY: north of the lake".ljust(79) + "3",
        )
        ours, other = event.origins
        assert (event.preferred_origin(), ours.quality.azimuthal_gap) == (ours, None)
        assert (other.latitude, other.depth, other.quality.azimuthal_gap) == (60.1, 12000, 95)
        assert [(it.magnitude_type, it.origin_id) for it in event.magnitudes] == [
            ("ML", ours.resource_id),
            ("mb", other.resource_id),
        ]
        plane = event.preferred_focal_mechanism().nodal_planes.nodal_plane_1
        assert (plane.strike, plane.dip, plane.rake) == (99, 70, -63)
        assert event.event_descriptions[0].text == "north of the lake"

    def test_errors_are_at_90_percent_and_give_the_ellipse_that_obspy_reads(self, exported, tmp_path):
        origin = exported(HEADER, ERRORS, *PHASES).origins[0]
        ours, theirs = (
            origin.origin_uncertainty,
            obspy.read_events(tmp_path / "in.nor")[0].origins[0].origin_uncertainty,
        )
        errors = origin.time_errors, origin.latitude_errors, origin.longitude_errors, origin.depth_errors, ours
        assert [it.confidence_level for it in errors] == [90] * 5
        assert ours.max_horizontal_uncertainty == pytest.approx(theirs.max_horizontal_uncertainty, abs=1)
        assert ours.min_horizontal_uncertainty == pytest.approx(theirs.min_horizontal_uncertainty, abs=1)
        assert ours.azimuth_max_horizontal_uncertainty == pytest.approx(
            theirs.azimuth_max_horizontal_uncertainty % 180, abs=0.1
        )

    @pytest.mark.parametrize("errors", ["999.9   999.9", "  0.0     0.0", "  1.0     1.0"])
    def test_no_ellipse_comes_of_unknown_or_impossible_errors(self, exported, errors):
        assert exported(HEADER, ERRORS.replace(" 16.7    19.3", errors)).origins[0].origin_uncertainty is None

    def test_any_ellipse_comes_back_from_its_covariance(self):
        for minor, more, azimuth in np.random.default_rng(0).uniform((0.2, 0.1, 0), (9, 30, 180), (200, 3)):
            along = np.array([math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth))])
            matrix = minor**2 * np.eye(2) + ((minor + more) ** 2 - minor**2) * np.outer(along, along)
            assert error_ellipse(*np.sqrt(np.diag(matrix)), matrix[0, 1]) == pytest.approx(
                (minor + more, minor, azimuth)
            )

    def test_nordic2_gives_authors_and_station_magnitudes(self):
        (event,) = quakeml(OBSPY_NORDIC / "03-0345-23L.S202101")
        signed = next(pick for pick in event.picks if pick.waveform_id.station_code == "BER").creation_info
        assert (signed.agency_id, signed.author) == ("BER", "ml")
        magnitude = event.preferred_magnitude()
        assert len(magnitude.station_magnitude_contributions) == len(event.station_magnitudes) > 3
        assert np.mean([it.mag for it in event.station_magnitudes]) == pytest.approx(magnitude.mag, abs=0.06)

    def test_csv_only_adds_columns_at_the_end(self, exported, tmp_path):
        exported(HEADER, *PHASES)
        table = rows(tmp_path / "in.nor")
        assert ",".join(table[0]).startswith(
            "event_id,origin_time,latitude,longitude,depth_km,magnitude,magnitude_type,rms_s,network,station,location,"
            "channel,phase,time,weight,automatic,onset,polarity,coda_s,amplitude_nm,period_s,distance_km,azimuth,"
            "residual_s,"
        )
        assert [row["weight_used"] for row in table[:6]] == ["1.0", "0.5", "0.0", "0.0", "1.0", "0.0"]
        assert {row["phases_used"] for row in table} == {"3"}

    def test_a_long_code_comes_back_from_its_short_name(self, network, tmp_path):
        event = next(read_events(network / "truth.nor"))
        picks = (replace(event.picks[0], station="NODE001", line=None),)
        sites = (Site("NODE001", "NODE001", "4KQ01", "XX"),)
        (tmp_path / "in.nor").write_bytes(format_event(replace(event, picks=picks, sites=sites)))
        stream, (row,) = quakeml(tmp_path / "in.nor")[0].picks[0].waveform_id, rows(tmp_path / "in.nor")
        assert (stream.network_code, stream.station_code) == ("XX", "NODE001")
        assert (row["network"], row["station"], row["nordic_station"]) == ("XX", "NODE001", "4KQ01")

    @needs_data
    def test_seisans_test_base_validates(self):
        assert len(quakeml(DATA / "norway" / "REA")) == len(list(read_events(DATA / "norway" / "REA")))


@pytest.fixture(scope="module")
def picked(network, tmp_path_factory):
    out = tmp_path_factory.mktemp("picked")
    run("pick", "-c", network / "pickdeck.toml", "--out", out, "--locator", "builtin")
    return out


@pytest.fixture
def out(picked, tmp_path):
    return shutil.copytree(picked, tmp_path / "out")


def has_uncertainties(event):
    return all(pick.time_errors.lower_uncertainty for pick in event.picks)


class TestWithTheStore:
    def test_a_pickers_stated_uncertainty_is_written(self, network, tmp_path):
        (tmp_path / "s.cfg").write_text('spicker = S-AIC\nspicker.AIC.uncertainty = "(0.5,0.25)"\n')
        run("pick", "-c", network / "pickdeck.toml", "-c", tmp_path / "s.cfg", "--out", tmp_path / "out")
        errors = [it.time_errors for event in quakeml(tmp_path / "out") for it in event.picks if it.phase_hint == "S"]
        assert {(it.lower_uncertainty, it.upper_uncertainty) for it in errors} == {(0.5, 0.25)}
        table = [row for row in rows(tmp_path / "out") if row["phase"] == "S"]
        assert {(row["uncertainty_before_s"], row["uncertainty_after_s"]) for row in table} == {("0.5", "0.25")}

    def test_it_is_found_from_a_month_a_file_or_the_folder_above(self, out):
        for path in (out, out / "2024" / "03", next(out.rglob("*.nor")), out.parent):
            assert all(map(has_uncertainties, quakeml(path)))

    def test_the_confidence_is_the_station_files(self, network, tmp_path):
        (tmp_path / "STATION0.HYP").write_text("RESET TEST(87)=0.32\n" + (network / "STATION0.HYP").read_text())
        flags = "--stations", tmp_path / "STATION0.HYP", "--locator", "builtin", "--out", tmp_path / "out"
        run("locate", network / "truth.nor", *flags)
        assert quakeml(tmp_path / "out")[0].origins[0].origin_uncertainty.confidence_level == pytest.approx(68)

    def test_codes_are_whole(self, out):
        assert {pick.waveform_id.channel_code for pick in quakeml(out)[0].picks if pick.phase_hint == "P"} == {"HHZ"}

    @pytest.mark.parametrize("layout", ["nor", "seisan"])
    def test_review_status_is_that_of_the_file(self, network, out, layout):
        settings = settings_for(network, out, layout=layout)
        with closing(Workspace(settings)) as workspace:
            review, entry = Review(workspace, Pipeline(settings)), next(entries_of(settings))
            review.edit(review.open(entry)[0], lambda it: edits.set_weight(it.event, edits.Target("ALFA", "P"), 4))
            review.accept(review.open(entry)[0])
            review.edit(review.open(entry)[0], lambda it: edits.set_weight(it.event, edits.Target("BRAV", "P"), 4))
        events = sorted(quakeml(out), key=lambda event: event.origins[0].time)
        assert [(it.origins[0].evaluation_mode, it.origins[0].evaluation_status) for it in events] == [
            ("manual", "reviewed"),
            *[("automatic", "preliminary")] * 2,
        ]
        assert events[0].origins[0].creation_info.author == "op"
        (rejected,) = (pick for pick in events[0].picks if pick.evaluation_status != "reviewed")
        assert (rejected.waveform_id.station_code, rejected.evaluation_status) == ("ALFA", "rejected")
        assert "operator" in rejected.comments[0].text
        assert {(row["review"], row["operator"]) for row in rows(out)} == {("accepted", "op"), ("proposed", "")}

    def test_station_magnitudes_follow_from_the_amplitudes(self, network, tmp_path):
        event = next(read_events(network / "truth.nor"))
        readings = (("ALFA", 1000.0, 0), ("BRAV", 300.0, 0), ("CHAR", 9000.0, 4))
        amplitudes = tuple(Amplitude(code, "IAML", event.time + 9, nm, 0.3, weight) for code, nm, weight in readings)
        (tmp_path / "in.nor").write_bytes(format_event(replace(event, amplitudes=amplitudes, magnitudes=())))
        flags = "--stations", network / "STATION0.HYP", "--locator", "builtin", "--out", tmp_path / "out"
        run("locate", tmp_path / "in.nor", *flags)
        (found,), (written,) = quakeml(tmp_path / "out"), read_events(tmp_path / "out")
        for own, amplitude in zip(found.station_magnitudes, written.amplitudes, strict=True):
            km = math.hypot(amplitude.arrival.distance, written.origin.depth)
            expected = math.log10(amplitude.value) + 1.11 * math.log10(km) + 0.00189 * km - 2.09
            assert (own.waveform_id.station_code, own.mag) == (amplitude.station, pytest.approx(expected, abs=0.015))
        magnitude = found.preferred_magnitude()
        assert ([it.weight for it in magnitude.station_magnitude_contributions], magnitude.station_count) == (
            [1, 1, 0],
            2,
        )

    def test_a_file_that_was_changed_since_speaks_for_itself(self, out):
        path = min(out.rglob("*.nor"))
        (event,) = read_events(path)
        moved = replace(event.picks[0], time=event.picks[0].time + 0.5)
        path.write_bytes(format_event(replace(event, picks=(moved, *event.picks[1:]))))
        first, *others = quakeml(out)
        assert first.picks[0].time.timestamp == pytest.approx(moved.time, abs=1e-4)
        assert (first.picks[0].time_errors.lower_uncertainty, first.origins[0].evaluation_status) == (None, None)
        assert all(map(has_uncertainties, others))
        assert (
            f"1 event has changed since pickdeck wrote the file (first {path})"
            in run("export", out, "--format", "csv").err
        )

    def test_an_added_comment_is_no_such_change(self, out):
        path = min(out.rglob("*.nor"))
        (event,) = read_events(path)
        path.write_bytes(format_event(replace(event, comments=("felt",))))
        (found,) = quakeml(path)
        assert (has_uncertainties(found), found.comments[0].text) == (True, "felt")

    def test_an_unusable_store_is_named_and_left_alone(self, out):
        with closing(sqlite3.connect(out / "pickdeck.db")) as sql:
            sql.execute("PRAGMA user_version = 99")
        before, result = (out / "pickdeck.db").read_bytes(), run("export", out, "--format", "csv")
        assert (result.code, result.err.count("newer pickdeck"), "ALFA" in result.out) == (0, 1, True)
        assert (out / "pickdeck.db").read_bytes() == before
