"""Each procedure's tables, hooks and order of steps.

A procedure's `hooks` module imports no numerical library, so that bundles validate quickly. Its
`steps` module holds `PROCEDURE`.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from merrules.kernel.hooks import Hook

if TYPE_CHECKING:
    from merrules.studies.procedure import Procedure

NAMES = tuple(module.name for module in iter_modules(__path__) if module.ispkg)


def hooks_of(name: str) -> tuple[Hook[..., Any], ...]:
    declared = vars(import_module(f"{__name__}.{name}.hooks")).values()
    return tuple(hook for hook in declared if isinstance(hook, Hook))


def all_hooks() -> list[Hook[..., Any]]:
    return [hook for name in NAMES for hook in hooks_of(name)]


def built_in(name: str) -> "Procedure":
    procedure: Procedure = import_module(f"{__name__}.{name}.steps").PROCEDURE
    return procedure
