"""Travel times and hypocentres."""
