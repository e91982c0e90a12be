"""A ruleset: the parameters and rules that apply on one date."""

import inspect
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import pluggy
from attrs import field, frozen

from merrules.kernel.bundle import code
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.parameters import Setting
from merrules.kernel.hooks.calling import manager_for
from merrules.kernel.hooks.model import Hook, Rule

Function = tuple[Callable[..., Any], list[str]]


def _read_only(entries: Mapping[str, Any]) -> Mapping[str, Any]:
    return MappingProxyType(dict(sorted(entries.items())))


@frozen(eq=False)
class Ruleset:
    """The parameters and rules of one date. It is immutable, so a variation is a new ruleset."""

    bundles: tuple[Bundle, ...]
    parameters: Mapping[str, Setting] = field(converter=_read_only)
    hooks: Mapping[str, tuple[Rule, ...]] = field(converter=_read_only)
    _managers: dict[Rule, pluggy.PluginManager] = field(init=False, repr=False, factory=dict)
    _functions: dict[Rule, Function] = field(init=False, repr=False, factory=dict)

    def manager(self, hook: Hook[..., Any], rule: Rule) -> pluggy.PluginManager:
        if rule not in self._managers:
            self._managers[rule] = manager_for(hook, rule)
        return self._managers[rule]

    def function(self, rule: Rule) -> Function:
        """A Python rule, with the names of its arguments. The first call imports its code."""
        if rule not in self._functions:
            function = getattr(code.execute(rule.source), rule.name)
            taken = inspect.signature(function).parameters.values()
            self._functions[rule] = function, [p.name for p in taken if p.default is p.empty]
        return self._functions[rule]


@frozen
class Difference:
    """A parameter or a hook that differs between two rulesets. None means that it is absent."""

    kind: str
    name: str
    before: Setting | tuple[Rule, ...] | None
    after: Setting | tuple[Rule, ...] | None


def differences(before: Ruleset, after: Ruleset) -> list[Difference]:
    """List what would compute differently. A new clause alone is not a difference."""
    found = []
    for name in sorted({*before.parameters, *after.parameters}):
        old, new = before.parameters.get(name), after.parameters.get(name)
        if old is None or new is None or old.value != new.value:
            found.append(Difference("parameter", name, old, new))
    for name in sorted({*before.hooks, *after.hooks}):
        sides = before.hooks.get(name), after.hooks.get(name)
        if len({tuple(r.identity for r in rules or ()) for rules in sides}) > 1:
            found.append(Difference("hook", name, *sides))
    return found
