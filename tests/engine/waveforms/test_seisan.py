import numpy as np
import pytest
from hypothesis import given, settings

from pickdeck.engine.formats.columns import FieldError
from pickdeck.engine.formats.responses import Responses
from pickdeck.engine.magnitude.wood_anderson import response_of
from pickdeck.engine.model.errors import PickdeckError
from pickdeck.engine.model.times import midnight_of
from pickdeck.engine.waveforms.assemble import assemble
from pickdeck.engine.waveforms.faults import UNCERTAIN_TIME
from pickdeck.engine.waveforms.seisan import read_all
from support.damage import SEEDED, damaged

SAMPLES = np.random.default_rng(1).integers(-9, 10, 640)
START = midnight_of(2020, 3, 14) + 9 * 3600 + 26 * 60 + 53.25
# A geophone of 1 Hz with 4e7 counts per m/s, from column 161.
GEOPHONE = "".join(f"{value:8.1f}" for value in (1, 0.7, 100, 0, 4e5))


def header(**at):
    """A channel header, with texts put at columns: c76="G"."""
    text = f"ALFA5HH Z120  74  3 14  9 26 53.250   50.00{len(SAMPLES):7}".ljust(76) + "4"
    for column, part in ((int(key[1:]) - 1, part) for key, part in at.items()):
        text = text.ljust(column)[:column] + part + text[column + len(part) :]
    return text.ljust(1040)


def seisan(*headers, width=4, order="little", size=4):
    body = SAMPLES.astype(f"{'<' if order == 'little' else '>'}i{size}").tobytes()
    lines = [f" Tromsø{len(headers):26}".ljust(80), *[" " * 80] * max(11, 1 + (len(headers) + 2) // 3)]
    records = [line.encode("latin-1") for line in lines]
    records += [record for text in headers for record in (text.encode("latin-1"), body)]
    if width == 1:
        records = [record[at : at + 128] for record in records for at in range(0, len(record), 128)]
    marked = (record.join([len(record).to_bytes(width, order)] * 2) for record in records)
    return b"K" * (width == 1) + b"".join(marked)


@pytest.mark.parametrize(("width", "order"), [(1, "little"), (4, "little"), (4, "big"), (8, "little"), (8, "big")])
@pytest.mark.parametrize(("size", "flag"), [(4, "4"), (2, "2"), (2, " ")])
def test_every_machines_files(width, order, size, flag):
    pieces, is_damaged = read_all(seisan(*[header(c77=flag, c81="Tromsø")] * 34, width=width, order=order, size=size))
    assert (len(pieces), is_damaged) == (34, False)
    assert (pieces[-1].start, pieces[-1].rate, pieces[-1].samples.tolist()) == (START, 50, SAMPLES.tolist())


@pytest.mark.parametrize(
    ("columns", "codes"),
    [
        ({}, ".ALFA5..HHZ"),
        ({"c8": "1", "c13": "0", "c17": "N", "c20": "S"}, "NS.ALFA5.10.HHZ"),
        ({"c6": "EHZ "}, ".ALFA5..EHZ"),
        ({"c5": "\0S\0\0Z"}, ".ALFA..S Z"),
    ],
)
def test_codes(columns, codes):
    assert ".".join(read_all(seisan(header(**columns)))[0][0].codes) == codes


def test_numbers_without_a_point_a_year_without_its_century_and_an_uncertain_time():
    (piece,), _ = read_all(seisan(header(c10=" 20", c29="E 53250", c37="  50000")))
    assert (piece.start, piece.rate, piece.note) == (START, 50, UNCERTAIN_TIME)


@pytest.mark.parametrize(
    ("flag", "text", "gain"), [("G", "0.1000000E-1", 0.01), ("G", "      1000.0", 1e3), (" ", "5.", 1)]
)
def test_the_gain_factor_scales_the_samples_and_does_not_make_them_look_clipped(flag, text, gain):
    pieces, _ = read_all(seisan(header(c76=flag, c148=text)))
    recording = assemble("ALFA5", pieces, START, START + 60)
    assert recording.traces[0].samples == pytest.approx(SAMPLES * gain)
    assert recording.problems == ()


def test_a_bad_channel_or_a_lost_end_costs_only_those_channels():
    pieces, is_damaged = read_all(seisan(header(c76="G"), header(c18="13"), header(c1="GOOD "), header())[:-9])
    assert ([piece.codes.station for piece in pieces], is_damaged) == (["GOOD"], True)
    with pytest.raises(FieldError, match="gain factor in columns 148-159"):
        read_all(seisan(header(c76="G")))


def test_the_response_in_the_header_stands_in_or_overrules(tmp_path):
    def gain(**columns):
        (trace,) = assemble("ALFA5", read_all(seisan(header(**columns)))[0], START, START + 60).traces
        return response_of(trace, Responses(tmp_path)).size_at(20) / (2 * np.pi * 20)

    assert gain(c161=GEOPHONE) == pytest.approx(4e7, rel=1e-3)
    with pytest.raises(PickdeckError, match="no response in"):
        gain()
    (tmp_path / "SAC_PZs_XX_ALFA5_HHZ").write_text("ZEROS 1\nPOLES 0\nCONSTANT 1e9\n")
    assert gain(c161=GEOPHONE) == pytest.approx(1e9)
    assert gain(c161=GEOPHONE, c79="F") == pytest.approx(4e7, rel=1e-3)
    (tmp_path / "SAC_PZs_XX_ALFA5_HHZ").write_text("ZEROS 1\nPOLES 0\n")
    with pytest.raises(PickdeckError, match="no CONSTANT"):
        gain(c161=GEOPHONE)


@settings(SEEDED, max_examples=300)
@given(data=damaged(seisan(header(c76="G", c148="2.5", c161=GEOPHONE))))
def test_damage_gives_pieces_or_our_own_error(data):
    try:
        assert len(read_all(data)[0]) <= 1
    except FieldError as error:
        assert str(error)
