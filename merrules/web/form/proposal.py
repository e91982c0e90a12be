"""Turns the form into a study: a bundle for the changed rules, and the options of a verb."""

import copy
import hashlib
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from attrs import Factory, define, evolve

from merrules.bundles.choose import as_date, choose
from merrules.bundles.procedure import schemas_of
from merrules.kernel.bundle.model import FORMAT, Bundle
from merrules.kernel.bundle.parameters import Value
from merrules.kernel.errors import InputError
from merrules.kernel.hooks.model import Hook
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import LANGUAGES, Text, joined, text_of, tr
from merrules.report.wording.labels import in_words
from merrules.report.wording.words import Say
from merrules.studies.case.edits import Edit
from merrules.studies.folder.axes import values_of
from merrules.studies.run import check_days
from merrules.tables.write.translate import name_in
from merrules.web.form.rulebook import Amendment, Field, Rulebook
from merrules.web.survey import shortened
from merrules.web.workspace import Form

_ACTIONS = {"drop", "add", "replace", "order"}
_SECTIONS = ("parameters", "hooks", "tables", "results")
_OPERATIONS = {"*=": "×", "+=": "+", "=": "="}
_OPTION = re.compile(r"^--(?:edit|vary) .*?: ")
# 1,500 may be a thousand and a half, so it is left to be refused.
_DECIMAL_COMMA = re.compile(r"\s*-?(?![1-9]\d{0,2},\d{3}(?!\d))\d+,\d+\s*%?\s*")

TryEdits = Callable[[list[str]], None]


@define
class Proposal:
    """The changes on the form. `faults` are keyed by the id of their place on the page.

    `try_edits` refuses changes to the data that the case cannot take.
    """

    rulebook: Rulebook
    root: Path
    say: Say
    try_edits: TryEdits
    sections: dict[str, dict[str, Any]] = Factory(lambda: {name: {} for name in _SECTIONS})
    amends: list[str] = Factory(list)
    references: list[str] = Factory(list)
    vary: dict[str, str] = Factory(dict)
    edits: list[str] = Factory(list)
    versus: str = ""
    title: str = ""
    changes: list[Text] = Factory(list)
    beside_the_bundle: list[Text] = Factory(list)
    faults: dict[str, str] = Factory(dict)

    @classmethod
    def read(
        cls, form: Form, rulebook: Rulebook, root: Path, say: Say, try_edits: TryEdits
    ) -> "Proposal":
        self = cls(rulebook, root, say, try_edits, title=" ".join(first(form, "title").split()))
        chosen = [a for a in rulebook.amendments if a.bundle.id in form.get("amendment", ())]
        for amendment in chosen:
            with self._at("amendments"):
                self._adopt(amendment)
        for field in (*rulebook.fields, *(field for each in chosen for field in each.fields)):
            if text := first(form, f"value:{field.name}"):
                with self._at(f"value:{field.name}"):
                    self._set(field, text)
        for hook, rules in rulebook.lists.items():
            unticked = set(form.get(f"order:{hook}", ())) - set(form.get(f"keep:{hook}", ()))
            for rule in (rule for rule in rules if rule.name in unticked):
                self._change_hook(hook, {"drop": rule.name})
                self.changes.append(tr("Without the rule “{rule}”", rule=rulebook.term(rule)))
        for k, (hook, text) in enumerate(rows(form, "hook", "formula")):
            if text:
                with self._at(f"formula:{k}"):
                    self._add_formula(rulebook.formula_hooks.get(hook), text, k)
        for k, row in enumerate(rows(form, "column", "where", "operation", "amount")):
            if row[-1]:
                with self._at(f"amount:{k}"):
                    self._edit(*row)
        if versus := first(form, "versus"):
            with self._at("versus"):
                self._compare_with(versus)
        if not self.faults:
            with self._at("all"):
                self._reorder(form)
        return self

    @property
    def verb(self) -> str:
        return "sweep" if self.vary else "trial" if self.changes else "run"

    @property
    def name(self) -> Text:
        return Text(self.title) if self.title else joined(self.changes, "; ")

    def bundle(self) -> str:
        """The YAML, or nothing if no rule is changed here."""
        if not (body := {name: entries for name, entries in self.sections.items() if entries}):
            return ""
        own = joined((c for c in self.changes if c not in self.beside_the_bundle), "; ")
        title = self.title or {lang: own.say(lang) for lang in LANGUAGES}
        digest = hashlib.sha256(repr((title, body)).encode()).hexdigest()[:6].upper()
        head = {"format": FORMAT, "id": f"PROP-{digest}", "title": title, "status": "proposal"}
        whole = {**head, "amends": list(dict.fromkeys(self.amends)), **body}
        return yaml.safe_dump(whole, allow_unicode=True, sort_keys=False, width=100)

    def options(self, on: str, file: str) -> dict[str, Any]:
        """The options of the verb. `file` is where the proposal's bundle is kept."""
        asked = [*self.references, *([file] if self.bundle() else [])]
        given: dict[str, Any] = {
            "on": on,
            "versus": self.versus,
            "with_": asked,
            "edit": self.edits,
            "vary": self.vary,
            "report": self.verb == "run",
        }
        return {name: value for name, value in given.items() if value}

    @contextmanager
    def _at(self, place: str) -> Iterator[None]:
        try:
            yield
        except (InputError, ValueError) as error:
            self.mark(place, error)

    def mark(self, place: str, error: InputError | ValueError) -> None:
        found = [f.text for f in error.faults] if isinstance(error, InputError) else [error]
        told = (shortened(self.say(text_of(each)), self.root) for each in found)
        self.faults[place] = "\n".join(_OPTION.sub("", each) for each in told)

    def _note_beside(self, change: Text) -> None:
        """Note a change that an option makes, which the bundle's title must not claim."""
        self.changes.append(change)
        self.beside_the_bundle.append(change)

    def _adopt(self, amendment: Amendment) -> None:
        bundle = amendment.bundle
        if amendment.reference:
            self._note_beside(bundle.title)
            self.references.append(amendment.reference)
            return
        self.changes.append(bundle.title)
        data = copy.deepcopy(bundle.document.data)
        self.amends += bundle.amends
        for hook, entry in data.get("hooks", {}).items():
            self._change_hook(hook, entry)
        for section in ("parameters", "tables", "results"):
            for name, entry in data.get(section, {}).items():
                if name in self.sections[section]:
                    raise self._twice(name)
                self.sections[section][name] = entry

    def _twice(self, name: str) -> InputError:
        return InputError(self.say("Two of your changes set {name}. Keep one.", name=name))

    def _set(self, field: Field, text: str) -> None:
        parameter = field.parameter
        text = _with_points(text) if field.is_number else text
        if field.is_number and _is_range(text):
            for each in values_of(field.name, text):
                parameter.single(each)
            self.vary[field.name] = text
            self._note_beside(Text("{about}: {values}").filled(about=field.about, values=text))
            return
        if (value := parameter.single(text)) == field.value:
            return
        is_new = parameter.name not in self.rulebook.ruleset.parameters
        if not is_new and parameter.name in self.sections["parameters"] and field.key is None:
            raise self._twice(parameter.name)
        entry = self.sections["parameters"].setdefault(parameter.name, {})
        if field.key is None:
            entry["value"] = _plain(value)
        else:
            entry["value"] = entry.get("value", {}) | {field.key: _plain(value)}
        if not is_new:
            self.amends.append(field.setting.bundle)
        old, new = in_words(parameter, field.value), in_words(parameter, value)
        self.changes.append(
            Text("{about}: {old} → {new}").filled(about=field.about, old=old, new=new)
        )

    def _change_hook(self, hook: str, entry: Any) -> None:
        ruleset, hooks = self.rulebook.ruleset, self.sections["hooks"]
        setters = [bundle.id for bundle in ruleset.bundles if hook in bundle.hooks]
        self.amends += setters or [bundle.id for bundle in self._serving()]
        if hook not in hooks:
            hooks[hook] = entry
        elif all(isinstance(e, dict) and e.keys() <= _ACTIONS for e in (hooks[hook], entry)):
            for action, steps in entry.items():
                held = hooks[hook].get(action, {} if action == "replace" else [])
                if action == "replace":
                    if held.keys() & steps.keys():
                        raise self._twice(hook)
                    hooks[hook][action] = held | steps
                else:
                    held = _listed(held)
                    hooks[hook][action] = held + [s for s in _listed(steps) if s not in held]
        else:
            raise self._twice(hook)

    def _serving(self) -> list[Bundle]:
        own = {hook.name for hook in self.rulebook.procedure.hooks}
        return [bundle for bundle in self.rulebook.ruleset.bundles if own & bundle.hooks.keys()]

    def _add_formula(self, hook: Hook[..., Any] | None, text: str, place: int) -> None:
        if hook is None:
            raise InputError(self.say("Choose what it applies to."))
        text = text.removeprefix("=").strip()
        entry: dict[str, Any] = {"formula": text}
        if hook.many:
            entry = {"add": {"rule": f"formula_{place + 1}", **entry}}
        trying = evolve(self, sections=copy.deepcopy(self.sections), amends=list(self.amends))
        trying._change_hook(hook.name, entry)
        trying._resolved()
        self.sections, self.amends = trying.sections, trying.amends
        self.changes.append(Text("{what}: {formula}").filled(what=hook.title, formula=text))

    def _edit(self, column: str, where: str, operation: str, amount: str) -> None:
        if not column or operation not in _OPERATIONS:
            raise InputError(self.say("Choose what it applies to."))
        target = f"{column}[{where}]" if where else column
        amount, schemas = _with_points(amount), schemas_of(self.rulebook.procedure)
        for each in values_of(target, amount) if _is_range(amount) else [amount]:
            edit = Edit.parse(target + operation + each, schemas)
        if _is_range(amount):
            self.vary[target + operation.removesuffix("=")] = amount
        else:
            edits = [*self.edits, target + operation + amount]
            self.try_edits(edits)
            self.edits = edits
        schema = schemas[edit.table]
        named = (
            f"{name_in(schema, lang)} · {name_in(schema.columns[edit.column], lang)}"
            for lang in LANGUAGES
        )
        self._note_beside(
            Text("{column}{rows} {sign} {amount}").filled(
                column=Text(*named),
                rows=f" ({where})" if where else "",
                sign=_OPERATIONS[operation],
                amount=amount,
            )
        )

    def _compare_with(self, day: str) -> None:
        if self.vary:
            raise InputError(self.say("A range cannot be compared with another date. Keep one."))
        list(check_days(self.rulebook.procedure, [self.rulebook.day], choose(day)))
        self.versus = str(as_date(day))
        self._note_beside(tr("Under the rules of {day}", day=self.versus))

    def _reorder(self, form: Form) -> None:
        """Apply the form's order of rules. A rule that was added keeps its own place."""
        resolved = self._resolved()
        for hook in self.rulebook.lists:
            rules = resolved.hooks.get(hook, ())
            names = [rule.name for rule in rules]
            as_sent = dict.fromkeys(form.get(f"order:{hook}", ()))
            wanted = [name for name in as_sent if name in names]
            turns = iter(wanted)
            if (order := [next(turns) if name in wanted else name for name in names]) != names:
                self._change_hook(hook, {"order": order})
                terms = joined(self.rulebook.term(rules[names.index(name)]) for name in order)
                self.changes.append(tr("Rules in this order: {order}", order=terms))

    def _resolved(self) -> Ruleset:
        """Resolve the proposal as it stands, with the same checks that the verbs make."""
        catalogue = self.rulebook.catalogue
        asked = [
            name if name in catalogue.bundles else self.root / name for name in self.references
        ]
        with tempfile.TemporaryDirectory() as scratch:
            if text := evolve(self, title="-").bundle():
                asked.append(file := Path(scratch, "proposal.yaml"))
                file.write_text(text, "utf-8")
            return choose(self.versus or None, asked)(self.rulebook.day)


def without_untouched_lists(form: Form) -> Form:
    """Drop each list of rules that is as it was shown, since another date's list may differ."""
    shown = {name.removeprefix("shown:"): form[name] for name in form if name.startswith("shown:")}
    untouched = {
        f"{field}:{hook}"
        for hook, names in shown.items()
        if names == form.get(f"order:{hook}") == form.get(f"keep:{hook}")
        for field in ("order", "keep")
    }
    return {name: values for name, values in form.items() if name not in untouched}


def first(form: Form, name: str) -> str:
    return next(iter(form.get(name, ())), "").strip()


def rows(form: Form, *names: str) -> list[tuple[str, ...]]:
    """The values of fields that repeat together."""
    columns = ([text.strip() for text in form.get(name, ())] for name in names)
    return list(zip(*columns, strict=False))


def _with_points(text: str) -> str:
    """A value, list or range whose decimals may be written with a comma."""
    parts = re.split("([:;])", text)
    return "".join(p.replace(",", ".") if _DECIMAL_COMMA.fullmatch(p) else p for p in parts)


def _is_range(text: str) -> bool:
    """Whether text is a range or a list. A comma makes no list, since 0,8 may be a decimal."""
    return ":" in text or ";" in text


def _plain(value: Value) -> object:
    return list(value) if isinstance(value, tuple) else value


def _listed(steps: Any) -> list[Any]:
    return steps if isinstance(steps, list) else [steps]
