"""Against ObsPy's beach balls, and real hyp's take-off angles."""

import numpy as np
import pytest
from matplotlib.path import Path
from obspy.imaging.beachball import aux_plane, plot_dc
from obspy.imaging.scripts.mopad import MomentTensor

from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.location.builtin import with_residuals
from pickdeck.engine.model import Arrival, Event, Pick
from pickdeck.engine.triage.fault_planes import Plane, best_mechanism
from pickdeck.engine.triage.mechanisms import FirstMotions
from pickdeck.tui.plots.figure import Area
from pickdeck.tui.views.focal_sphere import draw_first_motions, project, trace_of
from support import DATA, needs_data
from support.samples import events_in

SOURCES = [(30, 60, 80), (200, 35, -100), (115, 80, 10), (310, 50, -150)]


def tensor_of(plane):
    tensor = np.array(MomentTensor(list(plane)).get_M(system="NED"), float)
    return tensor / np.linalg.norm(tensor)


def read_at(source, count, seed=0):
    """Picks with the polarities of mopad's tensor, the strongest first."""
    chance = np.random.default_rng(seed)
    azimuths, angles = chance.uniform(0, 2 * np.pi, count), np.arccos(chance.uniform(-1, 1, count))
    rays = np.array([np.sin(angles) * np.cos(azimuths), np.sin(angles) * np.sin(azimuths), np.cos(angles)])
    amplitudes = np.einsum("in,ij,jn->n", rays, tensor_of(source), rays)
    arrivals = [Arrival(10, azimuth, incidence=angle) for azimuth, angle in np.degrees([azimuths, angles]).T]
    order = np.argsort(-np.abs(amplitudes))
    return [
        Pick(f"S{number}", "P", 0, polarity="C" if amplitudes[at] > 0 else "D", arrival=arrivals[at])
        for number, at in enumerate(order)
    ]


def flipped(pick):
    return Pick(pick.station, "P", 0, polarity="D" if pick.polarity == "C" else "C", arrival=pick.arrival)


def text_of(picks):
    return "\n".join(line.text for line in draw_first_motions(Event(0, picks=tuple(picks)), "", Area(80, 20)))


@pytest.mark.parametrize("source", SOURCES)
def test_a_known_source_is_found_and_a_reversed_station_named(source):
    first, *rest = read_at(source, 60)
    sound, faulty = (best_mechanism(FirstMotions.of([it, *rest])) for it in (first, flipped(first)))
    assert (sound.misfits, sound.is_constrained, faulty.misfits, faulty.wrong) == (0, True, 1, {"S0"})
    for plane in (*sound.planes, aux_plane(*sound.planes[0])):
        assert np.sum(tensor_of(plane) * tensor_of(source)) > 0.95
    assert "! wrong in each: S0" in text_of([flipped(first), *rest])


@pytest.mark.parametrize("source", SOURCES)
def test_compressions_fall_in_the_filled_quadrants_of_obspys_beach_ball(source):
    colours, patches = plot_dc(type("Plane", (), Plane(*source)._asdict()), size=200, xy=(0, 0), width=(2, 2))
    outlines = [Path(patch.get_path().vertices) for patch in patches]
    motions = FirstMotions.of(read_at(source, 80)[:60])
    for point, sign in zip(project(motions.rays).T, motions.signs, strict=True):
        on_top = [colour for colour, it in zip(colours, outlines, strict=True) if it.contains_point(point)][-1]
        assert on_top == ("b" if sign > 0 else "w")
    edges = np.vstack([it.vertices for it in outlines[1:]])
    trace = trace_of(Plane(*source))
    assert max(np.hypot(*(edges - point).T).min() for point in trace.T) < 0.05  # ObsPy draws a plane as an ellipse.
    azimuths, angles = np.arctan2(*trace), 2 * np.arcsin(np.hypot(*trace) / np.sqrt(2))
    rays = np.array([np.sin(angles) * np.cos(azimuths), np.sin(angles) * np.sin(azimuths), np.cos(angles)])
    assert np.einsum("in,ij,jn->n", rays, tensor_of(source), rays) == pytest.approx(0, abs=1e-6)


def test_north_is_up_east_is_right_and_an_upgoing_ray_goes_to_the_other_side():
    def cell(azimuth, angle):
        rows = text_of([Pick("x", "P", 0, polarity="D", arrival=Arrival(1, azimuth, incidence=angle))]).split("\n")
        return next((row[:42].index("D"), y) for y, row in enumerate(rows) if "D" in row[:42])

    (x, y), north, east = cell(0, 0), cell(0, 60), cell(90, 60)
    assert north[0] == x and north[1] < y and east[0] > x and east[1] == y
    assert cell(270, 120) == east


def test_too_few_or_one_sided_first_motions_give_no_planes():
    picks = read_at(SOURCES[0], 200)
    assert "Too few" in text_of(picks[:5]) and "no P has a polarity" in text_of([])
    one_sided = [it for it in picks if it.arrival.azimuth < 40 and it.arrival.incidence < 90]
    assert len(one_sided) >= 8 and "No planes are drawn" in text_of(one_sided)
    assert "take-off angles" in text_of([Pick("A", "P", 0, polarity="C")])


def test_no_sound_station_is_blamed_alone_for_anothers_reversal():
    undecided = 0
    for seed in range(20):
        first, *rest = read_at(SOURCES[seed % 4], 14, seed)
        found = best_mechanism(FirstMotions.of([flipped(first), *rest]))
        assert found.wrong <= {"S0"} and found.misfits == ("S0" in found.wrong | found.suspect)
        undecided += bool(found.suspect)
    assert undecided


@needs_data
@pytest.mark.parametrize(("case", "stations"), [("nepal-all", "nepal"), ("alpine-all", "bench/alpine")])
def test_take_off_angles_are_hyps(case, stations):
    model = read_station_file(DATA / stations / "STATION0.HYP")
    events = [event for event in events_in(DATA / "hyp" / case / "hyp.out") if event.origin]
    pairs = [pair for event in events for pair in zip(event.picks, with_residuals(event, model).picks, strict=True)]
    angles = [(theirs.arrival.incidence, ours.arrival.incidence) for theirs, ours in pairs if theirs.wave == "P"]
    apart = np.abs(np.diff([it for it in angles if None not in it]))
    assert len(apart) > 100 and np.mean(apart <= 1.5) > 0.97
