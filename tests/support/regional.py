"""A made-up regional network and one event on it, as text, for tests that change a line and locate."""

from pickdeck.engine.pipeline.stages import Pipeline
from pickdeck.engine.settings import load_settings
from support.samples import event_of

STATIONS = """\
RESET TEST(02)=500.0

  ADA 47 6.00N  8 9.00E 450
  BOR 4648.00N  733.00E1200
  CIM 4736.00N  830.00E 300
  DUN 4612.00N  848.00E2100
  ERL 4818.00N  654.00E 600
  FAL 4530.00N  630.00E 800
  GAU 4712.00N 1054.00E1500

   5.2     0.0
   6.0     4.0
   6.7    18.0       B
   8.0    33.0       N
   8.2    70.0

10.0 1100.2200. 1.73
TST
"""
EVENT = """\
 2022  5 6 0708  9.0 L  47.020   8.030  6.0  TST                               1
 STAT SP IPHASW D HRMM SECON CODA AMPLIT PERI AZIMU VELO AIN AR TRES W  DIS CAZ7
 ADA  HZ  P        7 8 13.29
 ADA  HZ  S        7 8 15.79
 BOR  HZ  Pg       7 8 17.30
 BOR  HZ  Sg       7 8 22.84
 CIM  HZ  P        7 8 23.20
 CIM  HZ  S   1    7 8 32.85
 DUN  HZ  Pg       7 8 28.76
 DUN  HZ  Sg       7 8 42.20
 ERL  HZ  Pn       7 8 36.46
 ERL  HZ  Pg       7 8 38.26
 ERL  HZ  Sg       7 8 58.88
 FAL  HZ  Pn       7 8 41.05
 FAL  HZ  Sn  2    7 9  3.76
 GAU  HZ  Pn       7 8 43.37
 GAU  HZ  Pg       7 8 47.39
 GAU  HZ  Sg       7 9 14.69
 ADA  HZ  IAML     7 8 16.00       900.0 0.25
 BOR  HZ  IAML     7 8 25.00       300.0 0.25
 CIM  HZ  IAML     7 8 35.00      2500.0 0.25
"""


def edited(text, *changes):
    """Each change is an old and a new text, or a line to put first."""
    for change in changes:
        old, new = ("", change + "\n") if isinstance(change, str) else change
        assert old in text
        text = text.replace(old, new, 1)
    return text


def write_case(folder, stations=(), event=()):
    (folder / "STATION0.HYP").write_text(edited(STATIONS, *stations))
    text = "".join(f"{line:80}\n" for line in [*edited(EVENT, *event).splitlines(), ""])
    (folder / "event.nor").write_text(text)
    return event_of(text)


def pipeline_in(folder, locator="builtin", **settings):
    return Pipeline(load_settings(overrides={"stations": folder / "STATION0.HYP", "locator": locator, **settings}))


def located_in(folder, stations=(), event=(), locator="builtin"):
    given = write_case(folder, stations, event)
    return pipeline_in(folder, locator).locate(given)


def reset(number, value):
    return f"RESET TEST({number})={value}"


def without(*codes):
    """The changes that take these stations' readings out of the event."""
    return [(line + "\n", "") for line in EVENT.splitlines() if line[1:4] in codes]
