"""What can be changed in a procedure's rules on one day, in words."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any

from attrs import frozen

from merrules.bundles.loading import load
from merrules.bundles.procedure import Procedure
from merrules.demonstration.demo import PROPOSALS
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import RESULTS, Bundle
from merrules.kernel.bundle.parameters import Keyed, Parameter, Setting, Value
from merrules.kernel.hooks.model import PREVIOUS, Hook, Rule, cite
from merrules.kernel.rulesets.resolve import applying, resolve
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import Text
from merrules.report.wording.words import Say, sentence
from merrules.studies.folder import wording
from merrules.tables.schema import table_schema


@frozen
class Field:
    """One value to type: a parameter, or one key of it. `name` is as `--set` spells it."""

    name: str
    key: str | None
    value: Value
    setting: Setting

    @property
    def parameter(self) -> Parameter:
        return self.setting.parameter

    @property
    def about(self) -> Text:
        if not (words := self.parameter.description).en:
            return Text(self.name)
        return Text("{words} ({key})").filled(words=words, key=self.key) if self.key else words

    @property
    def is_number(self) -> bool:
        return self.parameter.type in ("number", "integer")

    def bounds(self, say: Say) -> str:
        return say(self.parameter.allowed)


def fields_of(setting: Setting) -> list[Field]:
    name, value = setting.parameter.name, setting.value
    if isinstance(value, Keyed):
        return [Field(f"{name}[{key}]", key, each, setting) for key, each in value.items()]
    return [Field(name, None, value, setting)]


@frozen
class Amendment:
    """A ready-made change. One with a `reference` goes to `--with` as it is."""

    bundle: Bundle
    reference: str = ""
    fields: tuple[Field, ...] = ()


@frozen
class Rulebook:
    procedure: Procedure
    catalogue: Catalogue
    day: date
    ruleset: Ruleset
    amendments: tuple[Amendment, ...]

    @classmethod
    def of(
        cls, procedure: Procedure, catalogue: Catalogue, day: date, uploaded: Mapping[str, Bundle]
    ) -> "Rulebook":
        ruleset = resolve(catalogue, day)
        rulebook = cls(procedure, catalogue, day, ruleset, ())
        offered = [
            *(Amendment(bundle, name) for name, bundle in uploaded.items()),
            *(Amendment(b, b.id) for b in catalogue if b.is_proposal and rulebook._suits(b)),
            *(rulebook._recipe(bundle) for bundle in _cookbook() if rulebook._suits(bundle)),
        ]
        return cls(procedure, catalogue, day, ruleset, tuple(offered))

    @property
    def fields(self) -> list[Field]:
        return [field for each in self.ruleset.parameters.values() for field in fields_of(each)]

    def groups(self) -> tuple[dict[str, list[Field]], dict[str, list[Field]]]:
        """Fields by the first part of their names: those of this procedure, and the rest."""
        near: dict[str, list[Field]] = {}
        far: dict[str, list[Field]] = {}
        named = self._named_groups()
        for field in self.fields:
            group = field.name.partition(".")[0]
            (near if group in named else far).setdefault(group, []).append(field)
        return dict(sorted(near.items(), key=lambda item: _rank(item[1]))), far

    def heading(self, name: str) -> Text:
        """The title of a hook, or of a group of parameters."""
        titles = {hook.name: hook.title for hook in self.procedure.hooks}
        groups = {group: title for b in self.catalogue for group, title in b.groups.items()}
        return (groups | titles).get(name, Text(name))

    @property
    def lists(self) -> dict[str, tuple[Rule, ...]]:
        """The hooks whose rules can be switched off or reordered."""
        hooks = (hook.name for hook in self.procedure.hooks if hook.many)
        return {name: rules for name in hooks if (rules := self.ruleset.hooks.get(name))}

    @property
    def formula_hooks(self) -> dict[str, Hook[..., Any]]:
        hooks = self.procedure.hooks
        return {h.name: h for h in hooks if h.formula and h.formula.gives != "constraints"}

    def names_for(self, hook: Hook[..., Any]) -> list[str]:
        """The columns that a formula on this hook can read."""
        assert hook.formula
        own = table_schema(hook.formula.table).columns if hook.formula.table else ()
        previous = [] if hook.many else [PREVIOUS]
        return list(dict.fromkeys([*previous, *hook.formula.columns, *own]))

    def term(self, rule: Rule) -> Text:
        """A rule's name in words. One that the form adds has none, and its code is left unread."""
        is_known = rule.built_in and not rule.formulas
        terms = wording.of_rule(rule, self.ruleset)["terms"] if is_known else {}
        return Text(*terms.get(rule.name, [rule.name.replace("_", " ")]))

    def about(self, rule: Rule, say: Say) -> str:
        words = wording.of_rule(rule, self.ruleset)
        said = words.get("terms", {}).get(rule.name) or words.get("says")
        return sentence(say(Text(*said))) if said else rule.written

    def clause(self, rule: Rule, say: Say) -> str:
        return say.clause(cite(rule))

    def _rules(self) -> Iterator[Rule]:
        for hook in self.procedure.hooks:
            yield from self.ruleset.hooks.get(hook.name, ())

    def _named_groups(self) -> set[str]:
        """The groups of parameters that the rules' source names, as a guide to what a run reads."""
        source = b"".join(path.read_bytes() for path in {r.source.path for r in self._rules()})
        groups = {name.partition(".")[0] for name in self.ruleset.parameters}
        return {group for group in groups if f'"{group}.'.encode() in source}

    def _suits(self, bundle: Bundle) -> bool:
        standing = {b.id for b in applying(self.catalogue, self.day, [bundle])}
        own = {hook.name for hook in self.procedure.hooks}
        results = tuple(f"{RESULTS}{schema.name}." for schema in self.procedure.results)
        if not standing.issuperset(bundle.amends):
            return False
        if bundle.hooks:
            return any(name in own or name.startswith(results) for name in bundle.hooks)
        return any(name.partition(".")[0] in self._named_groups() for name in bundle.values)

    def _recipe(self, bundle: Bundle) -> Amendment:
        fields = []
        for name, parameter in bundle.definitions.items():
            dated = bundle.values[name][0]
            value = parameter.parse(dated.text)
            fields += fields_of(Setting(parameter, value, bundle.id, dated.clause, dated.assumed))
        return Amendment(bundle, fields=tuple(fields))


def _rank(group: list[Field]) -> tuple[bool, int]:
    """Order the groups. The first is shown open, so it should be short and have a number."""
    return not any(field.is_number for field in group), len(group)


@cache
def _cookbook() -> list[Bundle]:
    """The cookbook's amendments that are one YAML file, with no Python."""
    return [load(file) for file in sorted(PROPOSALS.glob("*.yaml"))]
