"""Pickers: pure functions from one station's arrays to an onset and the curves that explain it."""
