"""What each screen shows, as pure functions from an event to lines. `pickdeck show` prints the same lines."""
