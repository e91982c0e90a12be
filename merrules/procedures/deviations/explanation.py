"""Deviations, explained for a control area."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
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
    "ex_post": Text("ex post price", "precio ex post"),
    "ex_ante": Text("ex ante price", "precio ex ante"),
    "national": Text("national price", "precio nacional"),
}
_ROLES = {
    "normal": Text("Its deviation is normal", "Su desviación es normal"),
    "origin": Text(
        "A fault began in it, so its deviation is grave",
        "Originó una falla, por lo que su desviación es grave",
    ),
    "affected": Text(
        "A fault affected it, so its deviation is grave",
        "La afectó una falla, por lo que su desviación es grave",
    ),
}


def _area(inquiry: Inquiry) -> Iterator[str]:
    say, rows = inquiry.say, inquiry.mine("settlement", "area")
    row = inquiry.pick(rows, pl.col("total_usd").abs())
    count = say.count(len(rows), "period|periods", "período|períodos")
    net, grave = mwh(total(rows, "deviation_mwh")), len(rows.filter(pl.col("role") != "normal"))
    value, part = (inquiry.settles(total(rows, name)) for name in ("amount_usd", "allocation_usd"))
    yield say(
        f"Over {count}, {grave} of them with a fault, its deviations net to {net}. It {value} for "
        f"them, and {part} as its part of the net results.",
        f"En {count}, {grave} de ellos con falla, su desviación neta es {net}. Por ella {value}, y "
        f"{part} por la asignación de los resultados netos.",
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
                f"{tie['node']}: export scheduled {planned}, metered {metered}, deviation "
                f"{gap}{price}",
                f"{tie['node']}: exportación programada {planned}, registrada {metered}, "
                f"desviación {gap}{price}",
            )
        )
    clause = inquiry.cite("deviations.node_price", day)
    step = say(
        f"Take {when(row, say)}, at its tie nodes {clause}:",
        f"En {when(row, say)}, en sus nodos de enlace {clause}:",
    )
    yield inquiry.details(step, lines)
    hooks = ["pricing", *["grave"] * (row["role"] != "normal")]
    clauses = " ".join(inquiry.cite(f"deviations.{hook}", day) for hook in hooks)
    price = say("each node's own price", "al precio de cada nodo")
    if row["price"] is not None:
        price = say("", "a ") + f"{money(row['price'])} USD/MWh"
    net, settled, value = (
        mwh(row["deviation_mwh"]),
        mwh(row["settled_mwh"]),
        inquiry.settles(row["amount_usd"]),
    )
    yield f"{say(_ROLES[row['role']])}. " + say(
        f"Of a net {net}, {settled} are valued at {price}, so it {value} {clauses}.",
        f"De {net} netos se concilian {settled} {price}, por lo que {value} {clauses}.",
    )
    pool, share = usd(row["pool_usd"]), f"{number(100 * row['share'], 2)}%"
    part, clause = (
        inquiry.settles(row["allocation_usd"]),
        inquiry.cite("deviations.allocation", day),
    )
    whole = inquiry.settles(row["total_usd"])
    yield say(
        f"The period's net result is {pool}. Its share is {share}, so it {part} {clause}. For that "
        f"period it {whole}.",
        f"El resultado neto del período es {pool}. Le corresponde el {share}, por lo que {part} "
        f"{clause}. En ese período {whole}.",
    )


SUBJECTS = [Subject(Text("Area", "Área de control"), among_results("settlement", "area"), _area)]
