from dataclasses import replace

import pytest
from hypothesis import given, settings

from pickdeck.engine.formats.station0 import Control, read_station_file
from pickdeck.engine.model import Station
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.model.velocity import Layer
from support import DATA, needs_data
from support.damage import SEEDED, damaged
from support.samples import SAVED, STATIONS, model_of


def meaning(model):
    return (
        {code: replace(site, code=code) for code, site in model.stations.items()},
        model.tests,
        model.layers,
        model.control,
        model.agency,
    )


def sites(*codes):
    return [(code, "", "") for code in codes]


def with_station(folder, line):
    return model_of(folder, STATIONS.replace("  AAA ", f"{line}\n  AAA ")).stations


def test_all_four_blocks(tmp_path):
    model = model_of(tmp_path)
    assert model.tests == {2: 500, 11: 99, 56: 1}
    assert list(model.stations) == ["AAA", "BBB", "CCCCC", "DDD", "EEE"]
    assert model.stations["BBB"] == Station("BBB", 60.3, 5.75, 0.25, 0.1, 0.2, 0.3)
    assert model.layers[1:] == (Layer(12, 6.6, 6.6 / 1.74, "B"), Layer(31, 8.05, 8.05 / 1.74, "N"))
    assert (model.control, model.agency) == (Control(10, 1100, 2200), "TST")


@pytest.mark.parametrize("save", [*SAVED.values(), lambda text: text.lower().encode()], ids=[*SAVED, "lower case"])
def test_the_same_however_it_was_saved(tmp_path, save):
    (tmp_path / "saved").write_bytes(save(STATIONS))
    saved, clean = read_station_file(tmp_path / "saved"), model_of(tmp_path)
    assert meaning(saved) == meaning(clean)
    assert [line.rstrip() for line in saved.for_hyp(sites("AAA")).upper().split("\n")] == clean.for_hyp(
        sites("AAA")
    ).split("\n")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("  NEW 4318960S17030000W1500", Station("NEW", -43.316, -170.5, 1.5)),
        ("- NEW 1030.00N 2015.00E3200", Station("NEW", 10.5, 20.25, -3.2)),
        ("  NEW 1030.00N 2015.00E  10 by the old mill", Station("NEW", 10.5, 20.25, 0.01)),
        ("  NEW 1030.00N 2015.00E  10            99.0", Station("NEW", 10.5, 20.25, 0.01, magnitude_correction=None)),
    ],
)
def test_station_lines(tmp_path, line, expected):
    assert with_station(tmp_path, line)["NEW"] == expected


def test_the_first_of_two_lines_for_a_code_wins(tmp_path):
    assert with_station(tmp_path, "  AAA 1030.00N 2015.00E  10")["AAA"].latitude == 10.5


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("  BAD 1030,00N 2015.00E  10", "line 5: the latitude's minutes in columns 9-13, '30,00', is not a number"),
        ("  BAD 1030.00E 2015.00N  10", "must be N or S"),
        ("  BAD 9030.00N 2015.00E  10", "more than 90°"),
        ("  BAD", "is missing"),
        ("  BAD 1030.00N 2015.00E9e99", "the elevation in columns 24-27, '9e99', is not between"),
        ("  BAD 1030.00N 2015.00E  10  9e99", "the P delay in columns 28-33, '9e99', is not between"),
    ],
)
def test_a_bad_station_costs_only_itself(tmp_path, line, cause):
    stations = with_station(tmp_path, line)
    assert len(stations) == 5
    assert cause in stations.why_missing("BAD")
    assert stations.why_missing("ZZZ") == "not in STATION0.HYP"


@pytest.mark.parametrize("first_layer", ["  6.2", "  6.2        0", "   6200      0"])
def test_the_first_layer_is_not_mistaken_for_a_station(tmp_path, first_layer):
    model = model_of(tmp_path, STATIONS.replace("  6.2      0.0", first_layer))
    assert [layer.vp for layer in model.layers] == [6.2, 6.6, 8.05]


def test_s_velocities_count_only_if_the_first_layer_has_one(tmp_path):
    second_only = STATIONS.replace("12.0       B", "12.0    3.9B")
    assert model_of(tmp_path, second_only).layers[1].vs == 6.6 / 1.74
    assert model_of(tmp_path, second_only.replace("      0.0", "      0.0    3.5")).layers[1].vs == 3.9


def test_a_spare_model_below_the_agency_is_ignored(tmp_path):
    spare = model_of(tmp_path, STATIONS + "\n  5.0      0.0\n\n 5.0  100. 200. 1.80\nOLD\n")
    assert meaning(spare) == meaning(model_of(tmp_path))


def test_a_bare_list_of_stations_gets_a_standard_crust(tmp_path):
    model = model_of(tmp_path, "  AAA 6012.00N  5 0.00E 100\n")
    assert not model.has_model
    assert [layer.top for layer in model.layers] == [0, 20, 35, 77.5]


def test_hyp_gets_the_events_stations_in_its_spelling_and_the_highest(tmp_path):
    model = model_of(tmp_path)
    assert "  aaa 6012.00N" in model.for_hyp(sites("aaa"))
    assert list(model_of(tmp_path, model.for_hyp(sites("aaa", "ZZZ"))).stations) == ["AAA", "EEE"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("=500.0", "=500,5", "line 1: expected RESET TEST"),
        ("  6.2 ", "  6,2 ", "line 11: the P velocity in columns 1-7, '6,2', is not a number"),
        ("  6.6     12.0       B", "  6.6       12.0", "line 12: the depth in columns 8-14, '12', runs on"),
        ("31.0", " 3.0", "line 13: the depth .* lies above"),
        ("N\n\n10.0", "N\n10.0", "a blank line and the control line"),
        ("1.74", "0.57", "line 15: the Vp/Vs"),
        ("31.0       N", "31.0     N", "line 13: the mark N stands in column 20, but belongs in column 22"),
        ("10.0 1100.2200. 1.74", "10. 500. 1200. 1.74", "line 15: the control line is out of its columns"),
        ("10.0 1100.2200. 1.74", "10 50 300 1.74", "line 15: the control line is out of its columns"),
        ("(56)", "(560)", "line 3: there is no TEST"),
        (STATIONS, "", "lists no stations"),
        (STATIONS, "station,latitude,longitude\nAAA,60.2,5.0\n", "line 1: the elevation"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused_with_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        model_of(tmp_path, STATIONS.replace(old, new))


@needs_data
@pytest.mark.parametrize(
    ("name", "stations", "layers"),
    [("stations/chile.hyp", 594, 4), ("stations/germany.hyp", 28_505, 9), ("nepal/STATION0.HYP", 36, 4)],
)
def test_real_files(name, stations, layers):
    model = read_station_file(DATA / name)
    assert (len(model.stations), len(model.layers)) == (stations, layers)
    assert model.stations.first_error() is None


@settings(SEEDED, max_examples=300)
@given(data=damaged(STATIONS.encode()))
def test_damage_gives_a_usable_model_or_our_own_error(tmp_path, data):
    (tmp_path / "damaged").write_bytes(data)
    try:
        model = read_station_file(tmp_path / "damaged")
    except InputError as error:
        assert error.path == tmp_path / "damaged"
    else:
        assert all(abs(station.latitude) <= 90 for station in model.stations.values())
        assert all(0 < layer.vs <= layer.vp for layer in model.layers)
        assert model.for_hyp(sites(*model.stations))


def test_the_limit_on_layers(tmp_path):
    with pytest.raises(InputError, match="line 161: the model has more than the limit of 150 layers"):
        model_of(tmp_path, STATIONS.replace("  8.05 ", "  7.0     20.0\n" * 200 + "  8.05 "))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("(56)=1.0", "(56)=1", "line 3: TEST(56)=1 has no decimal point, so hyp reads it as 0.0001"),
        ("(11)=99.0", "(11)=       99.0", "line 2: TEST(11)=99.0 does not fit into 9 columns"),
        ("31.0       N", "31.0        N", "line 13: the mark N stands in column 23, not 22, so it does not count"),
        ("    31.0       N", "     31.5      N", "line 13: the depth runs past column 14, so it is read as 31."),
        ("12.0       B", "12.0    3.9B", "line 12: the S velocity does not count, since the first layer has none"),
        ("      0.0\n", "      0.0    3.5\n", "line 12: the first layer has an S velocity and this one has none"),
        ("  6.2 ", " 6200 ", "line 11: a number without a decimal point is read in thousandths"),
        (" 1.74", "  1.74", "line 15: the control line is out of its columns, so it is read as 10, 1100, 2200, 1.7"),
        (" 1.74", "", "line 15: there is no Vp/Vs in columns 16-20, so 1.73 is used"),
    ],
    ids=range(9),
)
def test_a_line_that_does_not_mean_what_it_seems_to_is_named(tmp_path, old, new, warning):
    model = model_of(tmp_path, STATIONS.replace(old, new))
    assert warning in model.warnings[0]
    handed_over = model_of(tmp_path, model.for_hyp(sites(*model.stations)))
    assert (handed_over.tests, handed_over.control) == (model.tests, model.control)
    assert [(it.top, it.vp, round(it.vs, 3), it.mark) for it in handed_over.layers] == [
        (it.top, it.vp, round(it.vs, 3), it.mark) for it in model.layers
    ]


def test_remarks_do_not_reach_hyp(tmp_path):
    text = (
        STATIONS.replace("E 100", "E 100 by the old mill").replace("1.74", "1.74 ! control").replace("=99.0", "=99.0 !")
    )
    model = model_of(tmp_path, text)
    assert (model.warnings, model.for_hyp(sites("AAA"))) == ((), model_of(tmp_path).for_hyp(sites("AAA")))


def test_the_exact_codes_choose_among_lines_that_share_one(tmp_path):
    lines = [
        "  AAA 1030.00N 2015.00E  10".ljust(112) + "YY00",
        "  aaa 1130.00N 2015.00E  10",
        "  AAA 1230.00N 2015.00E  10".ljust(112) + "XX",
    ]
    stations = with_station(tmp_path, "\n".join(lines))
    codes = [("AAA", "XX", ""), ("AAA", "XX", "10"), ("aaa", "XX", ""), ("AAA", "", "")]
    assert [stations.find(*it).latitude for it in codes] == [12.5, 10.5, 11.5, 60.2]
