"""How each rule that ran works out its answer, in its own words or by its formula."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.amended import WORKINGS
from merrules.kernel.bundle.levy import LEVIES
from merrules.kernel.text import Text
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.wording.words import citation
from merrules.studies.folder.wording import Record, completed


def methods(inquiry: Inquiry) -> Iterator[str]:
    """Describe the rules that the explanation cited, and every amendment."""
    rules = [completed(r) for used in inquiry.stored.record["rulesets"] for r in used["rules"]]
    told = (r for r in rules if (r["hook"], r["rule"]) in inquiry.told or not r["built_in"])
    told = (rule for rule in told if not rule["hook"].startswith(LEVIES))  # See levies.py.
    yield from dict.fromkeys(line for rule in told for line in _method(inquiry, rule))


def _method(inquiry: Inquiry, rule: Record) -> Iterator[str]:
    say, name = inquiry.say, rule["rule"]
    if below := rule.get("previous"):
        yield from _method(inquiry, below)
    clause = f"[{say.clause(*citation(rule))}]"
    if not rule["built_in"]:
        inquiry.cite(rule["hook"], only=[name])
    if "formula" in rule:
        called = say(Text(*rule["says"])).removesuffix(".") if rule.get("says") else f"`{name}`"
        yield inquiry.details(f"{called} {clause}: `{rule['formula']}`", _workings(inquiry, rule))
    elif rule.get("says"):
        yield f"{say(Text(*rule['says']))} {clause}"
    elif not rule["built_in"]:
        yield f"`{name}` (`{rule['hook']}`) {clause}. {rule.get('doc', '')}".strip()


def _workings(inquiry: Inquiry, rule: Record) -> Iterator[str]:
    own = (pl.col("hook") == rule["hook"]) & (pl.col("rule") == rule["rule"])
    own &= pl.col("bundle") == rule["code_from"]
    own &= pl.col("subject").is_in([inquiry.subject, "", *inquiry.related])
    if hour := inquiry.hour:
        for name in ("date", "period"):
            own &= pl.col(name).is_null() | (pl.col(name) == hour[name])
    for row in inquiry.stored.table(WORKINGS, own).to_dicts():
        place = " ".join(filter(None, (row["subject"], row["month"])))
        yield f"{place}: `{row['working']}` → {row['answer']}".removeprefix(": ")
