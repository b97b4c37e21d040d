"""The text formats of SEISAN and its neighbours."""
