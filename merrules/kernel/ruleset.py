"""A ruleset: the parameters and rules that apply on one date."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import pluggy
from attrs import field, frozen

from merrules.kernel import hooks
from merrules.kernel.bundle import Bundle
from merrules.kernel.hooks import Hook, Rule
from merrules.kernel.parameters import Setting


def _read_only(entries: Mapping[str, Any]) -> Mapping[str, Any]:
    return MappingProxyType(dict(sorted(entries.items())))


@frozen(eq=False)
class Ruleset:
    """Immutable. A variation is a new ruleset, with a pluggy manager of its own."""

    bundles: tuple[Bundle, ...]
    parameters: Mapping[str, Setting] = field(converter=_read_only)
    hooks: Mapping[str, tuple[Rule, ...]] = field(converter=_read_only)
    _manager: pluggy.PluginManager = field(
        init=False, repr=False, factory=lambda: pluggy.PluginManager(hooks.PROJECT)
    )
    _callers: dict[str, list[pluggy.HookCaller]] = field(init=False, repr=False, factory=dict)

    def callers(self, hook: Hook[..., Any]) -> list[tuple[Rule, pluggy.HookCaller]]:
        """The hook's rules in the bundles' order. The first call imports their code."""
        rules = self.hooks.get(hook.name, ())
        if hook.name not in self._callers:
            self._callers[hook.name] = hooks.register(self._manager, hook, rules)
        return list(zip(rules, self._callers[hook.name], strict=True))


@frozen
class Difference:
    """A parameter or a hook that two rulesets treat differently. None: it is absent."""

    kind: str
    name: str
    before: Setting | tuple[Rule, ...] | None
    after: Setting | tuple[Rule, ...] | None


def differences(before: Ruleset, after: Ruleset) -> list[Difference]:
    """What would compute differently: a new clause for the same value or rule is no difference."""
    found = []
    for name in sorted({*before.parameters, *after.parameters}):
        old, new = before.parameters.get(name), after.parameters.get(name)
        if old is None or new is None or old.value != new.value:
            found.append(Difference("parameter", name, old, new))
    for name in sorted({*before.hooks, *after.hooks}):
        sides = before.hooks.get(name), after.hooks.get(name)
        if len({tuple((r.bundle, r.name) for r in rules or ()) for rules in sides}) > 1:
            found.append(Difference("hook", name, *sides))
    return found
