import numpy as np
import pytest
from matplotlib.figure import Figure
from obspy.geodetics import gps2dist_azimuth

from pickdeck.engine.review.seismicity import Scope, seismicity_of
from pickdeck.tui.paper.epicentres import draw_map, maps_of
from pickdeck.tui.paper.projection import Projection
from support.bulletins import nordic, reading


def maps_for(folder, events):
    (folder / "in.nor").write_text("".join(events))
    return maps_of(seismicity_of(folder / "in.nor", Scope()))


def drawn(shown):
    figure = Figure()
    draw_map(shown, figure)
    figure.draw_without_rendering()
    return figure.axes[0]


@pytest.mark.parametrize("centre", [(0, 0), (60, 5), (-18, 180), (-89.3, 40), (78, -179.9)])
def test_distances_on_the_paper_are_those_on_the_ground(tmp_path, centre):
    scatter = np.random.default_rng(0).uniform(-0.6, 0.6, (6, 2))
    places = [(round(lat, 3), round((lon + 180) % 360 - 180, 3)) for lat, lon in (scatter + centre).tolist()]
    (shown,) = maps_for(tmp_path, (nordic(day, place=(*place, 5)) for day, place in enumerate(places, 1)))
    axes = drawn(shown)
    dots = axes.transData.transform(axes.collections[0].get_offsets().data)
    (bar,) = axes.artists
    per_km = bar.size_bar.get_children()[0].get_window_extent().width / float(bar.txt_label.get_text().split()[0])
    ground = [gps2dist_azimuth(*places[0], *place)[0] / 1000 for place in places]
    assert np.hypot(*(dots - dots[0]).T) / per_km == pytest.approx(ground, rel=0.01)
    assert all(axes.bbox.contains(*dot) for dot in dots)


def test_the_edges_name_the_right_degrees_across_the_date_line(tmp_path):
    (shown,) = maps_for(tmp_path, [nordic(1, place=(-18, 179, 5)), nordic(2, place=(-17, -179, 5))])
    axes = drawn(shown)
    (west, south), (east, north) = axes.collections[0].get_offsets()
    across = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    up = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}
    assert [across["179°E"], across["179°W"], up["18°S"], up["17°S"]] == pytest.approx(
        [west, east, south, north], abs=1.5
    )
    assert west < across["180°"] < east and south < north


def test_size_follows_magnitude_and_colour_depth(tmp_path):
    events = [nordic(1, magnitude=None), nordic(2, place=(60.1, 5.3, 10), magnitude=4), nordic(3, place=(60, 5, 30))]
    symbols = drawn(maps_for(tmp_path, events)[0]).collections[0]
    (four, two, none), (shallow, deep, also_shallow) = symbols.get_sizes(), symbols.get_facecolors().tolist()
    assert four > two > none and shallow == also_shallow != deep


def test_a_distant_event_gets_a_second_map(tmp_path):
    local = [nordic(day, place=(60 + day / 10, 5, 5)) for day in (1, 2)]
    near, whole = maps_for(tmp_path, [*local, nordic(3, place=(-60.15, -175, 5), flags="D ")])
    assert (len(near.events), len(whole.events)) == (2, 3)
    assert drawn(whole).artists[0].txt_label.get_text().endswith("km at the centre")


def test_a_station_is_placed_by_its_readings_where_no_file_lists_it(tmp_path):
    site, events = (-17.5, -179.7), []
    for day, place in enumerate([(-18, 179.5), (-17, -179), (-17.2, 179.9)], 1):
        metres, azimuth, _ = gps2dist_azimuth(*place, *site)
        events.append(
            nordic(day, place=(*place, 5), lines=[reading("AAA", distance=metres / 1000, azimuth=round(azimuth))])
        )
    (station,) = maps_for(tmp_path, events)[0].stations
    assert station.station is None and station.place == pytest.approx(site, abs=0.01)


def test_the_projection_leads_back():
    rng = np.random.default_rng(1)
    for centre in rng.uniform((-80, -180), (80, 180), (20, 2)):
        projection, places = Projection(*centre), centre + rng.uniform(-5, 5, (10, 2))
        assert projection.degrees(projection.km(*places.T)) == pytest.approx(places, abs=0.06)
