"""Reads a proposal's form as a list of changes. A part that does not apply is marked, and kept."""

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import Factory, define, frozen

from merrules.kernel.bundle.parameters import split_key
from merrules.kernel.errors import InputError
from merrules.kernel.formulas.syntax import FormulaError, names_in, parse
from merrules.kernel.hooks.model import PREVIOUS
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, joined, tr
from merrules.report.wording.labels import in_words
from merrules.studies.folder.axes import values_of
from merrules.web.form.changes import edits, levies, needs
from merrules.web.form.changes.drafting import Change
from merrules.web.form.entries import (
    first,
    in_brief,
    is_range,
    named,
    one_line,
    reordered,
    rows,
    value_of,
    with_points,
)
from merrules.web.form.marks import LEFT_OUT, Marks
from merrules.web.form.offer.rulebook import (
    Amendment,
    Era,
    Field,
    Rulebook,
    Target,
    about,
    cookbook,
)
from merrules.web.workspace import Form

_SECTIONS = ("parameters", "groups", "tables", "results", "levies")


@frozen
class Stray:
    """An entry that has no control on these dates. The page holds it, to send it back."""

    name: str
    text: str
    words: Text


@define
class Proposal:
    """What a form asks for. Only `changes` are run."""

    form: Form
    rulebook: Rulebook
    marks: Marks
    changes: list[Change] = Factory(list)
    strays: list[Stray] = Factory(list)

    @classmethod
    def read(cls, form: Form, rulebook: Rulebook, marks: Marks, versus: str) -> "Proposal":
        """Read all but the order of rules. `versus` is the other date, if it is a sound one."""
        self = cls(form, rulebook, marks)
        if versus:
            words = tr("Under the rules of {day}", day=versus)
            self.changes.append(Change("versus", words, versus=versus))
        self.changes += [*self._amendments(), *self._values(), *self._drops()]
        self.changes += [*levies.changes(form, rulebook, marks), *self._formulas()]
        self.changes += edits.changes(form, rulebook.contents, marks)
        self._hold_stray_orders()
        return self

    @property
    def title(self) -> str:
        return one_line(self.form, "title")

    @property
    def words(self) -> Text:
        return joined((change.words for change in self.changes), "; ")

    @property
    def name(self) -> Text:
        return Text(self.title) if self.title else self.words

    @property
    def ticked(self) -> list[Amendment]:
        chosen = self.form.get("amendment", ())
        return [each for each in self.rulebook.amendments if each.bundle.id in chosen]

    def orders(self, selection: Selection) -> Iterator[Change]:
        """The changes of order, given the rules with all else changed. An added rule stays put."""
        for hook, (text, *_) in named(self.form, "moved").items():
            wanted, entries, terms = text.split(), dict[Era, Any](), Text("")
            for era in self.rulebook.asking(hook):
                names = [rule.name for rule in selection(era.days[0]).hooks.get(hook, ())]
                if (order := reordered(names, wanted)) != names:
                    entries[era] = {"order": order}
                    terms = joined(self.rulebook.term(hook, name) for name in order)
            if entries:
                words = tr("Rules in this order: {order}", order=terms)
                yield Change(f"rules:{hook}", words, hooks={hook: entries})

    def _hold_stray_orders(self) -> None:
        for hook, (text, *_) in named(self.form, "moved").items():
            if hook not in self.rulebook.lists:
                terms = joined(self.rulebook.term(hook, name) for name in text.split())
                words = tr("Rules in this order: {order}", order=terms)
                self.strays.append(Stray(f"moved:{hook}", text, words))

    def _amendments(self) -> Iterator[Change]:
        for name in set(self.form.get("amendment", ())) - {a.bundle.id for a in self.ticked}:
            self.strays.append(Stray("amendment", name, Text(name)))
        # Those that go to `--with` come first, as the others are laid over them.
        for each in sorted(self.ticked, key=lambda amendment: not amendment.reference):
            bundle, place = each.bundle, f"amendment:{each.bundle.id}"
            if not each.eras:
                self.marks.remark(place, LEFT_OUT)
                continue
            beneath = each.eras[-1].ruleset.bundles
            self.marks.remark(place, *needs.of_bundle(bundle, beneath, self.rulebook.contents))
            if each.reference:
                yield Change(place, bundle.title, reference=each.reference)
                continue
            data = bundle.document.data
            hooks = {h: dict.fromkeys(each.eras, e) for h, e in data.get("hooks", {}).items()}
            sections = {name: data[name] for name in _SECTIONS if name in data}
            setters = [name for p in bundle.values for name in self._setters(p)]
            yield Change(place, bundle.title, sections, hooks, [*bundle.amends, *setters])

    def _values(self) -> Iterator[Change]:
        recipes = [each for each in self.rulebook.amendments if each.eras or each in self.ticked]
        shown = {field.name for each in recipes for field in each.fields}
        live = [field for each in self.ticked if each.eras for field in each.fields]
        fields = {field.name: field for field in (*self.rulebook.fields, *live)}
        for name in named(self.form, "value"):
            if not (text := first(self.form, place := f"value:{name}")):
                continue
            if name in fields:
                with self.marks.at(place):
                    yield from self._set(fields[name], text, place)
            elif name not in shown:
                words = Text("{about}: {text}").filled(about=self._about(name), text=text)
                self.strays.append(Stray(place, text, words))

    def _about(self, name: str) -> Text:
        base, key = split_key(name)
        bundles = (*self.rulebook.catalogue, *self.rulebook.uploaded.values(), *cookbook())
        found = (bundle.definitions[base] for bundle in bundles if base in bundle.definitions)
        return next((about(parameter, key) for parameter in found), Text(name))

    def _set(self, field: Field, text: str, place: str) -> Iterator[Change]:
        parameter = field.parameter
        text = with_points(text) if field.is_number else text
        if field.is_number and is_range(text):
            values = [
                in_words(parameter, value_of(parameter, v)) for v in values_of(field.name, text)
            ]
            words = Text("{about}: {values}").filled(about=field.about, values=in_brief(values))
            yield Change(place, words, vary={field.name: text})
            return
        value, held = value_of(parameter, text), list(field.values.values())
        recipes = (each.bundle for each in self.ticked if each.eras and not each.reference)
        is_contested = any(parameter.name in b.values.keys() - b.definitions for b in recipes)
        if held == [value] and not is_contested:
            self.marks.remark(place, tr("That is the value that it has, so it changes nothing."))
            return
        old = joined((in_words(parameter, each) for each in held), " / ")
        words = Text("{about}: {old} → {new}" if held else "{about}: {new}")
        words = words.filled(about=field.about, old=old, new=in_words(parameter, value))
        plain = list(value) if isinstance(value, tuple) else value
        entry = {"value": plain if field.key is None else {field.key: plain}}
        sections = {"parameters": {parameter.name: entry}}
        yield Change(place, words, sections, amends=self._setters(parameter.name))

    def _setters(self, parameter: str) -> list[str]:
        bundles = (bundle for era in self.rulebook.eras for bundle in era.ruleset.bundles)
        return [bundle.id for bundle in bundles if parameter in bundle.values]

    def _drops(self) -> Iterator[Change]:
        for hook, names in named(self.form, "drop").items():
            for name in dict.fromkeys(names):
                words = tr("Without the rule “{rule}”", rule=self.rulebook.term(hook, name))
                if eras := self.rulebook.lists.get(hook, {}).get(name):
                    hooks = {hook: {era: {"drop": name} for era in eras}}
                    yield Change(f"rules:{hook}", words, hooks=hooks)
                else:
                    self.strays.append(Stray(f"drop:{hook}", name, words))

    def _formulas(self) -> Iterator[Change]:
        for k, (chosen, text) in enumerate(rows(self.form, ("hook", "formula"))):
            if not (text := text.removeprefix("=").strip()):
                continue
            with self.marks.at(place := f"formula:{k}"):
                if not chosen:
                    raise InputError(tr("Choose what it applies to."))
                if not (target := self.rulebook.targets().get(chosen)):
                    self.marks.remark(place, LEFT_OUT)
                    continue
                entry = _formula_entry(target, text, f"formula_{k + 1}")
                words = Text("{what}: {formula}").filled(what=target.words, formula=text)
                hooks = {target.hook.name: dict.fromkeys(target.eras, entry)}
                yield Change(place, words, hooks=hooks)
                bundles = [*target.eras[-1].ruleset.bundles, *(a.bundle for a in self.ticked)]
                lacking = needs.of_formula(target.hook.name, text, bundles, self.rulebook.contents)
                self.marks.remark(place, *lacking)


def _formula_entry(target: Target, text: str, name: str) -> Mapping[str, Any]:
    if target.rule:
        return {"replace": {target.rule: {"rule": target.rule, "formula": text}}}
    if not target.is_further:
        return {"formula": text}
    if _reads_previous(text):
        message = tr(
            "A further rule has no `previous`. Under “What it sets”, choose the rule that it "
            "replaces, or use the columns that are listed below."
        )
        raise InputError(message)
    return {"add": {"rule": name, "formula": text}}


def _reads_previous(text: str) -> bool:
    try:
        return any(each.name == PREVIOUS for each in names_in(parse(text)))
    except FormulaError:  # The check of the bundle tells of it, and points to the place.
        return False
