import pickle
from pathlib import Path

import numpy as np
import pytest

from pickdeck.engine.model import Event, Pick, limits
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.waveforms.source import WaveformSource
from support import DATA, needs_data
from support.archives import archive, miniseed, noise, stream
from support.samples import OBSPY, events_in
from support.signals import START

SAMPLES = noise(300)
NAME = "2020-08-31-2359-50M.TEST__001"


def event_naming(*names):
    return Event(START + 60, picks=(Pick("BBB", "P", START + 65),), waveforms=names)


def save(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


@pytest.mark.parametrize(
    "place", [NAME, NAME.lower(), f"2020/09/{NAME}", f"TEST_/2020/09/{NAME}", f"TEST_/2020/08/{NAME}"]
)
@pytest.mark.parametrize("name", [NAME, f"C:\\seismo\\WAV\\{NAME}"])
def test_where_event_files_are_found(tmp_path, place, name):
    save(tmp_path / place, miniseed(SAMPLES, START))
    found = WaveformSource(tmp_path).of(event_naming(name))
    assert found.span("AAA") == (START, START + 299.98)
    assert np.array_equal(found.read("aaa", *found.span("AAA")).traces[0].samples, SAMPLES)


@pytest.mark.parametrize("kind", ["SAC", "GSE2", "SLIST"])
def test_other_formats_even_with_wildcards_in_the_name(tmp_path, kind):
    stream(SAMPLES, START).write(str(tmp_path / "a[1]*"), format=kind)
    found = WaveformSource(tmp_path).of(event_naming("a[1]*"))
    assert np.array_equal(found.read("AAA", START, START + 300).traces[0].samples, SAMPLES)


def test_a_seisan_file_with_eight_byte_marks(tmp_path):
    original = (OBSPY / "io/seisan/tests/data/2001-01-13-1742-24S.KONO__004").read_bytes()
    widened, at = b"", 0
    while at < len(original):
        size = int.from_bytes(original[at : at + 4], "little")
        mark = size.to_bytes(8, "little")
        widened, at = widened + mark + original[at + 4 : at + 4 + size] + mark, at + size + 8
    save(tmp_path / "narrow", original)
    save(tmp_path / "wide", widened)
    narrow, wide = (WaveformSource(tmp_path).of(event_naming(name)).pieces["KONO"] for name in ("narrow", "wide"))
    assert len(wide) == 4
    assert all(np.array_equal(one.samples, other.samples) for one, other in zip(narrow, wide, strict=True))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_each_bad_file_is_named_and_the_good_one_is_used(tmp_path, capfd):
    save(tmp_path / "good", miniseed(SAMPLES, START))
    save(tmp_path / "torn", miniseed(SAMPLES, START, "XX.BBB..HHZ")[:-50])
    save(tmp_path / "empty", b"")
    save(tmp_path / "pickled", pickle.dumps(("obspy.core.stream", Trap(tmp_path / "sprung"))))
    save(tmp_path / "seisan", b"P\0\0\0" + b"x" * 200)
    found = WaveformSource(tmp_path).of(event_naming("good", "torn", "empty", "pickled", "seisan", "lost", "a\0b"))
    assert found.stations == {"AAA", "BBB"}
    causes = ["torn is damaged", "no waveform format", "no waveform format", "damaged SEISAN", "found no", "found no"]
    assert all(cause in problem for cause, problem in zip(causes, found.problems, strict=True))
    assert not (tmp_path / "sprung").exists()
    assert capfd.readouterr() == ("", "")


def test_why_there_is_nothing(tmp_path):
    assert WaveformSource(None).of(event_naming("a")).problems == ["no waveform folder is set (--waveforms)"]
    assert "has data around 2020-09-13 12:27:40" in WaveformSource(tmp_path).of(event_naming()).problems[0]
    save(tmp_path / NAME, miniseed(SAMPLES, START))
    named = WaveformSource(tmp_path, catalogue=lambda: [event_naming(NAME)])
    assert "names no waveform file" in named.of(event_naming()).problems[0]
    assert "refers to an archive" in named.of(event_naming("ARC *")).problems[0]
    with pytest.raises(InputError, match="does not exist"):
        WaveformSource(tmp_path / "missing")


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.delenv("SEISAN_TOP", raising=False)
    for name in ("XX.AAA..HHZ", "XX.AAA..HHN", "XX.AAA.10.HHZ", "XX.BBB..HHZ", "YY.CCC..BHZ"):
        archive(tmp_path, SAMPLES, START, name)
    definitions = [
        "ARC_VIRTUAL_NETWORK".ljust(40) + "_BAS      AAA  HHZXX10",
        "ARC_CHAN2".ljust(40) + "CCC  BHZYY   1.0                   test      _BAS  _FAR",
        "#ARC_VIRTUAL_NETWORK".ljust(40) + "_BAS      BBB  HHZXX",
    ]
    (tmp_path / "SEISAN.DEF").write_text("\n".join(definitions))
    return WaveformSource(tmp_path, seisan_data=tmp_path)


def channels(found):
    recordings = (found.read(station, START, START + 200) for station in found.stations)
    return " ".join(sorted(f"{trace.station}:{trace.name}" for recording in recordings for trace in recording.traces))


EVERYTHING = "AAA:10.HHZ AAA:HHN AAA:HHZ BBB:HHZ CCC:BHZ"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ((), EVERYTHING),
        (("a file that has since been archived",), EVERYTHING),
        (("ARC",), EVERYTHING),
        (("ARC *",), EVERYTHING),
        (("ARC P",), "BBB:HHZ"),
        (("ARC AAA   HHZ XX 10", "arc ccc"), "AAA:10.HHZ CCC:BHZ"),
        (("ARC AAA   HH?",), "AAA:10.HHZ AAA:HHN AAA:HHZ"),
        (("ARC _BAS            2020  913 1227  0   100",), "AAA:10.HHZ CCC:BHZ"),
        (("ARC _FAR",), "CCC:BHZ"),
    ],
)
def test_arc_lines_choose_channels(source, lines, expected):
    found = source.of(event_naming(*lines))
    assert (channels(found), found.problems) == (expected, [])


def test_an_arc_line_bounds_the_time(source):
    found = source.of(event_naming("ARC BBB   HHZ XX    2020 0913 1227 00    60"))
    trace = found.read("BBB", START, START + 200).traces[0]
    assert found.span("BBB") == (trace.start, trace.end) == (START + 20, START + 80)
    assert (found.named, found.read("BBB", START + 90, START + 200).traces) == ({"BBB"}, ())


@pytest.mark.parametrize(
    ("line", "expected", "problem"),
    [
        ("ARC _NEW", EVERYTHING, "no SEISAN.DEF defines the virtual network _NEW"),
        ("ARC BBB   HHZ XX    2020 1313 1227 00    60", EVERYTHING, "its date does not exist"),
        ("ARC ZZZ", "", "the archive has none of the stations"),
    ],
)
def test_an_arc_line_that_cannot_be_followed_is_named(source, line, expected, problem):
    found = source.of(event_naming(line))
    assert channels(found) == expected
    assert problem in found.problems[0]


def test_the_limit_on_a_window(source):
    found = source.of(event_naming()).read("AAA", START, START + limits.WINDOW_SECONDS + 1)
    assert "longer than the limit" in found.problems[0]


@needs_data
def test_real_recordings_have_few_faults():
    """These are real: LABE has a pulse every 15.4 s, WZ05 sticks at its rail, and analogue links saturate."""
    sets = [(path, path.with_name("WAV"), None) for path in sorted(DATA.glob("bench/*/reference.nor"))]
    traces, with_gaps, clipped, at_onset = 0, 0, [], []
    for catalogue, folder, count in [*sets, (DATA / "nepal/initial.nor", DATA / "nepal/SDS", 54)]:
        source = WaveformSource(folder)
        for event in events_in(catalogue)[:count]:
            found = source.of(event)
            for station in found.stations:
                onsets = [pick.time for pick in event.picks if pick.station == station]
                for trace in found.read(station, *(found.span(station) or (event.time - 20, event.time + 100))).traces:
                    at_onset += [station for start, end in trace.gaps for at in onsets if start - 0.5 < at < end + 0.5]
                    traces, with_gaps = traces + 1, with_gaps + bool(trace.gaps)
                    clipped += [station] if trace.clipped else []
    assert 0 < with_gaps < traces / 50
    california, nepal = {"MLC", "PHP", "AR", "BSR", "MGN"}, {"KKN", "GUN", "PKI", "KOLL", "DMN"}
    assert (set(clipped), at_onset) == ({"WZ05"} | california | nepal, ["LABE"])
    assert len(clipped) < traces / 50
