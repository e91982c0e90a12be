"""Calls a rule through pluggy. A rule that builds on another's answer is a wrapper around it."""

from collections.abc import Generator
from typing import Any, Protocol

import pluggy
from attrs import frozen

from merrules.kernel.hooks.model import Hook, Rule

PROJECT = "merrules"
hookspec, hookimpl = pluggy.HookspecMarker(PROJECT), pluggy.HookimplMarker(PROJECT)


class Question(Protocol):
    """A hook with its arguments, which can be put to any of its rules."""

    def put_to(self, rule: Rule, previous: Any = None) -> Any: ...


class Specification:
    @hookspec(firstresult=True)
    def answer(self, question: Question) -> Any:
        """The answer to one question of a procedure."""


@frozen(eq=False)
class _Plugin:
    rule: Rule

    def __dir__(self) -> list[str]:
        return ["answer"]  # pluggy inspects every name that is listed, which is slow.


class _Original(_Plugin):
    @hookimpl
    def answer(self, question: Question) -> Any:
        return question.put_to(self.rule)


class _Amendment(_Plugin):
    @hookimpl(wrapper=True)
    def answer(self, question: Question) -> Generator[None, Any, Any]:
        previous = yield
        return question.put_to(self.rule, previous)


def manager_for(hook: Hook[..., Any], rule: Rule) -> pluggy.PluginManager:
    """A pluggy manager that holds a rule, and below it the rules whose answers it builds on."""
    always = bool(hook.formula and hook.formula.needs_previous)
    stack = [rule]
    while (top := stack[-1]).displaced and (top.takes_previous or always):
        stack.append(top.displaced)
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Specification)
    manager.register(_Original(stack.pop()))
    for amendment in reversed(stack):
        manager.register(_Amendment(amendment))
    return manager
