"""The procedures that can be run: the package's list, and those that bundles bring."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from merrules.kernel.bundle import code
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.errors import InputError, suggest
from merrules.kernel.hooks.model import Hook
from merrules.kernel.text import tr
from merrules.procedures import NAMES, hooks_of, steps_from

if TYPE_CHECKING:
    from merrules.bundles.procedure import Procedure

__all__ = ["NAMES", "all_hooks", "built_in", "find", "steps_from"]


def all_hooks() -> list[Hook[..., Any]]:
    return list(dict.fromkeys(hook for name in NAMES for hook in hooks_of(name)))


def built_in(name: str) -> "Procedure":
    return find(name, Catalogue())


def find(name: str, catalogue: Catalogue) -> "Procedure":
    """Find a procedure by name. If a bundle brings it, this runs that bundle's Python."""
    from merrules.bundles.procedure import Procedure

    homes = {own: [f"merrules.procedures.{own}.steps"] for own in NAMES}
    owners = {brought: bundle for bundle in catalogue for brought in bundle.procedures}
    if name not in homes.keys() | owners.keys():
        message = tr("There is no procedure '{name}'. {hint}").filled(
            name=name, hint=suggest(name, [*homes, *owners])
        )
        raise InputError(message)
    bundle = owners.get(name)
    modules = map(code.execute, code.sources(bundle)) if bundle else map(import_module, homes[name])
    for module in modules:
        for found in vars(module).values():
            if isinstance(found, Procedure) and found.name == name:
                return found
    message = tr("its Python defines no Procedure named '{name}'.", name=name)
    raise InputError(owners[name].fault(("procedures",), message))
