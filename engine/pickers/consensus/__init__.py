"""The default picker. It gives every time near the guide a probability, and picks where that gathers.

`search` says which times are likely beforehand, `features` measures the waveform at each, the fitted `ranker` turns
the measures into odds, and `onsets` reads picks and their confidence off the result.
"""

from .picker import pick_p, pick_s

__all__ = ["pick_p", "pick_s"]
