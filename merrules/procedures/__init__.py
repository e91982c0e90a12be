"""Each procedure's tables, hooks and order of steps.

A procedure's `hooks` module imports no numerical library, so that bundles validate quickly. Its
`steps` module holds `PROCEDURE`.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from merrules.kernel.bundle.code import Deferred, deferred
from merrules.kernel.hooks.model import Hook
from merrules.kernel.text import tr

# Each procedure also answers to the Spanish of its name.
_NAMES = (
    tr("auction"),
    tr("billing"),
    tr("congestion"),
    tr("deviations"),
    tr("equivalence"),
    tr("market"),
    tr("predispatch"),
)
NAMES = tuple(name.en for name in _NAMES)
# What a formula's row gains wherever it has an injection node and a withdrawal node.
AREA_COLUMNS = {"injection_area": "text", "withdrawal_area": "text"}
AREA_STAND_INS = {"from_area": "injection_area", "to_area": "withdrawal_area"}

INVENTED = tr(
    "This example is shaped like the real region, but its impedances, limits, "
    "agents, offers and prices are invented."
)

CALIBRATED = tr(
    "In this example year the nodes, the routes of the lines, the monthly transfer limits, the "
    "demand and the seasons come from published reports. The impedances, ratings, agents, offers, "
    "bids, contracts and outages are invented. The offers are calibrated to the regional "
    "operator's forecast of prices and exports for 2026, so a run that matches that forecast "
    "validates nothing."
)

months_sold = deferred(f"{__name__}.shared.validity", "months")


def hooks_of(name: str) -> tuple[Hook[..., Any], ...]:
    declared = vars(import_module(f"{__name__}.{name}.hooks"))
    own = (hook for hook in declared.values() if isinstance(hook, Hook))
    return *own, *(hook for step in declared.get("STEPS", ()) for hook in hooks_of(step))


def steps_from(hook: str) -> tuple[str, ...]:
    """The procedure that declares a hook, and those that a chain of steps runs after it."""
    modules = {name: vars(import_module(f"{__name__}.{name}.hooks")) for name in NAMES}
    for name, declared in modules.items():
        if any(isinstance(each, Hook) and each.name == hook for each in declared.values()):
            chains = [
                steps for each in modules.values() if name in (steps := each.get("STEPS", ()))
            ]
            return name, *(step for steps in chains for step in steps[steps.index(name) + 1 :])
    return ()


def parts_of(name: str) -> dict[str, Any]:
    """The fields of a `Procedure` that its folder's modules give. A run imports none of them."""
    folder = f"{__name__}.{name}"
    has_effects = find_spec(f"{folder}.effects") is not None
    has_year = find_spec(f"{folder}.year") is not None
    return {
        "name": name,
        "hooks": hooks_of(name),
        "example": deferred(f"{folder}.example", "tables"),
        "remark": INVENTED,
        "example_year": deferred(f"{folder}.year.case", "Tables") if has_year else None,
        "year_remark": CALIBRATED,
        "audits": Deferred(f"{folder}.audit", "AUDITS"),
        "subjects": Deferred(f"{folder}.explanation", "SUBJECTS"),
        "charts": deferred(f"{folder}.charts", "sections"),
        "surplus": deferred(f"{folder}.surplus", "terms"),
        "effects": deferred(f"{folder}.effects", "of_side") if has_effects else None,
    }
