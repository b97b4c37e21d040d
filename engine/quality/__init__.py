"""Checks that decide how far a pick can be trusted."""
