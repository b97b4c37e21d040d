"""Jobs on whole catalogues: picking or locating one, checking its inputs, and comparing two."""
