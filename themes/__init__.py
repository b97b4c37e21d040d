"""Colour themes, keymaps and style sheets, as data."""
