"""Sizes past which input is refused. Each lies far above real use."""

LINE_LENGTH = 10_000
EVENT_LINES = 20_000
EVENT_BYTES = 4_000_000
TEXT_FILE_BYTES = 50_000_000
LAYERS = 150  # As in hyp.
NESTING = 32
WINDOW_SECONDS = 14_400.0
WINDOW_SAMPLES = 20_000_000
