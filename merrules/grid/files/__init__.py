"""Network files, each read as a `nodes` and a `branches` table."""

from merrules.grid.files.matpower import read_matpower
from merrules.grid.files.psse import read_psse

READERS = {".m": read_matpower, ".raw": read_psse}
