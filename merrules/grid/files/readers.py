"""Network files, each read as a `nodes` and a `branches` table."""

from merrules.kernel.bundle.code import deferred

READERS = {
    ".m": deferred(f"{__package__}.matpower", "read_matpower"),
    ".raw": deferred(f"{__package__}.psse", "read_psse"),
}
