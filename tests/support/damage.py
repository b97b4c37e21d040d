"""Random damage to files, for the parsers' property tests."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

SEEDED = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
_TOKENS = [
    *(bytes([byte]) for byte in b"019 .-*:,\n\r\t\0\xff\xb2EHIP"),
    b"",
    b"\n\n",
    b"nan",
    b"9e99",
    b"1e999",
    b"0.0",
]


@st.composite
def damaged(draw, data):
    """The bytes with a few stretches overwritten, inserted or cut out."""
    rng = draw(st.randoms(use_true_random=True))
    for _ in range(rng.randint(1, 5)):
        at, token = rng.randrange(len(data) + 1), rng.choice(_TOKENS) * rng.choice([1, 1, 1, 2, 6])
        data = data[:at] + token + data[at + rng.choice([len(token)] * 5 + [0, 1, 81, 500]) :]
    return data
