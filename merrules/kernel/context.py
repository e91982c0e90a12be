"""One run's use of its rules: calling them, and keeping the trace and the notices."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, Generic

from attrs import Factory, define, evolve, frozen

from merrules.kernel.bundle import code
from merrules.kernel.errors import Fault, InputError, UnknownNameError, UnsolvedError, suggest
from merrules.kernel.hooks.copies import Copies
from merrules.kernel.hooks.model import PREVIOUS, Hook, P, Params, R, Rows, Rule
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import Notice, Text, text_of, tr

if TYPE_CHECKING:
    from merrules.kernel.formulas.evaluation import Evaluator

NOT_CLEARED = "not_cleared"
_SCOPES = code.deferred("merrules.bundles.scopes", "in_a_run")


@define
class Use:
    """What a run asked of one ruleset. Nothing else in that ruleset can have moved the results."""

    days: set[date] = Factory(set)
    hooks: dict[str, str] = Factory(dict)
    reads: dict[Rule | None, set[str]] = Factory(dict)

    @property
    def parameters(self) -> set[str]:
        return set().union(*self.reads.values())


@define
class Journal:
    """The notices of a run, each once and in order, and its use of each ruleset.

    `workings` has a table for each time a formula ran. `cache` keeps answers that are asked for
    a row at a time.
    """

    notices: dict[Notice, None] = Factory(dict)
    uses: dict[Ruleset, Use] = Factory(dict)
    workings: list[Any] = Factory(list)
    cache: dict[object, Any] = Factory(dict)

    def keep_notices(self, count: int) -> None:
        """Drop all notices after the first `count`, because their work will be redone."""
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
            raise UnknownNameError(
                tr("No bundle in force gives the parameter '{name}'. {hint}", name=name, hint=hint)
            )
        return self.ruleset.parameters[name].value

    def __iter__(self) -> Iterator[str]:
        return iter(self.ruleset.parameters)

    def __len__(self) -> int:
        return len(self.ruleset.parameters)


@frozen(eq=False)
class _Overlay(Mapping[str, Any]):
    makers: Mapping[str, Callable[[], Any]]
    below: Mapping[str, Any]
    _made: dict[str, Any] = Factory(dict)

    def __getitem__(self, name: str) -> Any:
        if name in self.makers and name not in self._made:
            self._made[name] = self.makers[name]()
        return self._made[name] if name in self.makers else self.below[name]

    def __contains__(self, name: object) -> bool:
        return name in self.makers or name in self.below

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.below, *self.makers]))

    def __len__(self) -> int:
        return sum(1 for _ in self)


@frozen
class Context:
    """What a procedure is given beside its case: the rules of `day`, and a journal.

    `shared` is a cache that lasts across the runs of one part of a case under different rules.
    `responses` is empty unless the agents are responding to a change, and then has each cue.
    `scopes` says what a formula may name, since the kernel knows no table's schema.
    """

    rules_on: Callable[[date], Ruleset]
    day: date
    journal: Journal = Factory(Journal)
    left_out: frozenset[str] = frozenset()
    tables: Mapping[str, Any] = Factory(dict)
    shared: dict[Any, Any] = Factory(dict)
    responses: Mapping[str, Any] = Factory(dict)
    scopes: Callable[..., Any] = _SCOPES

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
        return [Call(self, hook, rule) for rule in self.ruleset.hooks.get(hook.name, ())]

    def rule(self, hook: Hook[P, R]) -> "Call[P, R]":
        """The one rule of a hook."""
        calls = self.rules(hook)
        if len(calls) != 1:
            message = tr(
                "The hook {hook} needs exactly one rule, and has {count} on {day}."
            ).filled(hook=hook.name, count=len(calls), day=self.day)
            raise InputError(message)
        return calls[0]

    def seeing(self, tables: Mapping[str, Callable[[], Any]]) -> "Context":
        """A context whose formulas read these tables too. Each is made only if one does."""
        return evolve(self, tables=_Overlay(tables, self.tables))

    def evaluator(self, rule: Rule, rows: Rows | str, *, monthly: bool = False) -> "Evaluator":
        """What works out a rule's formulas, on a hook's rows or on those of a table."""
        from merrules.kernel.formulas.evaluation import Evaluator  # It loads polars.

        own = Rows(rows, {}, "number", monthly=monthly) if isinstance(rows, str) else rows
        return Evaluator(rule, self._params(rule), self, own)

    def notify(self, code: str, subject: str, en: str | Text, es: str = "") -> None:
        message = en if isinstance(en, Text) else Text(en, es)
        self.journal.notices[Notice(code, subject, message)] = None

    def attempt(self, subject: str, name: Text, work: Callable[[], R]) -> R | None:
        """Do one period's or month's work. If it has no answer, give a notice and return None."""
        if subject in self.left_out:
            return None
        said = len(self.journal.notices)
        try:
            return work()
        except UnsolvedError as error:
            self.journal.keep_notices(said)
            message = tr("{name} cannot be solved: {error}.", name=name, error=text_of(error))
            self.notify(NOT_CLEARED, subject, message)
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

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        given = dict(zip(self.hook.arguments, args, strict=False)) | kwargs
        manager = self.context.ruleset.manager(self.hook, self.rule)
        answer: R = manager.hook.answer(question=_Question(self.context, self.hook, given))
        return answer


@frozen
class _Question:
    context: Context
    hook: Hook[..., Any]
    given: Mapping[str, Any]

    def put_to(self, rule: Rule, previous: Any = None) -> Any:
        """Ask one rule, and check its answer."""
        try:
            answer = (self._formula if rule.formulas else self._python)(rule, previous)
            if answer is None:
                raise TypeError(
                    tr("it returned nothing, and {hook} needs an answer", hook=self.hook.name)
                )
        except (InputError, UnsolvedError, MemoryError):
            raise
        except Exception as error:
            raise code.blame(error, rule.source, tr("the rule {rule}", rule=rule.name)) from error
        try:
            return self.hook.check(answer, self.given) if self.hook.check else answer
        except ValueError as error:
            message = tr("the rule {rule} gave a wrong answer to {hook}: {error}.").filled(
                rule=rule.name, hook=self.hook.name, error=error
            )
            raise InputError(Fault(message, str(rule.source.path), rule.source.line)) from None

    def _python(self, rule: Rule, previous: Any) -> Any:
        function, names = self.context.ruleset.function(rule)
        offered = {**self.given, PREVIOUS: previous}
        arguments = {name: offered[name] for name in names if name in offered}
        always = {"params": self.context._params(rule), "notify": self.context.notify}
        services = {name: always[name] for name in names if name in always}
        if rule.built_in:
            return function(**arguments, **services)
        copies = Copies()
        return copies.restored(function(**copies.of(arguments), **services))

    def _formula(self, rule: Rule, previous: Any) -> Any:
        if not (rows := self.hook.formula) or not rows.serve:
            raise TypeError(tr("{hook} takes no formula", hook=self.hook.name))
        below = Call(self.context, self.hook, rule.displaced) if rule.displaced else None
        formula = evolve(self.context.evaluator(rule, rows), below=below)
        return rows.serve(formula=formula, previous=previous, **self.given)
