"""Hooks, which a procedure declares, and rules, which serve them."""

import inspect
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, Generic, ParamSpec, Protocol, TypeVar

import pluggy
from attrs import frozen

from merrules.kernel import code
from merrules.kernel.errors import Fault, InputError

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

PROJECT = "merrules"
ALWAYS_OFFERED = ("params", "notify")

Params = Mapping[str, Any]


class Notify(Protocol):
    """Gives a notice: a code, what it is about, and the message in English and Spanish."""

    def __call__(self, code: str, subject: str, en: str, es: str = "") -> None: ...


@frozen
class Hook(Generic[P, R]):
    """A question that a procedure asks of its rules."""

    name: str
    signature: Callable[P, R]
    many: bool
    gives: str
    arguments: tuple[str, ...]


@frozen
class Rule:
    """A rule as a ruleset holds it: `bundle` has its code, `chosen_by` put it on the hook."""

    hook: str
    name: str
    bundle: str
    clause: str
    chosen_by: str
    source: code.Source


def cite(*rules: Rule) -> str:
    """The bundles and clauses that chose these rules. A borrowed rule may cite its own bundle."""
    cited = (
        r.clause if r.clause.startswith(f"{r.bundle} ") else f"{r.chosen_by} {r.clause}".strip()
        for r in rules
    )
    return "; ".join(dict.fromkeys(cited))


def hook(
    name: str, *, many: bool = False, gives: str = ""
) -> Callable[[Callable[P, R]], Hook[P, R]]:
    """Declare a hook by its signature and docstring.

    One rule serves it, or with `many` an ordered list, which may be empty. `gives` names the
    results that it decides, for the trace.
    """

    def declare(signature: Callable[P, R]) -> Hook[P, R]:
        return Hook(name, signature, many, gives, tuple(inspect.signature(signature).parameters))

    return declare


def rule(hook: str) -> Callable[[F], F]:
    """Offer a function as a rule for a hook. It applies only where a bundle's YAML names it.

    It takes, by name, any of the hook's arguments, `params` and `notify`.
    """
    return pluggy.HookimplMarker(PROJECT)(specname=hook)


def register(
    manager: pluggy.PluginManager, hook: Hook[..., Any], rules: tuple[Rule, ...]
) -> list[pluggy.HookCaller]:
    """Put a hook and its rules in a manager, and give a caller for each rule by itself."""

    def specification() -> None: ...

    # pluggy reads the names of the arguments from the code object.
    names = (*hook.arguments, *ALWAYS_OFFERED)
    specification.__code__ = specification.__code__.replace(
        co_argcount=len(names), co_nlocals=len(names), co_varnames=names
    )
    specifications = ModuleType(hook.name)
    vars(specifications)[hook.name] = pluggy.HookspecMarker(PROJECT)(specification)
    manager.add_hookspecs(specifications)
    plugins = [_plugin(manager, chosen) for chosen in rules]
    manager.check_pending()
    return [
        manager.subset_hook_caller(hook.name, [other for other in plugins if other is not plugin])
        for plugin in plugins
    ]


def _plugin(manager: pluggy.PluginManager, chosen: Rule) -> object:
    plugin = ModuleType(chosen.name)
    vars(plugin)["serve"] = getattr(code.execute(chosen.source), chosen.name)
    try:
        manager.register(plugin, f"{chosen.bundle}/{chosen.name} on {chosen.hook}")
    except pluggy.PluginValidationError as error:
        raise InputError(Fault(str(error), str(chosen.source.path))) from None
    return plugin
