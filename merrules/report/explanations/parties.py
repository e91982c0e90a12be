"""What any procedure leaves a party or a country, in the figures that the report shows."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import MARKET, OWNERS, REGION, UNALLOCATED
from merrules.kernel.text import tr
from merrules.report.conclusions import cast
from merrules.report.explanations.document import Passage, listed
from merrules.report.explanations.inquiry import Inquiry, total
from merrules.report.wording.words import usd

_STANDS_FOR = {
    OWNERS: tr("It stands for the transmission owners together, whose shares are not told apart."),
    MARKET: tr(
        "It stands for the market's own account, which pays what no party is charged for, and "
        "holds what it has not yet paid out."
    ),
    UNALLOCATED: tr("It stands for the money that no rule gives to any party."),
    REGION: tr("It stands for the parties that belong to no one country."),
}


def meaning(inquiry: Inquiry) -> list[str]:
    """What a name in brackets stands for."""
    return [inquiry.say(words)] if (words := _STANDS_FOR.get(inquiry.subject)) else []


def heading(inquiry: Inquiry, name: str) -> str:
    stored, say = inquiry.stored, inquiry.say
    return f"{name}: {say(stored.procedure.title)}, {say.span(*stored.span)}"


def figures(inquiry: Inquiry) -> list[Passage]:
    """The subject's own figures if it is a party, and those of its parties if it is an area."""
    title = heading(inquiry, inquiry.say.area(inquiry.subject))
    steps = [*_of_party(inquiry), *_of_area(inquiry)]
    return listed(title, [*steps, *meaning(inquiry)] if steps else [])


def _of_party(inquiry: Inquiry) -> Iterator[str]:
    say, position = inquiry.say, list(inquiry.position())
    yield from position
    for row in inquiry.stored.table("surplus", pl.col("party") == inquiry.subject).to_dicts():
        if not position:
            yield say("Over the whole run it {money}.", money=inquiry.settles(row["cash_usd"]))
        if row["worth_usd"]:
            yield say(
                "What it buys less what it supplies is worth {worth}, so its surplus is {surplus}.",
                worth=usd(row["worth_usd"]),
                surplus=usd(row["surplus_usd"]),
            )


def _of_area(inquiry: Inquiry) -> Iterator[str]:
    say, area = inquiry.say, inquiry.subject
    rows = inquiry.stored.table("surplus", pl.col("area") == area)
    if rows.filter(pl.col("party") != area, pl.col("surplus_usd") != 0).is_empty():
        return
    names = cast.introduced(inquiry.stored, rows.select("party"), say)
    greatest = rows.sort(-pl.col("surplus_usd").abs(), "party").select("party", "surplus_usd")
    step = say("The surplus of its parties is {usd}:", usd=usd(total(rows, "surplus_usd")))
    yield inquiry.details(step, (f"{names[party]}: {usd(own)}" for party, own in greatest.rows()))
