"""What an answer rests on, in the few sentences that stand beside it."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from merrules.bundles.procedure import Procedure, Results, schemas_of
from merrules.kernel.text import Text
from merrules.report.conclusions import basis
from merrules.report.conclusions.summaries import not_cleared
from merrules.report.conclusions.verdict import Verdict
from merrules.report.wording.words import Say
from merrules.studies.case.example_cases import with_years
from merrules.studies.folder.memory import remembered
from merrules.studies.folder.stored import Stored

# Notices that are said at the head of a report or beside its conclusion, and so not again.
OUTDATED = "rules_may_be_outdated"
RESPONSES = ("responded", "might_bid_again", "response_failed")
OF_LEVIES = ("levy_skipped", "levy_elsewhere", "levy_unallocated")
OF_A_SAMPLE = ("estimate", "edit_not_drawn", "sample_exact")
SAID_ALREADY = (*OF_A_SAMPLE, OUTDATED, *RESPONSES, *OF_LEVIES)
_OF_A_KIND = 3


def warnings(stored: Stored, say: Say) -> Iterator[str]:
    """What must be read before any figure."""
    notices = stored.table("notices")
    yield from not_cleared(notices, say)
    yield from notices.filter(pl.col("code").is_in(OF_A_SAMPLE))[say.message_column]


def of_sources(stored: Stored, say: Say) -> Iterator[str]:
    """Say if the data is an example, and if some rules only stand in for the real ones."""
    if (remark := _remark_on_its_example(stored.sides[0])).en:
        yield say(remark)
    used = basis.bundles_used(stored)
    if stand_ins := dict.fromkeys(b.id for b in used if b.status == "stand_in"):
        names = say.series(stand_ins)
        yield say("{names} stands in for rules whose text was not available.", names=names)


def of_study(stored: Stored, say: Say) -> Iterator[str]:
    yield from of_sources(stored, say)
    rulesets = (ruleset for side in stored.sides for ruleset in side.record["rulesets"])
    if assumed := {n for each in rulesets for n, p in each["parameters"].items() if p["assumed"]}:
        count = say.count(len(assumed), "parameter|parameters")
        yield say("Assumed, where the regulations are silent: {count}.", count=count)
    yield from stored.sides[-1].table("notices", pl.col("code") == OUTDATED)[say.message_column]
    yield from of_levies(stored, say)
    if stored.kind != "run":
        yield from of_responses(stored.table("notices"), "responded_impacts" in stored, say)


def of_levies(stored: Stored, say: Say) -> Iterator[str]:
    """The levies that were not applied, or not in full."""
    found = basis.notices(stored, say).filter(pl.col("code").is_in(OF_LEVIES))
    yield from found.group_by("code", maintain_order=True).head(_OF_A_KIND)["message"]


def of_responses(notices: pl.DataFrame, have_effect: bool, say: Say) -> Iterator[str]:
    """How agents are taken to respond, or that they are not."""
    said = notices.filter(pl.col("code").is_in(RESPONSES))
    if have_effect:
        yield say(
            "The figures with bids frozen and with agents responding are two simple bounds, and "
            "no model of strategy."
        )
    elif "responded" not in said["code"]:
        yield say("Nobody responds to the change: bids, offers and schedules stay as given.")
    yield from said[say.message_column].unique(maintain_order=True)


def of_trial(verdict: Verdict) -> Iterator[str]:
    say, (before, after) = verdict.say, verdict.effects
    yield from of_study(verdict.stored, say)
    if verdict.responded is None:
        yield from (words for words, n in after.caveats.items() if n > before.caveats.get(words, 0))
    if not verdict.has_surplus:
        yield say(
            "This folder has cash alone, in which a bidder that is shut out seems to gain. Run "
            "the trial again to have the surplus."
        )
    else:
        yield from of_contracts(verdict.parties, say)


def of_contracts(impacts: pl.DataFrame, say: Say) -> Iterator[str]:
    if (impacts["assumed_change_usd"] != 0).any():
        yield say(
            "Where a contract gives no value, cost or price, it is assumed from the hour's offers."
        )


@remembered
def _remark_on_its_example(side: Stored) -> Text:
    """Where the data comes from if it is an example's, and otherwise nothing."""
    examples = _examples(side.procedure)
    return next((r for each, r in examples if r.en and _is_the_example(side, each)), Text(""))


def _examples(procedure: Procedure) -> Iterator[tuple[Results, Text]]:
    """A procedure's examples, and every example year, which may serve several procedures."""
    if procedure.example:
        yield procedure.example(), procedure.remark
    for each in dict.fromkeys([procedure, *with_years()]):
        if each.example_year:
            yield each.example_year(), each.year_remark


def _is_the_example(side: Stored, example: Results) -> bool:
    """Whether a case is an example: in each table that both have, most numbers are the example's.

    One's own bids on the example's network are not.
    """
    given, compared = side.record["inputs"], False
    schemas = schemas_of(side.procedure).values()
    for schema in sorted(schemas, key=lambda schema: schema.hourly):
        if schema.name not in given or schema.name not in example:
            continue
        first_day = pl.col("date") == date.fromisoformat(side.span[0]) if schema.hourly else True
        shown = example[schema.name]
        measured = [n for n, c in schema.columns.items() if c.type == "number" and c.required]
        if len(shown) > 2 and (names := [name for name in measured if name in shown.columns]):
            numbers = pl.col(names).cast(pl.Float64).round(4)
            own = side.input(schema.name, first_day).select(numbers).unique()
            alike = own.join(shown.select(numbers), names, "semi", nulls_equal=True)
            if 2 * len(alike) < len(own):
                return False
            compared |= len(own) > 2
    return compared
