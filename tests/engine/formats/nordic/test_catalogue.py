import io
import os
from dataclasses import replace

import obspy
import pytest
from hypothesis import given, settings

from pickdeck.engine.formats.nordic import files, format_event, parse_event, scan, to_nordic2
from pickdeck.engine.model import limits
from pickdeck.engine.model.errors import InputError
from support import DATA, needs_data
from support.damage import SEEDED, damaged
from support.samples import CLASSIC, NORDIC2, OBSPY, SAVED, event_of, events_in

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:obspy")
HEADER = CLASSIC[:81]
OBSPY_FILES = [
    path
    for path in sorted((OBSPY / "io/nordic/tests/data").glob("*"))
    if path.suffix != ".png" and path.name != "Sfile_no_header"
]


def save(folder, data, name="events.nor"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode("latin-1"))
    return folder / name


def meaning(event):
    picks, amplitudes = (
        tuple(replace(it, line=None) for it in readings) for readings in (event.picks, event.amplitudes)
    )
    return replace(event, lines=(), picks=picks, amplitudes=amplitudes)


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_the_same_events_however_the_file_was_saved(tmp_path, saved):
    second_origin = HEADER.replace("TST", "OTH")
    texts = [CLASSIC.replace(HEADER, HEADER + second_origin), NORDIC2]
    events = events_in(save(tmp_path, saved("".join(texts))))
    assert list(map(meaning, events)) == [meaning(event_of(text)) for text in texts]
    written = b"".join(format_event(replace(event, kind="E")) for event in events)
    assert [len(event.picks) for event in obspy.read_events(io.BytesIO(written), format="NORDIC")] == [5, 5]


def test_an_entry_knows_its_key_place_and_header(tmp_path):
    without_id = CLASSIC.replace("     I\n", "     3\n").replace("0926 53.6", "1026 53.6")
    entries = list(scan(save(tmp_path, CLASSIC + CLASSIC + without_id)))
    assert [entry.key for entry in entries] == ["20200314092653", "20200314092653-2", "20200314102653"]
    assert [entry.line for entry in entries] == [1, 13, 25]
    assert entries[0].summary().magnitudes == entries[0].load().magnitudes


def test_events_across_the_seams_of_reading(tmp_path, monkeypatch):
    path = save(tmp_path, (CLASSIC + "\n" + NORDIC2) * 20)
    whole = list(scan(path))
    for size in (1, 80, 81, 1000):
        monkeypatch.setattr(files, "_CHUNK", size)
        assert list(scan(path)) == whole


def test_a_compact_file_may_be_larger_than_any_event(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "EVENT_BYTES", 2000)
    monkeypatch.setattr(files, "_CHUNK", 1000)
    headers = [HEADER.replace("0926", f"09{minute:02d}") for minute in range(60)]
    assert [event.lines for event in events_in(save(tmp_path, "".join(headers)))] == [(line,) for line in headers]
    with pytest.raises(InputError, match="line 1: no blank line ends this event within the limit"):
        list(scan(save(tmp_path, CLASSIC.rstrip() * 9)))


def test_a_folder_gives_nor_files_and_s_files_but_not_the_output(tmp_path):
    for name in ("2020/03/14-0926-53L.S202003", "b.NOR", "notes.txt", ".hidden.nor", "out/c.nor"):
        save(tmp_path, CLASSIC, name)
    assert [entry.file.path.name for entry in scan(tmp_path, tmp_path / "out")] == ["b.NOR", "14-0926-53L.S202003"]


def test_a_database_gives_no_deleted_events_logs_or_copies(tmp_path):
    for folder in ("REA/TEST_", "REA/DELET", "REA/LOG__", "REA/TEST_/LOG", "REA/TEST_/CAT", "cat"):
        save(tmp_path, CLASSIC, f"{folder}/2020/03/14-0926-53L.S202003")

    def bases(path):
        return [entry.file.path.parents[2].name for entry in scan(path)]

    assert bases(tmp_path) == ["TEST_", "cat"]
    assert bases(tmp_path / "REA/DELET") == ["DELET"]


def test_a_bad_event_or_a_bad_file_in_a_folder_costs_only_itself(tmp_path):
    save(tmp_path, b"\0\1\2", "a.nor")
    save(tmp_path, CLASSIC + CLASSIC.replace("57.10", "57,10") + NORDIC2, "b.nor")
    binary, first, bad, last = scan(tmp_path)
    assert (len(first.load().picks), len(last.load().picks), binary.summary()) == (4, 3, None)
    with pytest.raises(InputError, match=r"a\.nor, line 1: this is not a text file"):
        binary.load()
    with pytest.raises(InputError, match=r"b\.nor, line 19: the seconds"):
        bad.load()


def test_a_stray_blank_line_is_named(tmp_path):
    _, rest = scan(save(tmp_path, CLASSIC.replace(" BBB ", "\n BBB ", 1)))
    with pytest.raises(InputError, match=r"line 10: an event must start .* a blank line ends one"):
        rest.load()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "holds no events"),
        ("\n \n", "holds no events"),
        ('<?xml version="1.0"?>\n<quakeml>\n\n</quakeml>\n', "line 1: this is not a Nordic file"),
        ("time,latitude\n2020-03-14,60.1\n", "line 1: this is not a Nordic file"),
        (b"\x1f\x8b\x08\0\0\0", "line 1: this is not a text file"),
    ],
)
def test_what_is_no_catalogue_gets_one_message(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        list(scan(save(tmp_path, data)))


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read: No such file"):
        list(scan(tmp_path / "missing.nor"))


def test_a_file_that_changes_after_listing_is_noticed(tmp_path):
    (entry,) = scan(save(tmp_path, CLASSIC))
    save(tmp_path, CLASSIC.replace("57.10", "57.20"))
    with pytest.raises(InputError, match="has changed"):
        entry.load()


def test_a_pipe():
    reading, writing = os.pipe()
    with os.fdopen(writing, "wb") as file:
        file.write(NORDIC2.encode())
    with os.fdopen(reading, "rb"):
        assert events_in(OBSPY / f"/dev/fd/{reading}") == [event_of(NORDIC2)]


def check_real_file(path):
    entries = list(scan(path))
    assert b"".join(entry.read() for entry in entries) == path.read_bytes()
    for entry in entries[:5]:
        event = entry.load()
        assert format_event(event).startswith(entry.read())
        ours = {(pick.station, pick.phase.upper(), round(pick.time, 3)) for pick in event.picks}
        rewritten = replace(event, lines=())
        for written in (format_event(rewritten), format_event(to_nordic2(event))):
            assert {(it.station, it.phase.upper(), round(it.time, 3)) for it in parse_event(written).picks} == ours
        if ours:
            theirs = obspy.read_events(io.BytesIO(format_event(rewritten)), format="NORDIC")[0].picks
            assert ours <= {
                (it.waveform_id.station_code, it.phase_hint.upper(), round(it.time.timestamp, 3)) for it in theirs
            }


@pytest.mark.parametrize("path", OBSPY_FILES, ids=lambda path: path.name)
def test_obspys_files(path):
    check_real_file(path)


@needs_data
@pytest.mark.parametrize("folder", ["alpine", "dominican", "germany", "nordic2", "seisan-base"])
def test_catalogues_as_networks_keep_them(folder):
    paths = [path for path in (DATA / "nordic" / folder).rglob("*") if path.is_file()]
    assert paths
    for path in paths:
        check_real_file(path)


@settings(SEEDED, max_examples=250)
@given(data=damaged((CLASSIC + NORDIC2).encode("latin-1")))
def test_damage_gives_an_event_that_can_be_written_or_our_own_error(tmp_path, data):
    path = save(tmp_path, data)
    try:
        events = events_in(path)
    except InputError as error:
        assert error.path == path
        return
    for event in events:
        assert meaning(parse_event(format_event(event))) == meaning(event)
        rejected = replace(event, picks=tuple(replace(pick, weight=4) for pick in event.picks))
        assert {pick.weight for pick in parse_event(format_event(rejected)).picks} <= {4}
        assert to_nordic2(event).nordic2
