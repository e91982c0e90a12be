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
from merrules.report.words import money, mw, mwh, number, usd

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
    yield from inquiry.position()


def _hour(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say, day, here = inquiry.say, row["date"], at(row) & (pl.col("area") == inquiry.subject)
    given = inquiry.stored.input("interchanges", here).select("node", "scheduled_mw", "metered_mw")
    lines = []
    for tie in (
        inquiry.rows("tie_deviations", here).join(given, "node", maintain_order="left").to_dicts()
    ):
        planned, metered, gap = (
            mw(tie["scheduled_mw"]),
            mw(tie["metered_mw"]),
            mwh(tie["deviation_mwh"]),
        )
        source = say(_PRICES.get(tie["price_source"], tie["price_source"] or ""))
        price = "" if tie["price"] is None else f"; {source} {money(tie['price'])} USD/MWh"
        lines.append(
            say(
                "{node}: export scheduled {planned}, metered {metered}, deviation {gap}{price}",
                node=tie["node"],
                planned=planned,
                metered=metered,
                gap=gap,
                price=price,
            )
        )
    clause = inquiry.cite("deviations.node_price", day)
    step = say("Take {when}, at its tie nodes {clause}:", when=when(row, say), clause=clause)
    yield inquiry.details(step, lines)
    hooks = ["pricing", *["grave"] * (row["role"] != "normal")]
    clauses = " ".join(inquiry.cite(f"deviations.{hook}", day) for hook in hooks)
    price = say("each node's own price")
    if row["price"] is not None:
        price = f"{money(row['price'])} USD/MWh"
    net, settled, value = (
        mwh(row["deviation_mwh"]),
        mwh(row["settled_mwh"]),
        inquiry.settles(row["amount_usd"]),
    )
    amount = inquiry.cite("deviations.amount", day)
    if inquiry.is_amended("deviations.amount"):
        yield f"{say(_ROLES[row['role']])}. " + say(
            "For a net {net} it {value} {clause}.", net=net, value=value, clause=amount
        )
    else:
        yield f"{say(_ROLES[row['role']])}. " + say(
            "Of a net {net}, {settled} are valued at {price}, so it {value} {clauses}.",
            net=net,
            settled=settled,
            price=price,
            value=value,
            clauses=clauses,
        )
    pool, share = usd(row["pool_usd"]), f"{number(100 * row['share'], 2)}%"
    part, clause = (
        inquiry.settles(row["allocation_usd"]),
        inquiry.cite("deviations.allocation", day),
    )
    whole = inquiry.settles(row["total_usd"])
    yield say(
        "The period's net result is {pool}. Its share is {share}, so it {part} {clause}. "
        "For that period it {whole}.",
        pool=pool,
        share=share,
        part=part,
        clause=clause,
        whole=whole,
    )


SUBJECTS = [Subject(tr("Area"), among_results("settlement", "area"), _area)]
