"""Turns a proposal's changes into bundles, and into the options of a verb."""

import copy
import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml
from attrs import Factory, field, frozen

from merrules.kernel.bundle.model import FORMAT
from merrules.kernel.dates import Span
from merrules.kernel.errors import InputError
from merrules.kernel.text import LANGUAGES, Text, joined, tr
from merrules.web.form.offer.rulebook import Era, Rulebook

_ACTIONS = {"drop", "add", "replace", "order"}


@frozen(eq=False)
class Change:
    """One change, in words and as a verb takes it. `place` is the id of its place on the page.

    `sections`, `hooks` and `amends` go into a bundle. A hook has an entry for each era that the
    change applies in. The rest are options.
    """

    place: str
    words: Text
    sections: Mapping[str, Mapping[str, Any]] = Factory(dict)
    hooks: Mapping[str, Mapping[Era, Any]] = Factory(dict)
    amends: Sequence[str] = ()
    reference: str = ""
    versus: str = ""
    vary: Mapping[str, str] = Factory(dict)
    edit: str = ""


@frozen
class Draft:
    """A study of some changes. `bundles` has the YAML of each file, and `options` the rest."""

    verb: str
    bundles: Mapping[str, str] = field(eq=repr)
    references: Sequence[str] = field(eq=repr)
    options: Mapping[str, Any] = field(eq=repr)

    def write(self, folder: Path) -> list[Path]:
        for name, text in self.bundles.items():
            (folder / name).write_text(text, "utf-8")
        return [folder / name for name in self.bundles]


def draft(changes: Sequence[Change], rulebook: Rulebook, title: str, stem: str) -> Draft:
    """The study of these changes. Its files are `STEM.yaml`, then `STEM-2.yaml` and so on."""
    vary: dict[str, str] = {}
    for name, values in (item for change in changes for item in change.vary.items()):
        if name in vary:
            raise InputError(tr("Another row gives a range for these same cells. Keep one."))
        vary[name] = values
    edits = [change.edit for change in changes if change.edit]
    if len(set(edits)) < len(edits):
        raise InputError(tr("Another row makes this same change. Keep one."))
    versus = next((change.versus for change in changes if change.versus), "")
    if versus and vary:
        raise InputError(tr("A range cannot be compared with the rules of another date. Keep one."))
    texts = [
        yaml.safe_dump(bundle, allow_unicode=True, sort_keys=False, width=100)
        for bundle in _bundles(changes, rulebook, title, stem)
    ]
    options = {"versus": versus, "edit": edits, "vary": vary}
    return Draft(
        "sweep" if vary else "trial" if changes else "run",
        {f"{stem}{f'-{k}' if k > 1 else ''}.yaml": text for k, text in enumerate(texts, 1)},
        [change.reference for change in changes if change.reference],
        {name: value for name, value in options.items() if value},
    )


def _bundles(
    changes: Sequence[Change], rulebook: Rulebook, title: str, stem: str
) -> Iterator[dict[str, Any]]:
    """One bundle, and a dated one for each time in which a hook needs a change of its own.

    That is so where a regulation sets the hook anew within the case, as no bundle can amend both.
    """
    own = [change for change in changes if change.sections or change.hooks]
    body = _sections(own, rulebook)
    amends = [name for change in own for name in change.amends]
    dated: dict[Span, dict[str, Any]] = {}
    for hook in dict.fromkeys(hook for change in own for hook in change.hooks):
        stretches = list(_stretches(own, hook, rulebook))
        for span, setters, entry in stretches:
            amends += setters if entry is not None else ()
            if len(stretches) == 1:
                body.setdefault("hooks", {})[hook] = entry
            elif entry is not None:
                part = dated.setdefault(span, {"amends": [], "hooks": {}})
                part["amends"] += setters
                part["hooks"][hook] = entry
    words = joined((change.words for change in own), "; ")
    heading = title or {lang: words.say(lang) for lang in LANGUAGES}
    whole = repr((stem, heading, body, amends, dated))
    digest = hashlib.sha256(whole.encode()).hexdigest()[:6].upper()
    head = {"format": FORMAT, "id": f"PROP-{digest}", "title": heading, "status": "proposal"}
    if body:
        yield {**head, "amends": _once(amends), **body}
    for k, (span, part) in enumerate(dated.items(), 1):
        ends = {"valid_from": span.first, "valid_to": span.last}
        yield {
            **head,
            "id": f"{head['id']}-{k}",
            **{key: str(day) for key, day in ends.items() if date.min < day < date.max},
            "amends": _once([*part["amends"], *[head["id"]] * bool(body)]),
            "hooks": part["hooks"],
        }


def _sections(changes: Iterable[Change], rulebook: Rulebook) -> dict[str, dict[str, Any]]:
    body: dict[str, dict[str, Any]] = {}
    for change in changes:
        for section, entries in copy.deepcopy(dict(change.sections)).items():
            held = body.setdefault(section, {})
            for name, entry in entries.items():
                if name in held and not (entry := _together(held[name], entry)):
                    titles = (f.about for f in rulebook.fields if f.parameter.name == name)
                    raise _twice(next(titles, Text(name)))
                held[name] = entry
    return body


def _together(held: Any, entry: Any) -> dict[str, Any] | None:
    """Two entries of one name as one, or None if they contradict each other.

    A typed value may replace that of a new parameter. Keys and columns may be added to others.
    """
    if not (isinstance(held, dict) and isinstance(entry, dict)):
        return None
    if entry.keys() == {"value"}:
        if isinstance(entry["value"], dict):
            return held | {"value": held["value"] | entry["value"]}
        return held | entry if "type" in held else None
    if held.keys() == entry.keys() == {"columns"}:
        return {"columns": held["columns"] | entry["columns"]}
    return None


def _stretches(
    changes: Sequence[Change], hook: str, rulebook: Rulebook
) -> Iterator[tuple[Span, list[str], Any]]:
    """Each time in which the same bundles set a hook, with the entry that changes it, or None."""

    def state(era: Era) -> tuple[list[str], Any]:
        entry = None
        for change in changes:
            if (step := change.hooks.get(hook, {}).get(era)) is not None:
                entry = step if entry is None else _both(entry, step, rulebook.heading(hook))
        return era.setters(hook), copy.deepcopy(entry)

    asking = rulebook.asking(hook) or [e for e in rulebook.eras if state(e)[1] is not None][:1]
    for (setters, entry), group in groupby(asking, state):
        eras = list(group)
        span = Span(eras[0].span.first, eras[-1].span.last)
        yield span, setters or rulebook.serving(), entry


def _both(held: Any, entry: Any, title: Text) -> dict[str, Any]:
    """Two changes to one list of rules."""
    if not all(isinstance(each, dict) and each.keys() <= _ACTIONS for each in (held, entry)):
        raise _twice(title)
    both = dict(held)
    for action, steps in entry.items():
        if action == "replace":
            if both.get(action, {}).keys() & steps.keys():
                raise _twice(title)
            both[action] = both.get(action, {}) | steps
        else:
            earlier = _listed(both.get(action, []))
            both[action] = earlier + [step for step in _listed(steps) if step not in earlier]
    if both.get("replace", {}).keys() & set(_listed(both.get("drop", []))):
        raise _twice(title)
    return both


def _twice(what: Text) -> InputError:
    return InputError(tr("Two of your changes set “{what}”. Keep one.", what=what))


def _listed(steps: Any) -> list[Any]:
    return steps if isinstance(steps, list) else [steps]


def _once(names: Iterable[Any]) -> list[Any]:
    return list(dict.fromkeys(names))
