"""Network files, each read as a `nodes` and a `branches` table."""

from merrules.grid.files.matpower import read_matpower

READERS = {".m": read_matpower}
