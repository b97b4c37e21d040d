"""Fitting the settings to a network's reviewed picks."""
