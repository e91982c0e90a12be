"""Hooks, which a procedure declares, and rules, which serve them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, Literal, ParamSpec, Protocol, TypeVar

from attrs import evolve, field, frozen

from merrules.kernel.bundle import code
from merrules.kernel.bundle.levy import Levy
from merrules.kernel.text import Text

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

PREVIOUS = "previous"
ALWAYS_OFFERED = ("params", "notify", PREVIOUS)

Params = Mapping[str, Any]
Check = Callable[[Any, Mapping[str, Any]], Any]


class Notify(Protocol):
    """Gives a notice: a code, what it is about, and a Text or its English and Spanish."""

    def __call__(self, code: str, subject: str, en: str | Text, es: str = "") -> None: ...


@frozen(eq=False)
class Rows:
    """How a formula serves a hook: what a row is, and how its answers become the hook's.

    A row has the columns of `table`, less those that it is `without`, and `columns`, each with its
    type. With `only`, it has no others than those. `serve` takes `formula`, `previous` and the
    hook's arguments, and calls `formula` with the rows. `previous` is None unless the formula names
    it, or the hook `needs_previous`. An `order` is a number or a date, and may be blank.

    Totals run over a period's rows or, if `monthly`, a month's. `streaks` says that whole days are
    given at once, and `one_at_a_time` that `previous` is known for one row only. `stand_ins` are
    the row's columns for some of another table's. `known` are the procedure's own results so far.
    """

    table: str | None
    columns: Mapping[str, str]
    gives: Literal["number", "boolean", "order", "constraints"]
    serve: Callable[..., Any] | None = None
    needs_previous: bool = False
    without: tuple[str, ...] = ()
    only: tuple[str, ...] | None = None
    monthly: bool = False
    streaks: bool = False
    one_at_a_time: bool = False
    stand_ins: Mapping[str, str] = field(factory=dict)
    known: tuple[str, ...] = ()

    @property
    def answer(self) -> str:
        """The kind of value that a formula must give."""
        return "number" if self.gives == "constraints" else self.gives

    @property
    def previous(self) -> str:
        """The type of `previous`, or nothing for rows that serve no hook."""
        return "" if self.serve is None else "boolean" if self.gives == "boolean" else "number"

    def in_groups(self, columns: Sequence[str]) -> "Rows":
        """The rows of a constraint's `at_most`: a month's groups, with these columns."""
        dated = {**self.columns, "month": "month"}
        return evolve(self, columns=dated, only=(*columns, "month"))


@frozen(eq=False)
class Hook(Generic[P, R]):
    """A question that a procedure asks of its rules."""

    name: str
    signature: Callable[P, R]
    many: bool
    gives: str
    arguments: tuple[str, ...]
    check: Check | None = None
    formula: Rows | None = None
    title: Text = field(default=Text(""))
    optional: bool = False


@frozen
class Rule:
    """A rule as a ruleset holds it: `bundle` has its code, `chosen_by` put it on the hook.

    One that is written in YAML has `formulas`, by their keys there, and `says` what they do.
    `displaced` is the rule whose answer it may build on, and `takes_previous` says whether it does.
    """

    hook: str
    name: str
    bundle: str
    clause: str
    chosen_by: str
    source: code.Source = field(eq=False)
    built_in: bool = False
    formulas: tuple[tuple[str, str], ...] = ()
    for_each: tuple[str, ...] = ()
    takes_previous: bool = False
    displaced: "Rule | None" = None
    levy: Levy | None = None
    says: Text | None = field(default=None, eq=False)

    @property
    def identity(self) -> tuple[object, ...]:
        """What the rule computes, regardless of which bundle chose it or which clause it cites."""
        below = self.displaced.identity if self.displaced and self.takes_previous else None
        return self.bundle, self.name, self.formulas, self.for_each, self.levy, below

    @property
    def stack(self) -> tuple["Rule", ...]:
        """This rule, the one that it displaced, and so on down."""
        return (self, *self.displaced.stack) if self.displaced else (self,)

    @property
    def written(self) -> str:
        """Its formula as the bundle has it, or nothing."""
        if self.levy:
            return self.levy.written
        formulas = dict(self.formulas)
        if "at_most" not in formulas:
            return formulas.get("formula", "")
        each = f"[{', '.join(self.for_each)}] " * bool(self.for_each)
        return f"{each}Σ {formulas.get('weight', '1')} · MW ≤ {formulas['at_most']}"


@frozen
class Wording:
    """What a rule says of itself in an explanation."""

    says: Text | None
    terms: Mapping[str, Text]


def cite(*rules: Rule) -> str:
    """The bundles and clauses that chose these rules. A borrowed rule may cite its own bundle."""
    cited = (
        r.clause if r.clause.startswith(f"{r.bundle} ") else f"{r.chosen_by} {r.clause}".strip()
        for r in rules
    )
    return "; ".join(dict.fromkeys(cited))


def hook(
    name: str,
    *,
    many: bool = False,
    gives: str = "",
    check: Check | None = None,
    formula: Rows | None = None,
    title: Text | None = None,
    optional: bool = False,
) -> Callable[[Callable[P, R]], Hook[P, R]]:
    """Declare a hook by its signature and docstring.

    One rule serves it, or with `many` an ordered list, which may be empty. `gives` names the
    results that it decides, for the trace. `check` takes an answer and the arguments by name, and
    returns the answer or raises ValueError. With `formula`, a formula may stand for a rule.
    `title` is what reports and the workbench call the hook. An `optional` one may have no rule.
    """

    def declare(signature: Callable[P, R]) -> Hook[P, R]:
        arguments = tuple(inspect.signature(signature).parameters)
        called = title or title_from(name)
        return Hook(name, signature, many, gives, arguments, check, formula, called, optional)

    return declare


def title_from(name: str) -> Text:
    """A title for a hook that has none, made from the last part of its name."""
    words = name.rpartition(".")[2].replace("_", " ")
    return Text(words[:1].upper() + words[1:])


def rule(
    hook: str,
    *,
    says: Text | None = None,
    terms: Mapping[str, Text] | None = None,
    default: bool = False,
    states: Text | None = None,
) -> Callable[[F], F]:
    """Offer a function as a rule for a hook. It applies only where a bundle's YAML names it.

    It takes, by name, any of the hook's arguments, `params`, `notify`, and `previous` for the
    answer of the rule that it displaces. `says` is its sentence in an explanation, and `terms` puts
    its name or its causes into words. A `default` rule also serves bundles older than its hook.
    `states` is its sentence on the page of rules alone, where an explanation needs none.
    """

    def offer(function: F) -> F:
        vars(function)["wording"] = Wording(says, terms or {})
        return function

    return offer
