"""EOR's daily predispatch publication, read as the tables of a case."""
