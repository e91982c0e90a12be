"""Each parameter, rule, levy and column of a ruleset in words. No bundle's Python is run."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from attrs import frozen

from merrules.bundles import declared, registry
from merrules.kernel.bundle import sentences
from merrules.kernel.bundle.levy import Levy, Side
from merrules.kernel.bundle.model import RESULTS, Bundle
from merrules.kernel.bundle.parameters import OTHERS, Keyed, Parameter, Setting, Value
from merrules.kernel.hooks.model import Rule, title_from
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import Text
from merrules.report.wording import headings, labels
from merrules.report.wording.words import Say, citation, sentence, value_of
from merrules.tables.schema import Column, table_names, table_schema
from merrules.tables.write.translate import choices


@frozen
class Provision:
    """One thing that a bundle sets. `subject` says what about, and `name` is how to type it.

    `detail` is its formula, or the range of an assumed value.
    """

    bundle: str
    clause: str
    subject: str
    name: str
    text: str
    detail: str = ""
    assumed: bool = False

    @property
    def place(self) -> tuple[object, ...]:
        """Its place in the text: 3.2 comes before 3.10, numbers before annexes, and none last."""
        first = re.split(",| to ", self.clause)[0]
        plain = re.sub(r"(?<=\.)[ivx]+$", lambda found: str(_roman(found[0])), first)
        parts = re.split(r"([0-9]+)", plain)
        return not self.clause, [int(part) if k % 2 else part for k, part in enumerate(parts)]


def _roman(numeral: str) -> int:
    values = [{"i": 1, "v": 5, "x": 10}[letter] for letter in numeral]
    return sum(-one if one < other else one for one, other in pairwise([*values, 0]))


@frozen(slots=False)
class Reader:
    """Puts the entries of one ruleset into words."""

    ruleset: Ruleset
    say: Say

    def of_setting(self, setting: Setting) -> Provision:
        parameter, say, detail = setting.parameter, self.say, ""
        if setting.plausible:
            low, high = (self._value(parameter, end) for end in setting.plausible)
            detail = say("Plausibly from {low} to {high}", low=low, high=high)
        subject = say(parameter.description) or parameter.name
        words = subject, parameter.name, self._value(parameter, setting.value), detail
        return Provision(setting.bundle, setting.clause, *words, setting.assumed)

    def _value(self, parameter: Parameter, value: Value) -> str:
        say = self.say
        if isinstance(value, Keyed):
            keys = {key: self._choice(parameter.by, key) for key in value}
            keys |= {OTHERS: say("any other")} if OTHERS in keys else {}
            return "\n".join(f"{keys[k]}: {self._value(parameter, v)}" for k, v in value.items())
        if isinstance(value, tuple):
            return ", ".join(self._item(parameter, item) for item in value) or say("none")
        if labels.choices(parameter) or parameter.unit == "share":
            return say(labels.in_words(parameter, value))
        return say.value(value, parameter.unit) if parameter.unit else value_of(value)

    def _item(self, parameter: Parameter, name: str) -> str:
        """A value of a list: by its label, or as the rule that gives such a cause calls it."""
        named = self._terms | dict(zip(parameter.choices, parameter.labels, strict=False))
        return self.say(named.get(name, Text(name)))

    def _choice(self, column: str, name: str) -> str:
        """A choice of a built-in column of this name, or an area."""
        for each in _built_in_columns():
            if each.name == column and name in each.choices:
                return headings.in_words(choices(each, self.say.lang)[name], self.say.lang)
        return self.say.area(name) if column.endswith("area") else name

    @cached_property
    def _terms(self) -> dict[str, Text]:
        rules = (rule for rules in self.ruleset.hooks.values() for rule in rules)
        told = (sentences.of(rule.source, rule.name) for rule in rules if not rule.formulas)
        return {name: words for each in told for name, words in each.terms.items()}

    def title(self, hook: str) -> str:
        if hook.startswith(RESULTS):
            table, _, column = hook.removeprefix(RESULTS).partition(".")
            return self._new_column(column, table)
        known = {each.name: each.title for each in registry.all_hooks()}
        return self.say(known.get(hook) or title_from(hook))

    def of_rule(self, rule: Rule) -> Provision:
        say, peers = self.say, self.ruleset.hooks.get(rule.hook, ())
        cited = {"code_from": rule.bundle, "bundle": rule.chosen_by, "clause": rule.clause}
        if rule.levy:
            subject = say("Levy: {levy}", levy=say(rule.levy.description) or rule.name)
            return Provision(*citation(cited), subject, rule.hook, self._levy(rule.levy))
        subject = self.title(rule.hook)
        if len(peers) > 1 and rule in peers:
            subject += say(" ({place} of {count})", place=peers.index(rule) + 1, count=len(peers))
        name = rule.hook if rule.name == rule.hook else f"{rule.hook}: {rule.name}"
        details = [f"`{rule.written}`"] if rule.formulas else []
        if rule.takes_previous and (below := rule.displaced):
            under = self.of_rule(below)
            details.append(
                say(
                    "It builds on the answer of {clause}: {text}",
                    clause=say.clause(under.bundle, under.clause),
                    text=" ".join([under.text, *under.detail.splitlines()]),
                )
            )
        return Provision(*citation(cited), subject, name, self._sentence(rule), "\n".join(details))

    def _sentence(self, rule: Rule) -> str:
        if rule.formulas:
            words = self.say(rule.says or rule.name)
        else:
            told = sentences.of(rule.source, rule.name)
            words = self.say(told.sentence or told.terms.get(rule.name) or Text(f"`{rule.name}`"))
        return sentence(words).removesuffix(".") + "."

    def _levy(self, levy: Levy) -> str:
        say, (payers, payees) = self.say, levy.sides
        lines = [
            say("Who pays: {side}.", side=self._side(payers)),
            say("Who receives: {side}.", side=self._side(payees)),
        ]
        if levy.other.table:
            is_hourly = levy.per_period
            lines.append(
                say("It is shared in each period.")
                if is_hourly
                else say("It is shared in each month.")
            )
        return "\n".join(lines)

    def _side(self, side: Side) -> str:
        if not side.table:
            return side.party
        words = {"party": side.party, "table": self._table(side.table)}
        if side.usd:
            return self.say("each `{party}` in {table}, `{usd}` USD a row", **words, usd=side.usd)
        return self.say(
            "each `{party}` in {table}, in proportion to `{share}`", **words, share=side.share
        )

    def _new_column(self, column: str, table: str) -> str:
        return self.say("New column `{column}` of {table}", column=column, table=self._table(table))

    def _table(self, name: str) -> str:
        return f"`{self.say(table_schema(name).called) if name in table_names() else name}`"

    def columns(self, bundles: Sequence[Bundle]) -> Iterator[Provision]:
        """The input columns that some bundles add."""
        say = self.say
        for bundle in bundles:
            for table, schema in declared.input_tables([bundle]).items():
                own = bundle.tables[table]["columns"]
                for column in (schema.columns[name] for name in own if name not in schema.key):
                    subject = self._new_column(column.name, table)
                    facts = [", ".join(column.choices), column.unit]
                    if column.default is not None:
                        facts.append(say("If blank: {value}", value=value_of(column.default)))
                    words = say(column.description) or "–", "\n".join(filter(None, facts))
                    yield Provision(bundle.id, "", subject, f"{table}.{column.name}", *words)


def _built_in_columns() -> Iterator[Column]:
    return (column for name in table_names() for column in table_schema(name).columns.values())
