"""What each rule says of itself. A run stores it, so that explaining runs no bundle's Python."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from attrs import astuple

from merrules.bundles.discovery import built_in
from merrules.kernel.bundle import code
from merrules.kernel.hooks.model import Rule
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import Text

Record = Mapping[str, Any]


def of_rule(rule: Rule, ruleset: Ruleset) -> dict[str, Any]:
    own: dict[str, Any] = (
        _of_formula(rule) if rule.formulas else _of_function(ruleset.function(rule)[0])
    )
    if rule.takes_previous and (below := rule.displaced):
        own["previous"] = cited(below) | of_rule(below, ruleset)
    return {"built_in": rule.built_in, **own}


def cited(rule: Rule) -> dict[str, Any]:
    """Identify a rule, with the bundle and the clause that chose it."""
    names = {"hook": rule.hook, "rule": rule.name, "code_from": rule.bundle}
    return names | {"bundle": rule.chosen_by, "clause": rule.clause}


def _of_formula(rule: Rule) -> dict[str, Any]:
    return {"formula": rule.written, "says": astuple(rule.says) if rule.says else None}


def _of_function(function: Callable[..., Any]) -> dict[str, Any]:
    wording = vars(function)["wording"]
    return {
        "says": astuple(wording.says) if wording.says else None,
        "doc": " ".join((inspect.getdoc(function) or "").split()),
        "terms": {name: astuple(words) for name, words in wording.terms.items()},
    }


def completed(rule: Record) -> Record:
    """Fill in a rule's sentences from the built-in rules, for a folder that stored none."""
    if "built_in" in rule:
        return rule
    bundle = built_in().bundles.get(rule["code_from"])
    for found in code.declarations(bundle, rule["rule"]) if bundle else ():
        if found.hook == rule["hook"]:
            function = getattr(code.execute(found.source), found.function)
            return {**rule, "built_in": True, **_of_function(function)}
    return {**rule, "built_in": False}


def term(rulesets: Iterable[Record], name: str) -> Text:
    """A cause or a reason in words, or as it is if no rule has any for it."""
    for rule in (rule for used in rulesets for rule in used["rules"]):
        if words := completed(rule).get("terms", {}).get(name):
            return Text(*words)
    return Text(name)
