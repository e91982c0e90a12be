"""What an answer rests on, in the few sentences that stand beside it."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.procedure import Procedure, Results
from merrules.kernel.text import Text
from merrules.report.conclusions import basis
from merrules.report.conclusions.verdict import Verdict
from merrules.report.wording.words import Say
from merrules.studies.case.example_cases import with_years
from merrules.studies.folder.stored import Stored


def of_study(stored: Stored, say: Say) -> Iterator[str]:
    for example, remark in _examples(stored.procedure):
        if remark.en and _is_the_example(stored.sides[0], example):
            yield say(remark)
            break
    used = basis.bundles_used(stored)
    if stand_ins := dict.fromkeys(b.id for b in used if b.status == "stand_in"):
        names = say.series(stand_ins)
        yield say("{names} stands in for rules whose text was not available.", names=names)
    rulesets = (ruleset for side in stored.sides for ruleset in side.record["rulesets"])
    if assumed := {n for each in rulesets for n, p in each["parameters"].items() if p["assumed"]}:
        count = say.count(len(assumed), "parameter|parameters")
        yield say("Assumed, where the regulations are silent: {count}.", count=count)
    outdated = stored.sides[-1].table("notices", pl.col("code") == "rules_may_be_outdated")
    yield from outdated[say.message_column]
    if stored.kind != "run":
        yield say("Nobody responds to the change: bids, offers and schedules stay as given.")


def of_trial(verdict: Verdict) -> Iterator[str]:
    say, (before, after) = verdict.say, verdict.effects
    yield from of_study(verdict.stored, say)
    yield from (words for words, n in after.caveats.items() if n > before.caveats.get(words, 0))
    if not verdict.has_surplus:
        yield say(
            "This folder has cash alone, in which a bidder that is shut out seems to gain. Run "
            "the trial again to have the surplus."
        )
    elif (verdict.parties["assumed_change_usd"] != 0).any():
        yield say(
            "Where a contract gives no value, cost or price, it is assumed from the hour's offers."
        )


def _examples(procedure: Procedure) -> Iterator[tuple[Results, Text]]:
    """A procedure's examples, and every example year, which may serve several procedures."""
    if procedure.example:
        yield procedure.example(), procedure.remark
    for each in dict.fromkeys([procedure, *with_years()]):
        if each.example_year:
            yield each.example_year(), each.year_remark


def _is_the_example(side: Stored, example: Results) -> bool:
    """Whether a case is an example, to judge by the numbers in its first sizeable table."""
    for schema in sorted(side.procedure.inputs, key=lambda schema: schema.hourly):
        shown = example.get(schema.name, pl.DataFrame())
        measured = [n for n, c in schema.columns.items() if c.type == "number" and c.required]
        if len(shown) > 2 and (names := [name for name in measured if name in shown.columns]):
            own = side.input(schema.name)
            same = (set(_rounded(shown[name])) <= set(_rounded(own[name])) for name in names)
            return len(own) < 2 * len(shown) and all(same)
    return False


def _rounded(numbers: pl.Series) -> pl.Series:
    return numbers.cast(pl.Float64).round(4)
