"""Wood-Anderson amplitudes and local magnitude."""
