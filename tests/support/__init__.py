"""Data and builders that several tests share."""

import os
from pathlib import Path

import pytest

from pickdeck.engine.location.hyp import find_hyp

DATA = Path(os.environ.get("PICKDECK_DATA", Path(__file__).parents[3] / "shared" / "data"))
REAL_HYP = find_hyp(None)

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the public data sets (set PICKDECK_DATA)")
needs_hyp = pytest.mark.skipif(REAL_HYP is None, reason="needs SEISAN's hyp on PATH or under SEISAN_TOP")
