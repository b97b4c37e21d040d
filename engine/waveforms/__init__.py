"""From archives and event files to one station's arrays."""
