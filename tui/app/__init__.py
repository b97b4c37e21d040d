"""The running console: its stack of screens, Textual, and the terminal's bytes."""
