"""The console: its state, its workers and its Textual app."""
