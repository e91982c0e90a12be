"""Deviations, explained for a control area."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import tr
from merrules.report.explanations.inquiry import (
    Inquiry,
    Row,
    Subject,
    among_results,
    at,
    total,
    when,
)
from merrules.report.wording.words import money, mw, mwh, number, usd

_PRICES = {
    "ex_post": tr("ex post price"),
    "ex_ante": tr("ex ante price"),
    "national": tr("national price"),
}
_ROLES = {
    "normal": tr("Its deviation is normal"),
    "origin": tr("A fault began in it, so its deviation is grave"),
    "affected": tr("A fault affected it, so its deviation is grave"),
}


def _area(inquiry: Inquiry) -> Iterator[str]:
    say, rows = inquiry.say, inquiry.mine("settlement", "area")
    row = inquiry.pick(rows, pl.col("total_usd").abs())
    count = say.count(len(rows), "period|periods")
    net, grave = mwh(total(rows, "deviation_mwh")), len(rows.filter(pl.col("role") != "normal"))
    value, part = (inquiry.settles(total(rows, name)) for name in ("amount_usd", "allocation_usd"))
    yield say(
        "Over {count}, {grave} of them with a fault, its deviations net to {net}. It "
        "{value} for them, and {part} as its part of the net results.",
        count=count,
        grave=grave,
        net=net,
        value=value,
        part=part,
    )
    yield from _hour(inquiry, row)


def _hour(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say, day = inquiry.say, row["date"]
    clause = inquiry.cite("deviations.node_price", day)
    step = say("Take {when}, at its tie nodes {clause}:", when=when(row, say), clause=clause)
    yield inquiry.details(step, _ties(inquiry, row))
    yield f"{say(_ROLES[row['role']])}. {_valuation(inquiry, row)}"
    yield say(
        "The period's net result is {pool}. Its share is {share}, so it {part} {clause}. "
        "For that period it {whole}.",
        pool=usd(row["pool_usd"]),
        share=f"{number(100 * row['share'], 2)}%",
        part=inquiry.settles(row["allocation_usd"]),
        clause=inquiry.cite("deviations.allocation", day),
        whole=inquiry.settles(row["total_usd"]),
    )


def _ties(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say, here = inquiry.say, at(row) & (pl.col("area") == inquiry.subject)
    given = inquiry.stored.input("interchanges", here).select("node", "scheduled_mw", "metered_mw")
    ties = inquiry.rows("tie_deviations", here).join(given, "node", maintain_order="left")
    for tie in ties.to_dicts():
        source = say(_PRICES.get(tie["price_source"], tie["price_source"] or ""))
        yield say(
            "{node}: export scheduled {planned}, metered {metered}, deviation {gap}{price}",
            node=tie["node"],
            planned=mw(tie["scheduled_mw"]),
            metered=mw(tie["metered_mw"]),
            gap=mwh(tie["deviation_mwh"]),
            price="" if tie["price"] is None else f"; {source} {money(tie['price'])} USD/MWh",
        )


def _valuation(inquiry: Inquiry, row: Row) -> str:
    say, day = inquiry.say, row["date"]
    hooks = ["pricing"] if row["role"] == "normal" else ["pricing", "grave"]
    clauses = " ".join(inquiry.cite(f"deviations.{hook}", day) for hook in hooks)
    amended = inquiry.cite("deviations.amount", day)
    net, value = mwh(row["deviation_mwh"]), inquiry.settles(row["amount_usd"])
    if inquiry.is_amended("deviations.amount"):
        return say("For a net {net} it {value} {clause}.", net=net, value=value, clause=amended)
    price = row["price"]
    return say(
        "Of a net {net}, {settled} are valued at {price}, so it {value} {clauses}.",
        net=net,
        settled=mwh(row["settled_mwh"]),
        price=say("each node's own price") if price is None else f"{money(price)} USD/MWh",
        value=value,
        clauses=clauses,
    )


def _of_area(inquiry: Inquiry) -> dict[str, str]:
    say, rows = inquiry.say, inquiry.mine("settlement", "area")
    return {
        say("The value of its deviations"): usd(total(rows, "amount_usd")),
        say("Its part of the net results"): usd(total(rows, "allocation_usd")),
    }


SUBJECTS = [Subject(tr("Area"), among_results("settlement", "area"), _area, _of_area)]
