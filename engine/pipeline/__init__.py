"""One event from rough to refined. Start at `Pipeline.propose` in stages.py; the other files are its stages."""
