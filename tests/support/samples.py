"""Small made-up files in SEISAN's formats, and the ways in which people save them."""

import codecs
from pathlib import Path

import obspy

from pickdeck.engine.formats.nordic import parse_event, scan
from pickdeck.engine.formats.station0 import read_station_file
from pickdeck.engine.model.errors import PickdeckError

OBSPY = Path(obspy.__file__).parent


def _in_80_columns(text):
    return "".join(f"{line:80}\n" for line in text.splitlines())


CLASSIC = _in_80_columns("""\
 2020  314 0926 53.6 L  60.100   5.200 10.0  TST  3 0.2 2.1LTST 2.3CTST 2.4bISC1
 GAP=120        0.40       1.1     1.2  2.3 -0.3384E+00  0.1270E+01  0.1667E+01E
 Felt in Tromsø                                                                3
 ACTION:NEW 20-03-14 10:00 OP:ab   STATUS:               ID:20200314092653     I
 2020-03-14-0926-30S.TEST__009                                                 6
 STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7
 AAA  HZ IP       0926 57.10   45                        110    0.0510 15.8 315
 AAA  HN ES   2   0926 59.70       120.5 0.20            110   -0.10 5 15.8 315
 BBB  SZ IPg  1 C  927  0.00
 BBB  SZ  IAML     927  6.25        88.1 0.31
 CCCCCBZ2EPKiKP    927  4.50

""")
NORDIC2 = _in_80_columns("""\
 2020 0314 0926 53.6 LQ 60.100   5.200 10.0  TST  3 .20 2.1LTST                1
 2020  314  926 53.612  60.10012    5.20034   10.021  0.204 TST                H
 ACTION:UP  20-03-14 10:00 OP:ab   STATUS:               ID:20200314092654     I
 STAT COM NTLO IPHASE   W HHMM SS.SSS   PAR1  PAR2 AGA OPE  AIN  RES W  DIS CAZ7
 AAA  HHZ XX00 IP         0926 57.100      C       TST ab 110.0 0.0510 15.8 315
 AAA  HHZ XX00  END       0927 42.100   45.0       TST ab              15.8 315
 AAA  HHZ XX00  BAZ-P     0926 57.100  135.0   6.1 TST ab        -2.0  15.8 315
 AAA  HHN XX00 ES       2 0926 59.700              TST ab 110.0-0.10 5 15.8 315
 BBB  SHZ XX   IPg      1A0927 00.000
 BBB  SHZ XX    IAML      0927 06.250   88.1  0.31 TST ab       0.00

""")
STATIONS = """\
RESET TEST(02)=500.0
RESET TEST(11)=99.0
RESET TEST(56)=1.0

  AAA 6012.00N  5 0.00E 100
  BBB 6018.00N  545.00E 250  0.10 0.20 0.30
 CCCCC5936.00N  530.00E   0
  DDD 5957.00N  424.00E  20
  EEE 6033.00N  509.00E 700

  6.2      0.0
  6.6     12.0       B
  8.05    31.0       N

10.0 1100.2200. 1.74
TST
"""

SAVED = {
    "latin-1": lambda text: text.encode("latin-1"),
    "utf-8": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode("latin-1"),
    "crlf twice converted": lambda text: text.replace("\n", "\r\r\n").encode("latin-1"),
    "cr": lambda text: text.replace("\n", "\r").encode("latin-1"),
    "trimmed": lambda text: "\n".join(line.rstrip() for line in text.split("\n")).encode(),
    "padded": lambda text: "\n".join(line.ljust(90) for line in text.split("\n")).encode("latin-1"),
    "no last line end": lambda text: text.rstrip().encode("latin-1"),
    "blank lines around": lambda text: f"\n\n{text}\n\n\n".encode("latin-1"),
    "double-spaced": lambda text: text.replace("\n", "\n\n").encode("latin-1"),
    "dos end of file": lambda text: text.encode("latin-1") + b"\x1a",
}


def event_of(text):
    return parse_event(text.encode("latin-1"))


def events_in(path):
    return [entry.load() for entry in scan(path)]


def model_of(folder, text=STATIONS):
    path = folder / "STATION0.HYP"
    path.write_text(text)
    return read_station_file(path)


def why_no_response(responses, codes, time):
    """What `find` would raise, or nothing."""
    try:
        responses.find(codes, time)
    except PickdeckError as error:
        return str(error)
    return ""
