"""One run's use of its rules: calling them, and keeping the trace and the notices."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import Any, Generic

import pluggy
from attrs import Factory, define, evolve, frozen

from merrules.kernel import code
from merrules.kernel.errors import InputError, UnsolvedError, suggest
from merrules.kernel.hooks import Hook, P, Params, R, Rule
from merrules.kernel.ruleset import Ruleset
from merrules.kernel.text import Notice, Text

NOT_CLEARED = "not_cleared"


@define
class Use:
    """What one ruleset was asked during a run. Nothing else in it can have moved the results."""

    days: set[date] = Factory(set)
    hooks: dict[str, str] = Factory(dict)
    reads: dict[Rule | None, set[str]] = Factory(dict)

    @property
    def parameters(self) -> set[str]:
        return set().union(*self.reads.values())


@define
class Journal:
    """The notices of a run, each once and in order, and its use of each ruleset."""

    notices: dict[Notice, None] = Factory(dict)
    uses: dict[Ruleset, Use] = Factory(dict)

    def keep_notices(self, count: int) -> None:
        """Withdraw the later ones, when the work that gave them is to be redone."""
        while len(self.notices) > count:
            self.notices.popitem()


@frozen(eq=False)
class _Reading(Mapping[str, Any]):
    ruleset: Ruleset
    read: set[str]

    def __getitem__(self, name: str) -> Any:
        self.read.add(name)
        if name not in self.ruleset.parameters:
            hint = suggest(name, self.ruleset.parameters)
            raise _UnknownParameterError(f"No bundle in force gives the parameter '{name}'. {hint}")
        return self.ruleset.parameters[name].value

    def __iter__(self) -> Iterator[str]:
        return iter(self.ruleset.parameters)

    def __len__(self) -> int:
        return len(self.ruleset.parameters)


class _UnknownParameterError(InputError, KeyError):
    pass


@frozen
class Context:
    """What a procedure is given beside its case: the rules of `day`, and a journal."""

    rules_on: Callable[[date], Ruleset]
    day: date
    journal: Journal = Factory(Journal)
    left_out: frozenset[str] = frozenset()

    @property
    def ruleset(self) -> Ruleset:
        return self.rules_on(self.day)

    @property
    def params(self) -> Params:
        return self._params(None)

    def by_rules(self, days: Iterable[date]) -> list[tuple[list[date], "Context"]]:
        """The days in groups that share their rules, each group with its own context."""
        groups: dict[Ruleset, list[date]] = {}
        for day in sorted(days):
            groups.setdefault(self.rules_on(day), []).append(day)
        for ruleset, group in groups.items():
            self.journal.uses.setdefault(ruleset, Use()).days.update(group)
        return [(group, evolve(self, day=group[0])) for group in groups.values()]

    def rules(self, hook: Hook[P, R]) -> list["Call[P, R]"]:
        """The rules of a hook that takes many, in the order that the bundles give."""
        self._use().hooks[hook.name] = hook.gives
        return [Call(self, hook, rule, caller) for rule, caller in self.ruleset.callers(hook)]

    def rule(self, hook: Hook[P, R]) -> "Call[P, R]":
        """The one rule of a hook."""
        calls = self.rules(hook)
        if len(calls) != 1:
            raise InputError(
                f"The hook {hook.name} needs exactly one rule, and has {len(calls)} on {self.day}."
            )
        return calls[0]

    def notify(self, code: str, subject: str, en: str, es: str = "") -> None:
        self.journal.notices[Notice(code, subject, Text(en, es))] = None

    def attempt(self, subject: str, name: Text, work: Callable[[], R]) -> R | None:
        """One period's or month's work. If it has no answer, say so and let the others go on."""
        if subject in self.left_out:
            return None
        said = len(self.journal.notices)
        try:
            return work()
        except UnsolvedError as error:
            self.journal.keep_notices(said)
            en, es = f"{name.en} cannot be solved", f"{name.es} no tiene solución"
            self.notify(NOT_CLEARED, subject, f"{en}: {error}.", f"{es}: {error}.")
            return None

    def _use(self) -> Use:
        use = self.journal.uses.setdefault(self.ruleset, Use())
        use.days.add(self.day)
        return use

    def _params(self, rule: Rule | None) -> Params:
        return _Reading(self.ruleset, self._use().reads.setdefault(rule, set()))


@frozen
class Call(Generic[P, R]):
    """A rule, ready to be called with its hook's arguments."""

    context: Context
    hook: Hook[P, R]
    rule: Rule
    caller: pluggy.HookCaller

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        given = dict(zip(self.hook.arguments, args, strict=False)) | kwargs
        params = self.context._params(self.rule)
        try:
            answers: list[R] = self.caller(params=params, notify=self.context.notify, **given)
            if not answers:
                raise TypeError(f"it returned nothing, and {self.hook.name} needs an answer")
        except (InputError, UnsolvedError, MemoryError):
            raise
        except Exception as error:
            raise code.blame(error, self.rule.source, f"the rule {self.rule.name}") from error
        return answers[0]
