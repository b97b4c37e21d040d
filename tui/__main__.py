"""`python -m pickdeck.tui` is the `pickdeck` command."""

from .cli import main

if __name__ == "__main__":
    main()
