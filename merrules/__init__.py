"""A rule engine for the Central American regional electricity market (MER).

The verbs here are those of the command line. Rule authors import `merrules.api` instead.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from merrules.verbs import *  # noqa: F403

__version__ = "1.2.0"
__all__ = [  # noqa: F405
    "InputError", "Result", "assess", "demo", "diff", "example", "explain", "import_files",
    "list_bundles", "new", "run", "show", "sweep", "test", "trial", "validate", "verify",
    "workbook",
]  # fmt: skip

# In a checkout, plugins/, regulations/ and schemas/ lie beside the package, not in it.
if not Path(__file__).with_name("plugins").is_dir():
    __path__.append(str(Path(__file__).parents[1]))  # noqa: F405


def __getattr__(name: str) -> Any:
    # The verbs load numerical libraries, which `merrules --help` must not wait for.
    if name in __all__:
        return getattr(import_module("merrules.verbs"), name)
    raise AttributeError(f"module 'merrules' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
