"""All fitting of the default picker's ranker: from scratch in rebuild.py, and to one network in adapt.py."""
