import os
import shutil
import subprocess
import sys
import warnings
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

import pytest
from obspy import UTCDateTime, read_events

from support.bulletins import Page, nordic, reading, texts_in
from support.commands import run
from support.console import bare_console
from support.networks import settings_for
from support.samples import OBSPY

DATA = Path(os.environ.get("PICKDECK_DATA", "nowhere"))
HOSTILE = "<script>x</script> $\\frac$ [bold]loud[/] \x1b[2J &amp; Тбилиси"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def reviewed(network, tmp_path_factory):
    """Three events: one accepted by hand, one with the clean ones, and one by nobody."""
    out = tmp_path_factory.mktemp("reviewed")
    run("pick", "-c", network / "pickdeck.toml", "--out", out, "--locator", "builtin")
    with bare_console(settings_for(network, out, operator="<b>Łukasz")) as operator:
        operator.press("A n x h C y")
    return out


def page_of(source, *options):
    result = run("report", source, "--save", "page.html", "--force", *options)
    assert result.code == 0, result.err
    return Page(Path("page.html"))


def catalogue(*events, name="in.nor"):
    Path(name).write_text("".join(events), "utf-8")
    return name


def check_against_obspy(source):
    page = page_of(source)
    Path("all.nor").write_bytes(run("export", source).data)
    with warnings.catch_warnings(action="ignore"):
        events = sorted(read_events("all.nor", "NORDIC"), key=lambda event: event.origins[0].time)
    counts, residuals = Counter(), defaultdict(list)
    for row, event in zip(page.table("Origin time"), events, strict=True):
        origin = event.origins[0]
        assert abs(UTCDateTime(row["Origin time"]) - origin.time) < 0.051
        place = [float(row[title].rstrip("f")) if row[title] else None for title in ("Lat", "Lon", "Depth")]
        assert place[:2] == pytest.approx([origin.latitude, origin.longitude], abs=6e-4)
        assert not row["Lat"] or place[2] == pytest.approx(origin.depth / 1000, abs=0.051)
        assert [float(it) for it in row.get("Mag", "").split()[:1]] == [it.mag for it in event.magnitudes[:1]]
        counts.update({pick.waveform_id.station_code for pick in event.picks})
        for arrival in (it for it in origin.arrivals if it.phase in ("P", "Pg", "Pn") and it.time_residual is not None):
            pick = next(pick for pick in event.picks if pick.resource_id == arrival.pick_id)
            residuals[pick.waveform_id.station_code].append(arrival.time_residual)
    stations = {row["Station"]: row for row in page.table("Station")}
    assert {name: int(row["Events"]) for name, row in stations.items()} == counts
    assert residuals
    for name, values in residuals.items():
        assert float(stations[name]["P res"]) == pytest.approx(median(values), abs=0.0051)


def test_the_figures_are_those_that_obspy_reads(reviewed):
    check_against_obspy(reviewed)
    check_against_obspy(OBSPY / "io/nordic/tests/data/select.out")


@pytest.mark.skipif(not DATA.is_dir(), reason="needs PICKDECK_DATA")
def test_a_networks_own_catalogue_agrees_with_obspy():
    check_against_obspy(DATA / "nordic/germany")


def test_each_event_says_how_far_its_review_has_come(reviewed):
    rows = page_of(reviewed).table("Origin time")
    assert [(row["Review"], row["By"]) for row in rows] == [
        ("reviewed", "<b>Łukasz"),
        ("bulk-accepted", "<b>Łukasz"),
        ("automatic", ""),
    ]
    accepted = page_of(reviewed, "--accepted")
    assert accepted.table("Origin time") == rows[:2] and "Left out as not accepted: 1 event" in accepted.text
    assert {row["Events"] for row in accepted.table("Station")} == {"2"}


def test_the_text_has_the_pages_rows(reviewed):
    printed, page = run("report", reviewed), page_of(reviewed)
    lines = [line.split() for line in printed.out.splitlines()]
    assert printed.code == 0 and all(" ".join(row.values()).split() in lines for row in page.table("Origin time"))
    assert run("report", reviewed, "--save", "b.TXT").out == ""
    assert Path("b.TXT").read_text("utf-8").partition("EVENTS")[2] == printed.out.partition("EVENTS")[2]


def test_a_file_that_was_changed_since_is_not_called_reviewed(reviewed):
    first = min(shutil.copytree(reviewed, Path("out")).glob("*/*/*.nor"))
    first.write_bytes(first.read_bytes()[:55] + b" 7.7" + first.read_bytes()[59:])
    row = page_of("out").table("Origin time")[0]
    assert (row["Mag"], row["Review"]) == ("7.7 ML", "unknown")
    assert "1 event has changed" in run("report", "out", "--accepted").err


def test_the_default_folder_and_an_input_that_lies_in_it(reviewed, network):
    shutil.copy(network / "synthetic.nor", shutil.copytree(reviewed, Path("pickdeck-out")))
    assert "Events      3\n" in run("report").out


def test_a_plain_catalogue_cannot_say_what_is_accepted():
    result = run("report", catalogue(nordic()), "--accepted")
    assert result.code == 2 and "nothing says which events are accepted" in result.err


@pytest.mark.parametrize(
    ("options", "days"),
    [
        ("--from 2020-11", ["11-01", "11-30", "12-01"]),
        ("--from 202011 --before 2020-12", ["11-01", "11-30"]),
        ("--before 2020-11-01", ["10-31"]),
        ("--from 2020-11-30T12:00:10 --before 2020-12-01T12:00:10", ["11-30"]),
        ("--from 2021", []),
    ],
)
def test_a_time_range_holds_its_start_and_not_its_end(options, days):
    events = (
        nordic(1, month=12),
        nordic(31, "2359 59.9", month=10),
        nordic(1, "0000  0.0", month=11),
        nordic(30, month=11),
    )
    assert [
        row["Origin time"][5:10] for row in page_of(catalogue(*events), *options.split()).table("Origin time")
    ] == days


@pytest.mark.parametrize("options", ["--from 12:00", "--before soon", "--from 2020-13", "--from 2021 --before 2020"])
def test_a_bad_time_is_refused(options):
    result = run("report", catalogue(nordic()), *options.split())
    assert (result.code, result.out) == (2, "") and options.split()[0] in result.err


def test_no_events(network):
    with bare_console(settings_for(network, Path("out").absolute())):
        pass
    for source in ("out", catalogue()):
        assert "No events" in page_of(source).text and "Events      0\n" in run("report", source).out
    Path("wrong").mkdir()
    assert run("report", "wrong").code == run("report", "missing").code == 2


def test_events_that_lack_an_origin_a_depth_or_a_magnitude():
    page = page_of(
        catalogue(nordic(1, place=None), nordic(2, magnitude=None), nordic(3, place=(0, 0, None), magnitude=0))
    )
    assert [(row["Lat"], row["Depth"], row["Mag"]) for row in page.table("Origin time")] == [
        ("", "", "2.0 ML"),
        ("60.100", "10.0", ""),
        ("0.000", "", "0.0 ML"),
    ]
    assert "3; 1 without an origin; 1 without a magnitude" in page.text and "position: 1 event" in page.text
    assert not page_of(catalogue(nordic(place=None, magnitude=None))).maps


def test_an_unreadable_event_is_named_and_counted():
    result = run("report", catalogue(nordic(1), nordic(2).replace("60.100", "6x.100")))
    assert result.code == 1 and "Left out as unreadable: 1 event." in result.out and "in.nor, line 3" in result.err


def test_repeats_and_swapped_coordinates_are_marked():
    seen = [reading("AAA")]
    events = nordic(1, lines=seen), nordic(1, "1200 10.5", lines=seen), nordic(2, place=(5.2, 60.1, 10))
    page = page_of(catalogue(*events, nordic(3, place=(5.2, 60.1, 10), flags="D "), nordic(4, place=(95, 60, 1))))
    assert page.text.count("seems to repeat the event above") == 1 and "seem swapped: 2 events" in page.text
    assert [row["Lat"] for row in page.table("Origin time")] == ["60.100", "60.100", "5.200", "5.200", "95.000"]
    assert "3 epicentres and 1 station. Not shown" in page.text


def test_a_stations_picks_are_counted_by_their_use():
    fits = ((0, 0.1), (1, 0.3), (4, 2.0))
    events = (
        nordic(day, lines=[reading("AAA", "Pg", *fit), *[reading("AAA", "S", 0, -0.2)] * (day == 1)])
        for day, fit in enumerate(fits, 1)
    )
    lines = run("report", catalogue(*events)).out.splitlines()
    assert ["AAA", "3", "2", "1", "1", "+0.30", "0.20", "-0.20"] in [line.split() for line in lines]


def test_a_long_table_comes_in_parts_and_loses_no_row():
    clocks = (f"{minute // 60:02}{minute % 60:02}  0.0" for minute in range(700))
    page = page_of(catalogue(*(nordic(day, clock) for clock in clocks for day in (1, 2, 3))))
    times = [row["Origin time"] for row in page.table("Origin time")]
    assert "details" in page.tags and len(set(times)) == 2100 and times == sorted(times)
    assert len(page.maps[0]) < 200_000


def test_text_stays_text():
    names = ("<i>&", "$x^$", "[/b]", "\x1b[2J")
    comment = f" {HOSTILE}".encode().ljust(79).decode() + "3"
    lines = [comment, *(reading(name, azimuth=90 * at) for at, name in enumerate(names))]
    source = catalogue(nordic(lines=lines).replace(f"{comment:80}", comment), name="<img src=x>\x07\udcff日本.nor")
    page, printed = page_of(source), run("report", source).out
    shown = [name.replace("\x1b", "?") for name in (*names, HOSTILE, "<img src=x>??日本.nor")]
    assert [it for it in shown if it not in page.text or it not in printed] == []
    assert set(shown[:4]) <= set(texts_in(page.maps[0])) and "\x1b" not in printed + page.text
    assert not page.tags & {"script", "i", "a", "link"}
    assert [value[:5] for name, value in page.attributes if name in ("src", "href") or name.startswith("on")] == [
        "data:"
    ]


def test_it_never_writes_over_what_it_reads(reviewed, network):
    shutil.copytree(reviewed, "out")
    shutil.copy(network / "STATION0.HYP", "stations.txt")
    Path("store.html").symlink_to("out/pickdeck.db")
    Path("settings.txt").write_text("operator = 'op'\n")
    os.link(catalogue(nordic(), name="in.txt"), "twin.txt")
    run("pick", "in.txt", "--out", "picked", "--waveforms", ".")
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    for arguments in (
        "in.txt --save in.txt",
        "in.txt --save twin.txt",
        "picked --save in.txt",
        "out --save store.html",
        "out --save out/pickdeck.db",
        "out --stations stations.txt --save stations.txt",
        "out -c settings.txt --save settings.txt",
    ):
        result = run("report", *arguments.split(), "--force")
        assert result.code == 2 and ("never writes over" in result.err or "must end in .html or .txt" in result.err)
    assert "--force replaces it" in run("report", "out", "--save", "twin.txt").err
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("b.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in run("report", catalogue(nordic()), "--save", "b.txt", "--force").err
    assert Path("b.txt").read_text() == "old" and sorted(path.name for path in Path().iterdir()) == ["b.txt", "in.nor"]


def test_matplotlib_comes_late_and_needs_no_display_or_home():
    script = (
        "import sys, pickdeck.tui.cli as cli, pickdeck.tui.app.console\n"
        "assert 'matplotlib' not in sys.modules\n"
        "try: cli.main(['report', 'in.nor', '--save', 'b.html'])\n"
        "finally: assert 'matplotlib.pyplot' not in sys.modules"
    )
    catalogue(nordic(lines=[reading("AAA")]))
    Path("matplotlibrc").write_text("text.usetex: True\nbackend: TkAgg\n")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "MPL", "DISPLAY"))}
    home = {"HOME": str(Path("in.nor/home").absolute())}
    done = subprocess.run([sys.executable, "-c", script], env=kept | home, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "Wrote b.html: 1 event (1 unknown)\n")
