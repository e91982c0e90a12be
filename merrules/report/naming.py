"""What a study changes or varies, in words."""

from merrules.kernel.parameters import split_key
from merrules.report.words import Say, amount, value_of
from merrules.studies.attribution import TOGETHER
from merrules.studies.edits import Edit
from merrules.studies.procedure import schemas_of
from merrules.studies.stored import Stored
from merrules.studies.variation import DATA


def of_figure(stored: Stored, name: str, say: Say) -> str:
    return say(stored.procedure.figures.get(name, name))


def of_quantity(stored: Stored, position: float, say: Say, change: float | None = None) -> str:
    """A party's quantity, or a change in it. What a buyer buys is positive."""
    procedure, size = stored.procedure, position if change is None else change
    if not (procedure.directions and size):
        return amount(size, procedure.quantity, signed=change is not None)
    spelled = amount(-size if position < 0 else size, procedure.quantity, change is not None)
    return f"{spelled} {say(procedure.directions[position < 0])}"


def of_parameter(stored: Stored, name: str, say: Say) -> str:
    base, key = split_key(name)
    known = stored.sides[0].parameters | stored.parameters
    if base not in known:
        return name
    words = say(known[base].description).partition(". ")[0] or base
    return f"{words} ({key})" if key else words


def of_value(stored: Stored, name: str, spelled: str | None, say: Say) -> str:
    """A share reads as a percentage, and any other number has its unit."""
    known = stored.sides[0].parameters | stored.parameters
    try:
        parameter = known[split_key(name)[0]]
        value = parameter.single(spelled or "")
    except (KeyError, ValueError):
        return spelled or "–"
    if parameter.unit == "share" and isinstance(value, float):
        return f"{value_of(value * 100)}%"
    return say.value(value, parameter.unit)


def of_axis(stored: Stored, name: str, say: Say) -> str:
    if split_key(name)[0] in stored.parameters:
        return of_parameter(stored, name, say)
    first = stored.record["options"]["vary"][name][0]
    edit = Edit.parse(f"{name}={first}", schemas_of(stored.procedure))
    how = {"*": say(", multiplied by"), "+": say(", plus")}.get(edit.operator, "")
    return _cells(stored, edit, say) + how


def _of_data(stored: Stored, change: str, say: Say) -> str:
    schemas = schemas_of(stored.procedure)
    if change.startswith(DATA):
        table = schemas[change.removeprefix(DATA)]
        return say("Other data for {table}", table=_spoken(table.name, table.spanish, say))
    edit = Edit.parse(change, schemas)
    cells = _cells(stored, edit, say)
    if edit.operator == "*":
        return f"{cells}: {'+' * (edit.value >= 1)}{value_of((edit.value - 1) * 100)}%"
    unit = schemas[edit.table].columns[edit.column].unit
    sign = "+" * (edit.operator == "+" and edit.value >= 0)
    return f"{cells}: {'–' if edit.value is None else sign + say.value(edit.value, unit)}"


def _cells(stored: Stored, edit: Edit, say: Say) -> str:
    table = schemas_of(stored.procedure)[edit.table]

    def column(name: str) -> str:
        return _spoken(name, table.columns[name].spanish, say)

    words = say(
        "The {column} in {table}",
        column=column(edit.column),
        table=_spoken(table.name, table.spanish, say),
    )
    rows = ", ".join(f"{column(name)} {cell}" for name, cell in edit.where)
    return f"{words} ({rows})" if rows else words


def _spoken(name: str, spanish: tuple[str, ...], say: Say) -> str:
    words = (spanish[0] if say.lang == "es" and spanish else name).split("_")
    has_unit = len(words) > 1 and words[-1] in ("mw", "mwh", "usd", "pct", "pu")
    return " ".join(words[: len(words) - has_unit])


def proposal(stored: Stored, say: Say) -> list[str]:
    """What a trial puts to the test, in the user's own words where there are any."""
    before, after = (side.record["options"] for side in stored.sides)
    bundles, day = stored.selection.catalogue.bundles, after["on"]
    named = [say("The rules of {day}", day=day)] * (day != before["on"])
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
            words = _of_rules(stored, name, old or "", new or "", say)
        if (clause := row["before_clause"] or row["after_clause"]) and ";" not in clause:
            words += f" [{say.clause(clause)}]"
        # A change that differs from day to day has several rows.
        names[name] = name if name in names else words
    return names


def _of_rules(stored: Stored, hook: str, old: str, new: str, say: Say) -> str:
    before, after = (f"“{say(stored.term(rule)).replace('_', ' ')}”" for rule in (old, new))
    if not new:
        return say("Dropping the rule {old}", old=before)
    if not old:
        return say("Adding the rule {new}", new=after)
    if set(old.split(", ")) == set(new.split(", ")) and old != new:
        return say("Reordering {name}", name=hook)
    if "/" not in hook and ", " in old + new:
        return say("Changing the rules of {name}", name=hook)
    return say("Replacing {old} with {new}", old=before, new=after)
