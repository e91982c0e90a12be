"""What `validate` checks: bundles, and the plans among its files."""

from collections.abc import Sequence
from pathlib import Path

from merrules.bundles import inspection
from merrules.bundles.choose import Paths
from merrules.bundles.loading import read_yaml
from merrules.kernel.errors import Fault, InputError, gathering, nearest

_KEYS_OF_A_PLAN = ("options", "scenarios", "doubts")
_NEAR_ENOUGH = 0.7


def validate(paths: Sequence[Path], folders: Paths = (), run_python: bool = False) -> list[Fault]:
    plans = [path for path in paths if _is_plan(path)]
    rest = [path for path in paths if path not in plans]
    faults = inspection.validate(rest, folders, run_python) if rest or not plans else []
    for plan in plans:
        from merrules.studies.assessments.reading import read_plan  # It loads the table library.

        with gathering(faults):
            read_plan(plan, "", None, folders)
    return faults


def _is_plan(path: Path) -> bool:
    """A plan has no id, and has some key that no bundle has, even if it is misspelt."""
    try:
        data = read_yaml(path).data if path.is_file() else None
    except InputError:
        return False
    keys = data.keys() if isinstance(data, dict) and "id" not in data else ()
    return any(nearest(key, _KEYS_OF_A_PLAN, _NEAR_ENOUGH) for key in keys)
