"""Velocity models from tables, TauP's files and STATION0.HYP."""

import numpy as np
import pytest

from pickdeck.engine.formats.network import read_network
from pickdeck.engine.formats.station0 import Reset
from pickdeck.engine.location.layers import RayTracer
from pickdeck.engine.model import Station
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.geodesy import distance
from pickdeck.engine.model.velocity import Layer
from support.inventories import OBSPY

LAYERS = (Layer(0, 5.0, 2.5), Layer(2.5, 6.0, 3.0), Layer(30, 8.0, 4.0, "N"))
STATION0 = "RESET TEST(40)=1.0\n\n  ALFA45 6.00N 10 0.00E 100  0.20\n\n  7.0       0.0\n\n 3.0  100. 200. 1.80\nTST\n"
SAME = [
    "depth vp vs mark\n0 5 2.5\n2.5 6 3\n30 8 4 N\n",
    "Our model\n\nVs (km/s);Top [km];Vp (km/s);Interface\n2,5;0;5;\n;;;\n3;2,5;6;\n4;30;8;Moho\n",
    "thickness_m,vp_m/s,vp/vs,label\n2500,5000,2,\n27500,6000,2,\ninf,8000,2,moho\n",
    "# no header\n0 5 2.5\n2.5 6 3\n30 8 4 moho\n",
    "5,-3,2.5\n6,2.5,3\n8,30,4,N\n",
    "# depth vp vs rho\n0 5 2.5 2.7\n2.5 5 2.5 2.7\n2.5 6 3 2.7\n30 6 3 2.7\nmantle\n30 8 4 3.3\n",
    "P model\nS model\n0 5 2.5 2.7\n2.5 5 2.5 2.7\n2.5 6 3 2.7\n30 6 3 2.7\n30 8 4 3.3\n",
    "RESET TEST(02)=5.0\n\n  5.0    0.0    2.5\n  6.0    2.5    3.0\n  8.0   30.0    4.0  N\n\n10.0 1100.2200. 1.73\n",
    "\n\n  5.0    0.0    2.5\n  6.0    2.5    3.0\n  8.0   30.0    4.0  N\n\n10.0 1100.2200. 1.73\nTST\n",
]


def network(folder, model, stations="sta,lat,lon,elev\nA,0,0,0\n"):
    (folder / "stations").write_text(stations)
    (folder / "model").write_text(model)
    return read_network(folder / "stations", folder / "model")


@pytest.mark.parametrize("text", SAME, ids=range(len(SAME)))
def test_one_model_however_it_is_written(tmp_path, text):
    found = network(tmp_path, text)
    assert (found.file.layers, found.notes) == (LAYERS, ())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("depth vp\n0 2\n200 3\n800 4\n", "the depth may be in metres or in km"),
        ("0 2000\n2 3000\n", "the depth may be in metres or in km"),
        ("0 5 1.73\n20 6 1.75\n", "the third column may be Vs or Vp/Vs"),
        ("2 5\n20 6\n", "no column starts at a depth of 0"),
        ("depth vp\n2 5\n20 6\n", "line 2: the first layer's top is at 2 km"),
        ("0 5\n20 6\n10 7\n", "line 3: the depth, 10 km, lies above"),
        ("0 3 5\n", "line 1: the S velocity, 5 km/s, is not between"),
        ("depth,vp,vs\n0,5,3\n9,6,\n", "line 3: give an S velocity in every row, or in none"),
        ("depth,vp\n0,5\n#REF!,6\n30,8\n", "line 3: the depth, '#REF!', is not a number"),
        ("0 5\n#N/A 6\n30 8\n", "line 2: expected a depth and velocities"),
        ("0 5\n20 six\n", "line 2: expected a depth and velocities"),
        ("".join(f"{depth / 10} 6\n" for depth in range(151)), "limit of 150 layers"),
        ("0 5\n" * 10_000, "limit of 10,000 lines"),
        ("sta,lat,lon\nA,1,2\n", "is not a velocity model"),
        ("  ALFA45 6.00N 10 0.00E 100\n", "this STATION0.HYP has no velocity model"),
    ],
    ids=range(15),
)
def test_the_cause_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        network(tmp_path, text)


def test_a_table_replaces_only_the_layers_of_a_station0(tmp_path):
    found = network(tmp_path, "0 5.4\n", STATION0)
    file = found.file
    assert (file.layers, file.agency, file.control.far) == ((Layer(0, 5.4, 3.0),), "TST", 200)
    assert (file.test(Reset.FROM_HIGHEST_STATION), file.stations["ALFA"].p_delay) == (1, 0.2)
    assert found.notes == ("model: there are no S velocities, so Vp/Vs is 1.8",)


def test_what_a_station0_loses_as_a_model_is_told(tmp_path):
    delays, datum = network(tmp_path, STATION0).notes
    assert "not its stations' delays" in delays
    assert "which is at 0 m and not at its own 100 m" in datum


def test_layers_above_sea_level_leave_the_other_depths_as_they_are(tmp_path):
    found = network(tmp_path, "top vp vs\n-3 4 2\n-1 5 2.5\n2.5 6 3\n")
    assert (found.file.layers, "above sea level" in found.notes[0]) == (LAYERS[:2], True)


@pytest.mark.parametrize("name", ["iasp91.tvel", "prem.nd", "herrin.nd"])
def test_first_arrivals_agree_with_taup(tmp_path, name):
    from obspy.taup import TauPyModel

    file = network(tmp_path, (OBSPY / "taup/data" / name).read_text()).file
    taup = TauPyModel(name.partition(".")[0])
    for depth, degrees in ((8, 0.3), (15, 1.5), (120, 0.8)):
        km = distance(0, 0, 0, degrees)
        rays = RayTracer(file, [Station("A", 0, degrees)] * 2, "PS").trace(*np.array([[0.0], [0.0], [depth]]))
        theirs = [taup.get_travel_times(depth, km / 111.195, [wave, wave.lower(), f"{wave}n"])[0].time for wave in "PS"]
        assert np.ravel(rays.time) == pytest.approx(theirs, rel=0.006)  # The Earth is not flat.


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 4.5 2.4\n3 6.0 2.7\n15 7.9 3.3\n", "would give a Vp/Vs of 2.22"),
        ("5.00 0.00 1.000\n6.00 3.00 1.000\n", "would give a Vp/Vs of 5.50"),
        ("4.50 -3.00 1.000 P-VELOCITY MODEL\n5.00 0.00 1.000\n", "expected a depth and velocities"),
    ],
)
def test_a_density_or_velests_damping_is_not_taken_for_vs(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        network(tmp_path, text)
