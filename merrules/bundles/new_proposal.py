"""Starts a proposal for `merrules new`, with everything that it could change as comments."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from merrules.bundles import registry
from merrules.bundles.choose import include
from merrules.bundles.inspection import with_lineage
from merrules.kernel.bundle.levy import DROP, LEVIES
from merrules.kernel.bundle.model import FORMAT, RESULTS
from merrules.kernel.bundle.parameters import Keyed, Setting, spell
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.hooks.model import Rule
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import tr


def start_proposal(selection: Selection, path: Path, amends: str | Path, lang: str = "en") -> Path:
    """Write a proposal that is valid as it stands, and give its file."""
    catalogue, (parent,) = include(selection.catalogue, [amends])
    file = path if path.suffix in (".yaml", ".yml") else path / "bundle.yaml"
    name = re.sub(r"\W+", "-", path.stem).strip("-").upper() or "PROPOSAL"
    if file.exists() or name in catalogue.bundles:
        raise InputError(
            Fault(tr("already exists, as a file or an id. Choose another."), str(path))
        )
    ruleset = with_lineage(catalogue, parent, None)
    advice = tr("To change something, remove the # from its line and from its section's heading.")
    lines = [
        f"format: {FORMAT}",
        f"id: {name}",
        f"title: {tr('Say here what the proposal changes').say(lang)}",
        "status: proposal",
        f"amends: {parent.id}",
        f"\n# {advice.say(lang)}",
        "\n#parameters:",
        *(_parameter(setting, lang) for setting in ruleset.parameters.values()),
        "\n#hooks:",
        *_hooks(ruleset, lang),
        *_levies(ruleset, lang),
    ]
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join(lines) + "\n", "utf-8")
    return file


def _parameter(setting: Setting, lang: str) -> str:
    parameter, value = setting.parameter, spell(setting.value)
    if isinstance(setting.value, Keyed):
        value = json.dumps({key: spell(each) for key, each in setting.value.items()})
    elif parameter.type == "list":
        value = f"[{value}]"
    about = " ".join(parameter.description.say(lang).split())
    choices = f" ({' | '.join(parameter.choices)})" if parameter.choices else ""
    return f"#  {parameter.name}: {{value: {value}}}  # {about}{choices}"


def _hooks(ruleset: Ruleset, lang: str) -> Iterator[str]:
    for hook, rules in ruleset.hooks.items():
        if not hook.startswith((RESULTS, LEVIES)):
            yield f"#  {hook}: [{', '.join(map(_entry, rules))}]"
    served = {name.partition(".")[0] for name in ruleset.hooks}
    if takers := [
        hook.name
        for hook in registry.all_hooks()
        if hook.formula and not hook.many
        if hook.name in ruleset.hooks or (hook.optional and hook.name.partition(".")[0] in served)
    ]:
        hint = tr("A formula may stand for the rule of {hooks}:", hooks=", ".join(takers))
        yield f"\n## {hint.say(lang)}"
        yield f'##  {takers[0]}: {{formula: "90% * previous", clause: Art. 1}}'


def _levies(ruleset: Ruleset, lang: str) -> Iterator[str]:
    """The levies that the proposal could drop, and the form of a new one."""
    yield "\n#levies:"
    for hook, rules in ruleset.hooks.items():
        if hook.startswith(LEVIES):
            yield from (f"#  {r.name}: {DROP}  # {' '.join(r.written.split())}" for r in rules)
    hint = tr("A levy moves money between parties. One that has another's name replaces it:")
    yield f"\n## {hint.say(lang)}"
    yield "##  fee:"
    yield f"##    description: {tr('Regulation fee').say(lang)}"
    yield "##    clause: Art. 1"
    yield '##    from: {table: obligations, party: agent, usd: "0.5 * withdrawal_mw"}'
    yield "##    to: CRIE"


def _entry(rule: Rule) -> str:
    """Spell a rule as a bundle's YAML would name it."""
    if not rule.formulas:
        return rule.name
    named = {} if rule.name == rule.hook else {"rule": rule.name}
    each = {"for_each": rule.for_each} if rule.for_each else {}
    return json.dumps({**named, **each, **dict(rule.formulas)}, ensure_ascii=False)
