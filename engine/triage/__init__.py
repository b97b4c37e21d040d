"""Which events and picks deserve the operator's time."""
