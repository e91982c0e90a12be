"""What a study changes or varies, in words."""

import re
from collections.abc import Mapping
from typing import Any

import polars as pl

from merrules.bundles.procedure import schemas_of
from merrules.bundles.registry import all_hooks
from merrules.kernel.bundle.levy import LEVIES
from merrules.kernel.bundle.parameters import Parameter, Value, split_key
from merrules.kernel.hooks.model import title_from
from merrules.kernel.rulesets.resolve import OVERRIDE
from merrules.kernel.text import Text
from merrules.report.wording import labels
from merrules.report.wording.headings import in_words, spoken
from merrules.report.wording.words import Say, amount, sentence, value_of
from merrules.studies.case.edits import Edit
from merrules.studies.case.variation import DATA
from merrules.studies.folder.stored import Stored
from merrules.studies.trials.attribution import TOGETHER
from merrules.tables.write.translate import choices

_TOO_SHORT_TO_TELL = 15
_INNERMOST_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")


def of_figure(stored: Stored, name: str, say: Say) -> str:
    return say(stored.procedure.figures.get(name, name))


def of_term(stored: Stored, name: str, say: Say) -> str:
    """A cause or a reason in its rule's words. One that has none is set as code."""
    words = stored.term(name)
    return f"`{name}`" if words == Text(name) else say(words)


def of_quantity(stored: Stored, position: float, say: Say, change: float | None = None) -> str:
    """A party's quantity, or a change in it. What a buyer buys is positive."""
    procedure, is_change = stored.procedure, change is not None
    size = position if change is None else change
    if not (procedure.directions and size):
        return amount(size, procedure.quantity, signed=is_change)
    buys = position < 0
    spelled = amount(-size if buys else size, procedure.quantity, signed=is_change)
    return f"{spelled} {say(procedure.directions[buys])}"


def _parameter(stored: Stored, name: str) -> Parameter | None:
    """A parameter's definition, from either side of a trial."""
    return (stored.sides[0].parameters | stored.parameters).get(split_key(name)[0])


def of_parameter(stored: Stored, name: str, say: Say) -> str:
    if not (parameter := _parameter(stored, name)):
        return f"`{name}`"
    whole = say(parameter.description).removesuffix(".") or f"`{parameter.name}`"
    first = whole.partition(". ")[0]
    words = first if len(first) > _TOO_SHORT_TO_TELL else whole
    key = split_key(name)[1]
    return f"{words} ({say.area(key)})" if key else words


def of_value(stored: Stored, name: str, spelled: str | None, say: Say) -> str:
    """A share reads as a percentage, any other number has its unit, and a choice is in words."""
    if not (spelled and (parameter := _parameter(stored, name))):
        return spelled or "–"
    try:
        value = parameter.single(spelled)
    except ValueError:  # A value for each key.
        return say.value(spelled, parameter.unit)
    if isinstance(value, tuple):
        own = dict(zip(parameter.choices, map(say, parameter.labels), strict=False))
        return ", ".join(own.get(item) or of_term(stored, item, say) for item in value)
    if labels.choices(parameter):
        return of_point(stored, name, value, say)
    if parameter.unit == "share":
        return say(labels.in_words(parameter, value))
    return say.value(value, parameter.unit)


def of_point(stored: Stored, name: str, value: Value, say: Say) -> str:
    """A value of a sweep's axis: a choice in words, and a number as the chart's scale has it."""
    parameter, spelled = _parameter(stored, name), value_of(value)
    words = labels.choices(parameter).get(spelled) if parameter else None
    if words is None or words.en == spelled:
        return spelled
    return say(words)[:1].lower() + say(words)[1:]


def of_axis(stored: Stored, name: str, say: Say) -> str:
    if _parameter(stored, name):
        return of_parameter(stored, name, say)
    first = stored.record["options"]["vary"][name][0]
    edit = Edit.parse(f"{name}={first}", schemas_of(stored.procedure))
    cells = _cells(stored, edit, say)
    if edit.operator == "*":
        return say("Factor for {cells}", cells=cells)
    if edit.operator == "+":
        return say("Amount added to {cells}", cells=cells)
    return sentence(cells)


def of_data(stored: Stored, change: str, say: Say) -> str:
    schemas = schemas_of(stored.procedure)
    if change.startswith(DATA):
        table = schemas[change.removeprefix(DATA)]
        return say("Other data for {table}", table=spoken(table, say.lang))
    edit = Edit.parse(change, schemas)
    unit = schemas[edit.table].columns[edit.column].unit
    if edit.operator == "*":
        rise = (edit.value - 1) * 100
        outcome = f"{'+' if rise >= 0 else ''}{value_of(rise)}%"
    elif edit.operator == "+":
        outcome = f"{'+' if edit.value >= 0 else ''}{say.value(edit.value, unit)}"
    else:
        outcome = "–" if edit.value is None else say.value(edit.value, unit)
    return f"{sentence(_cells(stored, edit, say))}: {outcome}"


def _cells(stored: Stored, edit: Edit, say: Say) -> str:
    """Name the cells that an edit changes: a column of a table, and which of its rows."""
    table, lang = schemas_of(stored.procedure)[edit.table], say.lang
    column = spoken(table.columns[edit.column], lang)
    words, rows = say("the {column} in {table}", column=column, table=spoken(table, lang)), []
    for name, cell in edit.where:
        key = table.columns[name]
        choice = choices(key, lang).get(cell)
        named = say.area(cell) if name.endswith("area") and cell else cell
        rows.append(f"{spoken(key, lang)} {in_words(choice, lang) if choice else named}")
    return f"{words} ({', '.join(rows)})" if rows else words


def of_options(stored: Stored, options: Mapping[str, Any], say: Say) -> list[str]:
    """The bundles, values and edits in some options, in the user's own words if there are any."""
    bundles = stored.selection.catalogue.bundles
    named = list(dict.fromkeys(say(bundles[name].title) for name in options.get("with", ())))
    for name, value in options.get("set", {}).items():
        named.append(f"{of_parameter(stored, name, say)}: {of_value(stored, name, value, say)}")
    data = (*(DATA + table for table in options.get("replaced", ())), *options.get("edit", ()))
    return named + [of_data(stored, change, say) for change in data]


def proposal(stored: Stored, say: Say) -> list[str]:
    """What a trial puts to the test."""
    before, after = (side.record["options"] for side in stored.sides)
    named = [say("The rules of {day}", day=after["on"])] if after["on"] != before["on"] else []
    added = [name for name in after["with"] if name not in before["with"]]
    data = stored.table("differences").filter(kind="data")["change"]
    return named + of_options(stored, {"with": added, "set": after["set"], "edit": data}, say)


def of_changes(stored: Stored, say: Say, differences: pl.DataFrame | None = None) -> dict[str, str]:
    """Each change to the rules or the data, in a few words. By default they are a trial's."""
    names = {TOGETHER: say("The changes together")}
    for row in (stored.table("differences") if differences is None else differences).to_dicts():
        name, old, new = row["change"], row["before"], row["after"]
        if row["kind"] == "data":
            words = of_data(stored, name, say)
        elif row["kind"] == "parameter":
            words = f"{of_parameter(stored, name, say)}: {_of_values(stored, name, old, new, say)}"
        elif name.startswith(LEVIES):
            words = _of_levy(of_hook(stored, name, say).removesuffix("."), old, new, say)
        else:
            how = _what_it_says(stored, row, say) or _of_rules(stored, old or "", new or "", say)
            words = f"{of_hook(stored, name, say)}: {how}"
        if clause := _clause(row):
            words += f" [{say.clause(clause)}]"
        # A change that differs from day to day has several rows.
        if name in names:
            words = names[name].removesuffix(later := say(", and otherwise on other days")) + later
        names[name] = words
    return names


def _clause(change: Mapping[str, Any]) -> str:
    """The amendment's own clause. A value that cites none takes the clause that it alters."""
    old, new = change["before_clause"] or "", change["after_clause"] or ""
    has_own = new != OVERRIDE and (" " in new or change["kind"] == "hook")
    clause = new if new and (has_own or not old) else old
    return "" if ";" in clause else clause


def _of_values(stored: Stored, name: str, old: str | None, new: str | None, say: Say) -> str:
    if not new:
        return say("no longer applies")
    before, after = (of_value(stored, name, value, say) for value in (old, new))
    return say("from {old} to {new}", old=before, new=after) if old else after


def _of_levy(title: str, old: str | None, new: str | None, say: Say) -> str:
    if not old:
        return say("The new levy “{title}”", title=title)
    if not new:
        return say("The end of the levy “{title}”", title=title)
    return say("The new terms of the levy “{title}”", title=title)


def _what_it_says(stored: Stored, change: Mapping[str, Any], say: Say) -> str:
    """The words of the formula that a row of `differences` brings, if it brings one."""
    for rule in (rule for used in stored.sides[-1].record["rulesets"] for rule in used["rules"]):
        if rule.get("formula") and rule.get("says") and _is_brought_by(rule, change):
            return say(Text(*rule["says"])).removesuffix(".")
    return ""


def _is_brought_by(rule: Mapping[str, Any], change: Mapping[str, Any]) -> bool:
    spellings = f"={rule['formula']}", f"{rule['rule']}: {rule['formula']}"
    cited = (change["after_clause"] or "").partition(" ")[0]
    is_its_hook = change["change"].partition("/")[0] == rule["hook"]
    return is_its_hook and change["after"] in spellings and rule["bundle"] == cited


def of_hook(stored: Stored, change: str, say: Say) -> str:
    """The title of the hook that a change bears on. A change is named `HOOK` or `HOOK/RULE`."""
    titles = {hook.name: hook.title for hook in (*all_hooks(), *stored.procedure.hooks)}
    name = change if change in titles else change.partition("/")[0]
    return say(titles.get(name) or title_from(name))


def _of_rules(stored: Stored, old: str, new: str, say: Say) -> str:
    """Describe a change to a hook's rules. `old` and `new` are spelled as in `differences`."""

    def quoted(rule: str) -> str:
        words = say(stored.term(rule))
        return f"`{rule}`" if words == rule else f"“{words}”"

    if new.startswith("="):
        return say("by the formula {formula}", formula=f"`{new.removeprefix('=')}`")
    before, after = _rule_names(old), _rule_names(new)
    if before != after and sorted(before) == sorted(after):
        return say("the same rules in another order")
    if len(before) > 1 or len(after) > 1 or before == after:
        return say("other rules")
    if not after:
        return say("without the rule {old}", old=quoted(before[0]))
    if not before or old.startswith("="):
        return say("with the rule {new}", new=quoted(after[0]))
    return say("{new} in place of {old}", old=quoted(before[0]), new=quoted(after[0]))


def _rule_names(spelled: str) -> list[str]:
    """The rule names in `a, b: FORMULA`. A formula has commas only within brackets."""
    removed = 1
    while removed:
        spelled, removed = _INNERMOST_BRACKETS.subn("", spelled)
    return [rule.partition(": ")[0] for rule in spelled.split(", ") if rule]
