from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from pickdeck.engine import PickdeckError
from pickdeck.engine.model import Pick
from pickdeck.engine.review.record import Step
from pickdeck.tui.paper.destination import Destination
from pickdeck.tui.paper.traces import TracePicture, draw_traces
from pickdeck.tui.views.display import RAW, DisplayOptions, Filter
from support.bulletins import texts_in
from support.commands import run
from support.console import bare_console
from support.networks import settings_for


@pytest.fixture(scope="module")
def loaded(network, tmp_path_factory):
    with bare_console(settings_for(network, tmp_path_factory.mktemp("out"))) as operator:
        operator.press("x")
        return operator.loaded


def with_event(loaded, operator="op", **changes):
    step = Step("edit", "", replace(loaded.event, **changes), operator, 0.0)
    return replace(loaded, record=replace(loaded.record, steps=(step,)))


def drawn(loaded, station="", **display):
    figure = Figure()
    draw_traces(TracePicture(loaded, DisplayOptions(**display), station), figure)
    return figure.axes[0], {line.get_label(): line for line in figure.axes[0].lines}


def test_each_pick_is_at_its_time_on_its_station_and_the_nearest_comes_first(loaded):
    (_, lines), tops = drawn(loaded), []
    for code in loaded.stations:
        for pick in loaded.picks_at(code):
            label = f"{pick.phase}{pick.weight}"
            line = lines[f"{code} {label}" if pick.used else f"{code} ({label})"]
            assert line.get_xdata()[0] == pytest.approx(pick.time - loaded.event.time)
            assert line.is_dashed() != pick.used
            (top, bottom), heights = line.get_ydata(), lines[f"{code} {pick.channel}"].get_ydata()
            assert top < heights.min() < heights.max() < bottom
        tops.append(top)
    assert tops == sorted(tops) and not all(pick.used for pick in loaded.event.picks)


@pytest.mark.parametrize("filter", [RAW, Filter((2.0, 4.0))])
def test_a_stations_components_are_the_filtered_samples_with_up_as_up(loaded, filter):
    axes, lines = drawn(loaded, "BRAV", filter=filter)
    traces = loaded.stations["BRAV"].recording.traces
    assert len(traces) == 3 and axes.yaxis_inverted() and not any("ALFA" in label for label in lines)
    for trace in traces:
        times, heights = lines[f"BRAV {trace.name}"].get_data()
        samples = filter.apply(trace)[[trace.index_at(loaded.event.time + time) for time in times]]
        assert np.corrcoef(samples, -heights)[0, 1] > 0.99999


def test_the_filling_of_a_gap_is_not_drawn(loaded):
    site = loaded.stations["BRAV"]
    gap = site.expected["P"] + 0.5, site.expected["P"] + 1.5
    recording = replace(site.recording, traces=tuple(replace(it, gaps=(gap,)) for it in site.recording.traces))
    times, heights = drawn(replace(loaded, stations={"BRAV": replace(site, recording=recording)}))[1][
        "BRAV HHZ"
    ].get_data()
    blank = times[np.isnan(heights)] + loaded.event.time
    assert (blank[0], blank[-1]) == pytest.approx(gap, abs=0.011, rel=0)


def test_predicted_times_follow_the_display(loaded):
    def marked(**display):
        return [line.get_xdata()[0] for line in drawn(loaded, "BRAV", **display)[0].lines if line.get_marker() == "^"]

    assert marked() == pytest.approx([time - loaded.event.time for time in loaded.stations["BRAV"].predicted.values()])
    assert len(marked()) == 2 and marked(predicted=False) == []


def test_a_pick_far_outside_the_waveforms_is_named_at_the_edge(loaded):
    far = Pick("BRAV", "Lg", loaded.event.time + 3600)
    axes, _ = drawn(with_event(loaded, picks=(*loaded.event.picks, far)))
    assert axes.get_xlim()[1] < 100 and "Lg0 at 3600.0 s →" in [text.get_text() for text in axes.texts]


def test_an_event_without_origin_or_waveforms(loaded):
    bare = {code: replace(site, recording=None, distance=None, predicted={}) for code, site in loaded.stations.items()}
    axes, lines = drawn(replace(with_event(loaded, origin=None, magnitudes=()), stations=bare))
    assert "not located" in axes.figure.texts[1].get_text() and any(label.startswith("BRAV P") for label in lines)
    with pytest.raises(PickdeckError, match="nothing to draw"):
        drawn(replace(loaded, stations={}))


def test_text_stays_text(loaded, tmp_path):
    name, file = "$\\x$<b>\x1b日\uffff", Destination(tmp_path / "a.svg", ".svg")
    hostile = with_event(loaded, "[/b]$&$", picks=(Pick(name, "$_$", loaded.event.time),))
    hostile = replace(hostile, stations={name: replace(loaded.stations["BRAV"], code=name, recording=None)})
    TracePicture(hostile, DisplayOptions()).write(file)
    texts = texts_in(file.path.read_bytes())
    assert {"$\\x$<b>?日?", "$_$0"} <= set(texts) and any(text.endswith("edited by [/b]$&$") for text in texts)


def test_show_saves_each_format_and_nothing_else(network, tmp_path):
    def show(name, *options):
        settings = "-c", network / "pickdeck.toml", "--locator", "builtin", "--out", tmp_path / "out"
        return run("show", *settings, "--event", "2", "--save", tmp_path / name, *options)

    assert [show(name, "--station", "brav", "--width", "80").code for name in ("a.png", "a.PDF", "a.svg")] == [0] * 3
    png, pdf, svg = ((tmp_path / name).read_bytes() for name in ("a.png", "a.PDF", "a.svg"))
    assert (png[1:4], int.from_bytes(png[16:20]), pdf[:4]) == (b"PNG", 1200, b"%PDF")
    assert texts_in(svg).count("BRAV") == 1 and "ALFA" not in texts_in(svg)
    assert any(" ML 2." in text and " km " in text for text in texts_in(svg))
    assert "must end in .png or .svg or .pdf" in show("a.jpg").err and "--force" in show("a.png").err
    assert "has no station" in show("b.png", "--station", "NONE").err
    assert len(list(tmp_path.iterdir())) == 3
