"""An event's text, edited by hand."""

import codecs
import random
from dataclasses import replace

import pytest

from pickdeck.engine import format_event, load_settings
from pickdeck.engine.formats.nordic import parse_event
from pickdeck.engine.magnitude.local import with_magnitude
from pickdeck.engine.model import Amplitude, Magnitude, Pick, Site
from pickdeck.engine.model.errors import InputError
from pickdeck.engine.review import edits
from pickdeck.engine.review.drafts import Draft, waiting_drafts
from pickdeck.engine.review.target import Refusal, Target
from pickdeck.engine.review.text_edit import retype, text_of
from support import DATA, needs_data
from support.samples import CLASSIC, NORDIC2, event_of, events_in, model_of

PLANE = "     120.0      45.0     -90.0".ljust(79) + "F"


def picked(text):
    """As the engine leaves an event: a pick moved, one added, and more known of both than Nordic holds."""
    event = event_of(text)
    first, *rest = event.picks
    known = {"snr": 12.0, "confidence": 0.9, "uncertainty": (0.02, 0.03), "automatic": True, "channel": "HHZ"}
    new = Pick("DDD", "P", first.time + 4.0004, 4, network="NS", rejection="too weak", **known)
    return replace(event, picks=(replace(first, time=first.time + 0.3, **known), *rest, new))


def edited(event, old, new):
    text = "\n".join(text_of(event))
    assert old in text
    return retype(event, text.replace(old, new, 1).split("\n"))


def with_line(event, line, at=1):
    rows = text_of(event)
    return retype(event, [*rows[:at], line, *rows[at:]]).event


@pytest.mark.parametrize("text", [CLASSIC, NORDIC2], ids=["classic", "nordic2"])
def test_a_line_that_pickdeck_does_not_model_is_written_and_no_reading_changes(text):
    event = picked(text)
    after = with_line(event, PLANE)
    assert replace(after, lines=event.lines, former_lines=()) == event
    rows = text_of(event)
    assert text_of(after) == [rows[0], PLANE, *rows[1:]]


def test_a_retyped_pick_is_the_operators_and_keeps_its_codes():
    event = picked(CLASSIC)
    change = edited(event, "57.40", "58.15")
    old, new = event.picks[0], change.event.picks[0]
    assert new.time == pytest.approx(old.time + 0.75)
    assert new == replace(old, time=new.time, automatic=False, snr=None, confidence=None, uncertainty=None)
    assert change.event.picks[1:] == event.picks[1:]
    assert (change.label, change.warning) == ("text edited: 1 pick changed", "")


def test_a_new_weight_ends_a_rejection_and_keeps_what_was_measured():
    pick = edited(picked(CLASSIC), " P   4A", " P   2A").event.pick("DDD", "P")
    assert (pick.weight, pick.rejection, pick.snr, pick.network, pick.automatic) == (2, "", 12.0, "NS", False)


def test_columns_typed_on_an_engines_pick_follow_it_through_later_edits():
    event = picked(CLASSIC)
    rows = [row[:46] + "123.0  6.1" + row[56:] if row.startswith(" DDD") else row for row in text_of(event)]
    later = edits.rename(retype(event, rows).event, Target("DDD", "P"), "Pn").event
    (row,) = [row for row in text_of(later) if row.startswith(" DDD")]
    assert (row[10:12], row[46:56]) == ("Pn", "123.0  6.1")


def test_the_catalogues_picks_come_back_after_lines_have_moved_or_gone():
    catalogue, event = event_of(CLASSIC), picked(CLASSIC)
    event = retype(event, [row for row in text_of(with_line(event, PLANE)) if " ES " not in row]).event
    assert event.pick("AAA", "S") is None
    for wave in "PS":
        event = edits.restore(event, catalogue, Target("AAA", wave)).event
    written = parse_event(format_event(event))
    assert [(it.phase, it.time) for it in written.picks if it.station == "AAA"] == [
        (it.phase, it.time) for it in catalogue.picks[:2]
    ]
    assert PLANE in text_of(event)


def test_a_long_station_code_keeps_its_site_and_lends_it_to_a_new_reading():
    site = Site("ARRAY017", "ARRAY017", "1AB17", "XX")
    event = event_of(NORDIC2)
    event = replace(event, sites=(site,), picks=(*event.picks, Pick(site.name, "P", event.time + 9, snr=5.0)))
    (row,) = [row for row in text_of(event) if row.startswith(" 1AB17")]
    after = edited(event, row, f"{row}\n{row.replace(' P ', ' S ').replace(' 02.', ' 08.')}").event
    assert (after.sites, after.pick(site.name, "P").snr) == ((site,), 5.0)
    assert after.pick(site.name, "S").time == pytest.approx(event.time + 15)
    assert sum("stands for" in row for row in text_of(after)) == 1


def test_a_small_change_in_the_first_line_is_not_undone_by_the_h_line():
    change = edited(event_of(NORDIC2), " 10.0 ", " 10.6 ")
    origin = parse_event(format_event(change.event)).origin
    assert (origin.depth, origin.latitude) == (10.6, 60.10012)
    assert "accepting relocates" in change.warning
    assert edited(event_of(NORDIC2), " 10.0 ", " 10.6F").warning == ""


def test_the_catalogues_ml_still_comes_back_when_our_amplitudes_go(tmp_path):
    model, settings, event = model_of(tmp_path), load_settings(), event_of(NORDIC2)
    event = with_line(replace(event, magnitudes=(Magnitude(3.33, "L", model.agency),)), PLANE)
    assert (event.magnitude.value, text_of(event)[0][55:60]) == (3.33, " 3.3L")
    assert with_magnitude(replace(event, amplitudes=()), model, settings).magnitude == Magnitude(2.1, "L", "TST")


def test_a_typed_ml_stands_in_an_event_that_is_not_to_be_located(tmp_path):
    event = event_of(NORDIC2)
    ours = (Amplitude(code, "IAML", event.time + 20.004, 500.04, 0.3, channel="HHZ") for code in ("AAA", "DDD", "EEE"))
    event = edited(replace(event, amplitudes=tuple(ours)), "10.0  TST  3 .20 2.1L", "10.0 *TST  3 .20 4.4L").event
    assert with_magnitude(event, model_of(tmp_path), load_settings()).magnitude.value == 4.4


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("ID:20200314092653", "ID:20200314092654", 4, "ID must stay 20200314092653"),
        ("ID:20200314092653     I", "ID:20200314092653     3", 1, "ID must stay"),
        (" CCCCC", "\n" + CLASSIC[:80] + "\n CCCCC", 12, "a second event"),
        (" CCCCC", CLASSIC[:80] + "\n CCCCC", 11, "a new event seems to start"),
        (" BBB  SZ IPg", "\n BBB  SZ IPg", 9, "a blank line ends an event"),
        ("57.10", "5x.10", 7, "'5x.10', is not a number"),
        ("57.10", "   57", 7, "needs a time such as"),
        ("0926 57.10", "926 57.10", 7, "the hour in columns 19-20"),
        ("110    0.05", "110     0.05", 7, "moved to the right"),
        ("120.5", "  120", 8, "amplitude 120 needs a decimal point"),
        ("Felt in", "Felt widely in", 3, "87 columns long"),
        ("Felt in ", "Felt\tin ", 3, "tab"),
        ("Felt in Tromsø", "Felt", 3, "column 80"),
        (" 60.100", "160.100", 1, "not between -90 and 90"),
        (" 60.100", "       ", 1, "both a latitude and a longitude"),
        ("2.1LTST", "2,1LTST", 1, "magnitude"),
        ("2.4bISC1", "2.4bIS1", 1, "the 1 must stand in column 80"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        edited(event_of(CLASSIC), old, new)
    assert raised.value.line == line


SAVES = {
    "utf-8": str.encode,
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trimmed": lambda text: "\n".join(row.rstrip() for row in text.split("\n")).strip().encode(),
    "padded": lambda text: f"\n{text}\n\n".replace("\n", "  \n").encode(),
}


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
def test_however_an_editor_saves_only_the_edit_counts(tmp_path, save):
    event, draft = picked(CLASSIC), Draft.of(tmp_path, "a/b", "20200314092653-2")
    draft.start(text_of(event))
    text = draft.path.read_text("utf-8")
    draft.path.write_bytes(save(text))
    assert waiting_drafts(tmp_path, "a/b") == []
    with pytest.raises(Refusal, match="nothing changed"):
        retype(event, draft.rows())
    draft.path.write_bytes(save(text.replace("Tromsø ", "Ålesund")))
    assert waiting_drafts(tmp_path, "a/b") == ["20200314092653-2"]
    expected = format_event(event).replace(*(it.encode("latin-1") for it in ("Tromsø ", "Ålesund")))
    assert format_event(retype(event, draft.rows()).event) == expected


def test_blank_lines_after_an_event_are_no_edit():
    event = event_of(CLASSIC + "\n\n")
    with pytest.raises(Refusal, match="nothing changed"):
        retype(event, text_of(event))


def test_letters_beyond_latin_1_leave_the_type_in_byte_80():
    event = edited(event_of(CLASSIC), "Tromsø", "Москва").event
    assert event.comments == ("Felt in Москва",)
    assert format_event(event).split(b"\n")[2][79:] == b"3"


def test_what_nano_rescued_from_a_dropped_link_is_the_draft(tmp_path):
    draft = Draft.of(tmp_path, "op", "1")
    draft.start(["old"])
    draft.path.with_name(f"{draft.path.name}.save").write_text("new\n")
    assert (draft.is_waiting(), draft.rows()) == (True, ["new"])


def check_random_edit(event, chance):
    """Phase lines are dropped and reordered. The file is what was typed, and the other readings are untouched."""
    rows, shown = text_of(event), parse_event(format_event(event))
    places = sorted({it.line for it in (*shown.picks, *shown.amplitudes)})
    kept = chance.sample(places, max(len(places) - 1, 0))
    moved = dict(zip(places, kept, strict=False))
    typed = [rows[moved.get(at, at)] for at in range(len(rows)) if at in moved or at not in places]
    typed.insert(1, PLANE)
    after = retype(event, typed).event
    assert [row.rstrip() for row in text_of(after)] == [row.rstrip() for row in typed]
    assert len(event.picks) - len(after.picks) in (0, 1)
    return after


@pytest.mark.parametrize("text", [CLASSIC, NORDIC2], ids=["classic", "nordic2"])
def test_random_edits_one_after_another(text):
    for seed in range(20):
        chance, first = random.Random(seed), picked(text)
        event = check_random_edit(check_random_edit(first, chance), chance)
        assert set(event.picks) <= set(first.picks)


@needs_data
@pytest.mark.parametrize("name", ["nordic/seisan-base", "nordic/nordic2", "nordic/germany", "norway/REA"])
def test_random_edits_of_real_events(name):
    chance = random.Random(0)
    for event in events_in(DATA / name):
        assert with_line(event, PLANE).picks == event.picks
        check_random_edit(event, chance)
