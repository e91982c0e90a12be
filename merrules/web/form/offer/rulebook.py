"""What can be changed in a procedure's rules on any of a case's days, in words."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache, cached_property, lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from attrs import frozen

from merrules.bundles import declared, scopes
from merrules.bundles.discovery import built_in
from merrules.bundles.loading import load
from merrules.bundles.procedure import Procedure
from merrules.demonstration.demo import PROPOSALS
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.model import RESULTS, Bundle
from merrules.kernel.bundle.parameters import OTHERS, Keyed, Parameter, Setting, Value
from merrules.kernel.dates import DAY, Span
from merrules.kernel.hooks.model import PREVIOUS, Hook, Rule, cite
from merrules.kernel.rulesets.resolve import resolve
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import LANGUAGES, Text, tr
from merrules.report.wording.words import Say, sentence
from merrules.studies.folder import wording
from merrules.web.form.offer.contents import Contents
from merrules.web.form.offer.ledgers import suits


@frozen(eq=False)
class Era:
    """Those of a case's days that share their rules, and the hooks that are asked on them.

    `span` is the whole time for which those rules hold, within the case or not.
    """

    days: tuple[date, ...]
    span: Span
    ruleset: Ruleset
    hooks: frozenset[str]

    def setters(self, hook: str) -> list[str]:
        return [bundle.id for bundle in self.ruleset.bundles if hook in bundle.hooks]

    def rules(self, hook: str) -> dict[str, Rule]:
        return {rule.name: rule for rule in self.ruleset.hooks.get(hook, ())}

    @cached_property
    def groups(self) -> set[str]:
        """The groups of parameters that its rules name, as a guide to what a run reads."""
        rules = [rule for hook in self.hooks for rule in self.ruleset.hooks.get(hook, ())]
        source = b"".join(map(_source, {rule.source.path for rule in rules if not rule.formulas}))
        formulas = " ".join(rule.written for rule in rules)
        groups = {name.partition(".")[0] for name in self.ruleset.parameters}
        return {g for g in groups if f'"{g}.'.encode() in source or f"{g}." in formulas}


def eras_of(
    procedure: Procedure,
    days: Sequence[date],
    earlier: Mapping[Procedure, Sequence[date]],
    selection: Selection,
) -> tuple[Era, ...]:
    """The eras of a case, in order. An earlier step's hooks are asked only on that step's days."""
    of_steps = {hook.name for step in earlier for hook in step.hooks}
    asked = [({hook.name for hook in procedure.hooks} - of_steps, days)]
    asked += [({hook.name for hook in step.hooks}, own) for step, own in earlier.items()]
    selection = selection.for_case({day for _, own in asked for day in own})
    turns = selection.catalogue.turning_points()
    found: dict[int, tuple[set[date], set[str]]] = {}
    for hooks, own in asked:
        for day in (selection.on or day for day in own):
            its_days, its_hooks = found.setdefault(bisect_right(turns, day), (set(), set()))
            its_days.add(day)
            its_hooks.update(hooks)
    ends = [*(turn - DAY for turn in turns[1:]), date.max]
    return tuple(
        Era(tuple(sorted(own)), Span(turns[k - 1], ends[k - 1]), selection(min(own)), frozenset(h))
        for k, (own, h) in sorted(found.items())
    )


def days_of(eras: Sequence[Era], among: Sequence[Era]) -> Span | None:
    """The first and last day of some eras, or None if there are no others."""
    return Span(eras[0].days[0], eras[-1].days[-1]) if len(eras) < len(among) else None


@frozen
class Field:
    """One value to type: a parameter, or one key of it.

    `settings` are what the parameter is set to, by the first of the case's days that has each.
    """

    key: str | None
    settings: Mapping[date, Setting]

    @property
    def setting(self) -> Setting:
        return self.settings[max(self.settings)]

    @property
    def parameter(self) -> Parameter:
        return self.setting.parameter

    @property
    def name(self) -> str:
        """Its name, as `--set` spells it."""
        return self.parameter.name + ("" if self.key is None else f"[{self.key}]")

    @property
    def values(self) -> dict[date, Value]:
        """Each value that it takes, by its first day. A key that follows `*` has none."""
        found: dict[date, Value] = {}
        for day, setting in self.settings.items():
            value: Any = setting.value
            value = dict(value).get(self.key or "") if isinstance(value, Keyed) else value
            if value is not None and [value] != list(found.values())[-1:]:
                found[day] = value
        return found

    @property
    def about(self) -> Text:
        return about(self.parameter, self.key)

    @property
    def is_number(self) -> bool:
        return self.parameter.type in ("number", "integer")


def about(parameter: Parameter, key: str | None) -> Text:
    """A parameter in words, or one key of it."""
    words = parameter.description if parameter.description.en else Text(parameter.name)
    if key is None:
        return words
    named = tr("the rest") if key == OTHERS else Text(*(Say(lang).area(key) for lang in LANGUAGES))
    return Text("{words} ({key})").filled(words=words, key=named)


@frozen
class Amendment:
    """A ready-made change, and the eras that it applies in.

    One with a `reference` goes to `--with` as it is. Any other is copied into the proposal.
    """

    bundle: Bundle
    eras: tuple[Era, ...]
    reference: str = ""
    fields: tuple[Field, ...] = ()


@frozen
class Target:
    """What a formula sets: a hook, or the one `rule` of its list that the formula replaces."""

    hook: Hook[..., Any]
    rule: str
    words: Text
    eras: Sequence[Era]

    @property
    def is_further(self) -> bool:
        """Whether the formula is added to a list, and so has no rule to build on."""
        return self.hook.many and not self.rule

    def names(self, lang: str) -> list[str]:
        """The columns that the formula can read, as a reader of `lang` spells them."""
        assert self.hook.formula
        row = scopes.of_rows(self.eras[0].ruleset.bundles, self.hook.name, self.hook.formula).row
        spanish = {name: word for word, name in [*row.spellings.items()][::-1] if word != name}
        own = (spanish.get(n, n) if lang == "es" else n for n in row.fields if n != PREVIOUS)
        return [PREVIOUS] * (PREVIOUS in row.fields and not self.is_further) + list(own)


@frozen(eq=False)
class Rulebook:
    """The rules that a proposal changes. `uploaded` are the case's own bundles, by their paths."""

    contents: Contents
    catalogue: Catalogue
    eras: tuple[Era, ...]
    uploaded: Mapping[str, Bundle]

    @property
    def procedure(self) -> Procedure:
        return self.contents.procedure

    def asking(self, hook: str) -> list[Era]:
        return [era for era in self.eras if hook in era.hooks]

    @cached_property
    def fields(self) -> list[Field]:
        fields = []
        for name in sorted({name for era in self.eras for name in era.ruleset.parameters}):
            having = [era for era in self.eras if name in era.ruleset.parameters]
            reading = [era for era in having if name.partition(".")[0] in era.groups] or having
            fields += self._fields({e.days[0]: e.ruleset.parameters[name] for e in reading})
        return fields

    def groups(self) -> tuple[dict[str, list[Field]], dict[str, list[Field]]]:
        """Fields by the first part of their names: those of this procedure, and the rest."""
        near: dict[str, list[Field]] = {}
        far: dict[str, list[Field]] = {}
        for field in self.fields:
            group = field.name.partition(".")[0]
            is_read = any(group in era.groups for era in self.eras)
            (near if is_read else far).setdefault(group, []).append(field)
        return dict(sorted(near.items(), key=lambda item: _rank(item[1]))), far

    def heading(self, name: str) -> Text:
        """The title of a hook, or of a group of parameters."""
        titles = {hook.name: hook.title for hook in self.procedure.hooks}
        groups = {group: title for b in self.catalogue for group, title in b.groups.items()}
        return (groups | titles).get(name, Text(name))

    @cached_property
    def lists(self) -> dict[str, dict[str, list[Era]]]:
        """The rules that can be switched off or reordered, by hook, each with its eras."""
        found = {}
        for hook in (hook.name for hook in self.procedure.hooks if hook.many):
            eras = self.asking(hook)
            if names := _merged([list(era.rules(hook)) for era in reversed(eras)]):
                found[hook] = {name: [e for e in eras if name in e.rules(hook)] for name in names}
        return found

    def targets(self) -> dict[str, Target]:
        """What a formula may set: a hook by its name, and one rule of a list as `HOOK/RULE`."""
        found = {}
        for hook in self.procedure.hooks if self.serving() else ():
            if not hook.formula or hook.formula.gives == "constraints":
                continue
            further = tr("{title}: a further rule", title=hook.title)
            words = further if hook.many else hook.title
            found[hook.name] = Target(hook, "", words, self.asking(hook.name))
            for name, eras in self.lists.get(hook.name, {}).items():
                words = tr("{title}: in place of “{rule}”")
                words = words.filled(title=hook.title, rule=self.term(hook.name, name))
                found[f"{hook.name}/{name}"] = Target(hook, name, words, eras)
        return found

    def serving(self) -> list[str]:
        """The bundles that give the procedure its rules on its first day, if it has any."""
        era = self.eras[0]
        return sorted({name for hook in era.hooks for name in era.setters(hook)})

    @cached_property
    def amendments(self) -> list[Amendment]:
        """Every ready-made change. One that does not suit the procedure or the days has no era."""
        own = [Amendment(b, self._standing(b), name) for name, b in self.uploaded.items()]
        named = (b for b in self.catalogue if b.is_proposal and b.id not in self._uploaded_ids)
        own += [Amendment(b, self._suiting(b), b.id) for b in named]
        recipes = (b for b in cookbook() if all(b.id != each.bundle.id for each in own))
        return own + [Amendment(b, self._suiting(b), "", self._own_fields(b)) for b in recipes]

    def term(self, hook: str, name: str) -> Text:
        """A rule's name in words, from any date that has it. A user's own code is left unread."""
        elsewhen = (resolve(built_in(), day) for day in built_in().turning_points())
        for ruleset in chain((era.ruleset for era in reversed(self.eras)), elsewhen):
            for rule in ruleset.hooks.get(hook, ()):
                if rule.name == name and rule.built_in and not rule.formulas:
                    terms = wording.of_rule(rule, ruleset)["terms"]
                    return Text(*terms.get(name, [name.replace("_", " ")]))
        return Text(name.replace("_", " "))

    def describe(self, hook: str, name: str, say: Say) -> tuple[str, str]:
        """What a listed rule does, and its clause, as they were last set."""
        era = self.lists[hook][name][-1]
        rule = era.rules(hook)[name]
        words = wording.of_rule(rule, era.ruleset)
        said = words.get("terms", {}).get(name) or words.get("says")
        return sentence(say(Text(*said))) if said else rule.written, say.clause(cite(rule))

    @property
    def _uploaded_ids(self) -> set[str]:
        return {bundle.id for bundle in self.uploaded.values()}

    def _fields(self, settings: Mapping[date, Setting], more: Iterable[str] = ()) -> list[Field]:
        """A parameter's fields. If it has a value for the rest, each key of the case gets one."""
        keyed = [each.value for each in settings.values() if isinstance(each.value, Keyed)]
        if not keyed:
            return [Field(None, settings)]
        keys = [key for value in keyed for key in value]
        if OTHERS in keys:
            by = next(iter(settings.values())).parameter.by
            keys = [*sorted({*keys, *more, *self.contents.keys(by)} - {OTHERS}), OTHERS]
        return [Field(key, settings) for key in dict.fromkeys(keys)]

    def _own_fields(self, bundle: Bundle) -> tuple[Field, ...]:
        added = [c for s in declared.input_tables([bundle]).values() for c in s.columns.values()]
        fields = []
        for name, parameter in bundle.definitions.items():
            dated = bundle.values[name][0]
            value = parameter.parse(dated.text)
            setting = Setting(parameter, value, bundle.id, dated.clause, dated.assumed)
            choices = (choice for c in added if c.name == parameter.by for choice in c.choices)
            fields += self._fields({date.min: setting}, choices)
        return tuple(fields)

    def _standing(self, bundle: Bundle) -> tuple[Era, ...]:
        """The eras that have every regulation that a bundle amends."""
        proposals = {each.id for each in self.catalogue if each.is_proposal}
        needed = set(bundle.amends) - proposals
        return tuple(era for era in self.eras if needed <= {b.id for b in era.ruleset.bundles})

    def _suiting(self, bundle: Bundle) -> tuple[Era, ...]:
        """The eras in which a bundle stands, if it changes something that one of them uses."""
        leaves = (schema.name.rpartition("/")[2] for schema in self.procedure.results)
        results = tuple(f"{RESULTS}{name}." for name in leaves)

        def uses(era: Era) -> bool:
            if bundle.levies:
                return any(suits(levy, self.procedure) for levy in bundle.levies.values())
            if bundle.hooks:
                return any(name in era.hooks or name.startswith(results) for name in bundle.hooks)
            return any(name.partition(".")[0] in era.groups for name in bundle.values)

        standing = self._standing(bundle)
        return standing if any(map(uses, standing)) else ()


def _merged(lists: Sequence[Sequence[str]]) -> list[str]:
    """The first list, with each further name placed after the one that it follows in its own."""
    merged: list[str] = []
    for names in lists:
        for k, name in enumerate(names):
            if name not in merged:
                merged.insert(merged.index(names[k - 1]) + 1 if k else 0, name)
    return merged


def _rank(group: list[Field]) -> tuple[bool, int]:
    """Order the groups. The first is shown open, so it should be short and have a number."""
    return not any(field.is_number for field in group), len(group)


@lru_cache(maxsize=256)
def _source(path: Path) -> bytes:
    return path.read_bytes()


@cache
def cookbook() -> list[Bundle]:
    """The cookbook's amendments that are one YAML file, with no Python."""
    return [load(file) for file in sorted(PROPOSALS.glob("*.yaml"))]
