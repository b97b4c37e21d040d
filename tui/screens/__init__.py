"""One file a screen. The `_actions` files hold the handlers that several screens share, or that outgrew theirs."""
