"""Bytes on the disk, whatever their format: reading text as people save it, unpacking, and writing safely."""
