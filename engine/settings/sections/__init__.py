"""The parameters, one module per table of pickdeck.toml."""
