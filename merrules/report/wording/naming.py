"""What a study changes or varies, in words."""

import re

from merrules.bundles.procedure import schemas_of
from merrules.bundles.registry import all_hooks
from merrules.kernel.bundle.parameters import Parameter, Value, split_key
from merrules.kernel.hooks.model import title_from
from merrules.report.wording import labels
from merrules.report.wording.headings import in_words, spoken
from merrules.report.wording.words import Say, amount, sentence, value_of
from merrules.studies.case.edits import Edit
from merrules.studies.case.variation import DATA
from merrules.studies.folder.stored import Stored
from merrules.studies.trials.attribution import TOGETHER
from merrules.tables.write.translate import choices

_INNERMOST_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]")


def of_figure(stored: Stored, name: str, say: Say) -> str:
    return say(stored.procedure.figures.get(name, name))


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
        return name
    words, key = say(parameter.description).partition(". ")[0] or parameter.name, split_key(name)[1]
    return f"{words} ({key})" if key else words


def of_value(stored: Stored, name: str, spelled: str | None, say: Say) -> str:
    """A share reads as a percentage, any other number has its unit, and a choice is in words."""
    if not (spelled and (parameter := _parameter(stored, name))):
        return spelled or "–"
    try:
        value = parameter.single(spelled)
    except ValueError:  # A value for each key.
        return say.value(spelled, parameter.unit)
    if isinstance(value, tuple):
        return ", ".join(say(stored.term(item)) for item in value)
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


def _of_data(stored: Stored, change: str, say: Say) -> str:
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
        rows.append(f"{spoken(key, lang)} {in_words(choice, lang) if choice else cell}")
    return f"{words} ({', '.join(rows)})" if rows else words


def proposal(stored: Stored, say: Say) -> list[str]:
    """What a trial puts to the test, in the user's own words where there are any."""
    before, after = (side.record["options"] for side in stored.sides)
    bundles, day = stored.selection.catalogue.bundles, after["on"]
    named = [say("The rules of {day}", day=day)] if day != before["on"] else []
    named += [say(bundles[name].title) for name in after["with"] if name not in before["with"]]
    for name, value in after["set"].items():
        named.append(f"{of_parameter(stored, name, say)}: {of_value(stored, name, value, say)}")
    data = stored.table("differences").filter(kind="data")["change"]
    return named + [_of_data(stored, change, say) for change in data]


def of_changes(stored: Stored, say: Say) -> dict[str, str]:
    """Each change to the rules or the data, in a few words."""
    names = {TOGETHER: say("The changes together")}
    for row in stored.table("differences").to_dicts():
        name, old, new = row["change"], row["before"], row["after"]
        if row["kind"] == "data":
            words = _of_data(stored, name, say)
        elif row["kind"] == "parameter":
            old, new = (of_value(stored, name, value, say) for value in (old, new))
            span = say("from {old} to {new}", old=old, new=new)
            words = f"{of_parameter(stored, name, say)}: {span}"
        else:
            words = f"{of_hook(stored, name, say)}: {_of_rules(stored, old or '', new or '', say)}"
        if (clause := row["before_clause"] or row["after_clause"]) and ";" not in clause:
            words += f" [{say.clause(clause)}]"
        # A change that differs from day to day has several rows.
        names[name] = name if name in names else words
    return names


def of_hook(stored: Stored, change: str, say: Say) -> str:
    """The title of the hook that a change bears on. A change is named `HOOK` or `HOOK/RULE`."""
    name = change.partition("/")[0]
    titles = {hook.name: hook.title for hook in (*all_hooks(), *stored.procedure.hooks)}
    return say(titles.get(name) or title_from(name))


def _of_rules(stored: Stored, old: str, new: str, say: Say) -> str:
    """Describe a change to a hook's rules. `old` and `new` are spelled as in `differences`."""

    def quoted(rule: str) -> str:
        return f"“{say(stored.term(rule)).replace('_', ' ')}”"

    if new.startswith("="):
        return say("by the formula {formula}", formula=new.removeprefix("="))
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
