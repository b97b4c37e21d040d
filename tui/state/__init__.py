"""Where the operator is, the workers that serve them, and their keymap and theme."""
