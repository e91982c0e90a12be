"""The end of every report: the rules, the assumptions and the notices that it rests on."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from merrules.kernel.bundle.model import Bundle
from merrules.kernel.text import Text
from merrules.report.drawing.page import Cell, Section, Table
from merrules.report.wording import naming
from merrules.report.wording.headings import in_folder
from merrules.report.wording.words import Say, citation, value_of
from merrules.studies.folder.stored import Stored

_OF_A_KIND = 2


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    yield _bundles(stored, say)
    if stored.kind == "run":
        yield _rules(stored, say)
    yield _assumptions(stored, say)
    yield _notices(stored, say)


def _where(stored: Stored, sides: Sequence[int], say: Say) -> str:
    """Which side of a trial something belongs to, if it is not both."""
    if len(set(sides)) == len(stored.sides):
        return ""
    names = say("baseline only"), say("trial only")
    return f" ({names[sides[0]]})"


def bundles_used(stored: Stored) -> dict[Bundle, list[int]]:
    """The bundles that gave a rule or a value, or were asked for, with the sides that used each."""
    found: dict[tuple[str, object], tuple[Bundle, list[int]]] = {}
    for k, side in enumerate(stored.sides):
        for used in side.record["rulesets"]:
            cited = {entry["bundle"] for entry in (*used["rules"], *used["parameters"].values())}
            cited |= {*_asked(side), *(rule["code_from"] for rule in used["rules"])}
            for name in (bundle["id"] for bundle in used["bundles"] if bundle["id"] in cited):
                bundle = side.selection.catalogue.bundles[name]
                found.setdefault((name, bundle.version), (bundle, []))[1].append(k)
    return dict(found.values())


def _asked(side: Stored) -> list[str]:
    options = side.record["options"]
    of_plan = options["plan"]["options"].values() if "plan" in options else ()
    return [name for each in (options, *of_plan) for name in each["with"]]


def _bundles(stored: Stored, say: Say) -> Section:
    statuses = {
        "in_force": say("In force"),
        "stand_in": say("Stand-in"),
        "proposal": say("Proposal"),
    }
    rows = [
        (f"{b.id} v{b.version}", say(b.title), statuses[b.status] + _where(stored, sides, say))
        for b, sides in bundles_used(stored).items()
    ]
    headings = say("Regulation"), say("Title"), say("Status")
    values = naming.of_options(stored, {"set": stored.sides[-1].record["options"]["set"]}, say)
    by_hand = say("Set for this study") + f": {'; '.join(values)}."
    title = say("Regulations applied")
    return Section(title, table=Table(headings, rows), note=by_hand if values else "")


def _rules(stored: Stored, say: Say) -> Section:
    rows = [
        (
            _rule(stored, rule, say),
            say.clause(*citation(rule)),
            f"`{rule['result']}`" if rule["result"] else "",
        )
        for used in stored.record["rulesets"]
        for rule in used["rules"]
    ]
    headings = say("Rule"), say("Clause"), say("Decides")
    return Section(say("Rules"), table=Table(headings, list(dict.fromkeys(rows))))


def _rule(stored: Stored, rule: Mapping[str, Any], say: Say) -> Cell:
    """A rule by what it decides. A formula has its own words, and stands under them."""
    title = naming.of_hook(stored, rule["hook"], say)
    if rule.get("formula") and rule.get("says"):
        return Cell(f"{title}: {say(Text(*rule['says']))}", f"`{rule['formula']}`")
    return Cell(title, f"`{rule['rule']}`")


def _assumptions(stored: Stored, say: Say) -> Section:
    found: dict[tuple[tuple[str, str], str, str], list[int]] = {}
    for k, side in enumerate(stored.sides):
        for used in side.record["rulesets"]:
            for name, setting in used["parameters"].items():
                if setting["assumed"]:
                    about = say(side.parameters[name].description), f"`{name}`"
                    value = naming.of_value(side, name, value_of(setting["value"]), say)
                    clause = say.clause(setting["bundle"], setting["clause"])
                    found.setdefault((about, value, clause), []).append(k)
    rows = [
        (Cell(*about), value + _where(stored, sides, say), clause)
        for (about, value, clause), sides in sorted(found.items())
    ]
    title = say("Assumptions")
    if not rows:
        return Section(title, say("No assumed value was used."))
    text = say(
        "The regulations do not state these values. They were assumed, and the results rest on "
        "them."
    )
    headings = say("Parameter"), say("Value"), say("Clause")
    return Section(title, text, table=Table(headings, rows))


def notices(stored: Stored, say: Say) -> pl.DataFrame:
    """The code and message of each notice, of a study and of both sides of a trial."""
    message = say.message_column
    own = stored.table("notices").select("code", message=message)
    if stored.kind == "assessment":
        of_sides = stored.table("side_notices").select("code", message=message)
        return pl.concat([own, of_sides]).unique(maintain_order=True)
    if stored.kind != "trial":
        return own
    found: dict[tuple[str, str], list[int]] = {}
    for k, side in enumerate(stored.sides):
        for row in side.table("notices").select("code", message).iter_rows():
            found.setdefault(row, []).append(k)
    rows = [(code, text + _where(stored, sides, say)) for (code, text), sides in found.items()]
    return pl.concat([own, pl.DataFrame(rows, own.schema, orient="row")])


def _notices(stored: Stored, say: Say) -> Section:
    rows = []
    for (code,), group in notices(stored, say).group_by("code", maintain_order=True):
        shown = group["message"].head(_OF_A_KIND).to_list()
        if more := len(group) - len(shown):
            table = in_folder(stored.schema("notices"), say.lang)
            shown.append(say("… and {more:,} more in the table {table}.", more=more, table=table))
        rows.append((Cell("\n".join(shown), f"`{code}`"),))
    title = say("Notices")
    if not rows:
        return Section(title, say("There are none."))
    return Section(title, table=Table((say("Notice"),), rows))
