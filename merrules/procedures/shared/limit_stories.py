"""Branches and limits, as every procedure on the network explains them."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
from merrules.procedures.shared.limit_charts import FULL
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.wording.words import money, mw


def of_branch(branch: str) -> pl.Expr:
    return pl.col("limit").str.starts_with(f"{branch} (")


def of_area(area: str) -> pl.Expr:
    """The transfer limits to and from an area."""
    name = pl.escape_regex(area)
    return pl.col("limit").str.contains(rf"^({name}>[^()]+|[^()]+>{name}( (with|after) .*)?)$")


def describe_branch(inquiry: Inquiry, clause: str = "") -> Iterator[str]:
    say, mine = inquiry.say, pl.col("branch") == inquiry.subject
    (row,) = inquiry.stored.input("branches", mine).to_dicts()
    back = row["limit_mw"] if row["reverse_limit_mw"] is None else row["reverse_limit_mw"]
    there, back = (say("none") if size is None else mw(size) for size in (row["limit_mw"], back))
    start, end = row["from_node"], row["to_node"]
    yield say(
        "It runs from node {start} to node {end}. Its limit that way is {there}, and back {back}.",
        start=start,
        end=end,
        there=there,
        back=back,
    )
    if (emergency := row["emergency_limit_mw"]) is not None:
        size = mw(emergency)
        yield say("Its emergency limit is {size}.", size=size)
    if shift := row["shift_deg"]:
        yield say("It shifts the phase by {shift:g}°.", shift=shift)
    if len(outages := inquiry.stored.input("outages", mine)):
        spans = say.series(
            say.span(*days) for days in outages.select("first_date", "last_date").rows()
        )
        yield say("It has outages: ") + f"{spans} {clause}".strip() + "."


def those_that_bound(
    inquiry: Inquiry, rows: pl.DataFrame, clause: str, times: Text, unit: str
) -> str:
    """List the limits that bound, from `rows` with their use and price. `times` counts rows."""
    say = inquiry.say
    full = rows.filter(FULL | (pl.col("price") > 0)).group_by("limit")
    found = full.agg(pl.len(), pl.col("limit_mw").min(), pl.col("price").max())
    once, lines = rows["limit"].is_unique().all(), []
    for name, count, size, price in found.sort("price", "limit", descending=[True, False]).rows():
        often = "" if once else f" {say('in')} {say.count(count, times)}"
        worth = "" if once else say("up to ")
        worth += f"{money(price or 0)} {unit}"
        lines.append(
            say(
                "{name}: full at {size}{often}; worth {worth}",
                name=say.limit(name),
                size=mw(size),
                often=often,
                worth=worth,
            )
        )
    if not lines:
        return say("No limit that concerns it was reached.")
    return inquiry.details(say("The limits that bound {clause}:", clause=clause), lines)
