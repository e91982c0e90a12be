"""Congestion income, explained for a right, its holder, a branch or its owner."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
from merrules.report.explanations.inquiry import Inquiry, Row, Subject, among_results, total, when
from merrules.report.words import money, mw, usd

_PERIODS = "period|periods", "período|períodos"


def _right(inquiry: Inquiry) -> Iterator[str]:
    say, rents = inquiry.say, inquiry.mine("rents", "right")
    row = inquiry.pick(rents, pl.col("rent_usd").abs())
    held = inquiry.stored.input("rights", pl.col("right") == inquiry.subject).row(0, named=True)
    agent, size, source, sink = (
        row["agent"],
        mw(row["mw"]),
        held["injection_node"],
        held["withdrawal_node"],
    )
    clause = inquiry.cite("congestion.rent")
    yield say(
        f"{agent} holds {size} from node {source} to node {sink}. Each hour it earns a rent on the "
        f"price at the withdrawal node less that at the injection node {clause}.",
        f"{agent} es titular de {size} del nodo {source} al nodo {sink}. Cada hora percibe una "
        f"renta por el precio del nodo de retiro menos el del nodo de inyección {clause}.",
    )
    low, high, rent = (
        _price(row["injection_price"]),
        _price(row["withdrawal_price"]),
        usd(row["rent_usd"]),
    )
    yield say(
        f"Take {when(row, say)}: the prices are {low} and {high} USD/MWh, and the rent is {rent}.",
        f"En {when(row, say)} los precios son {low} y {high} USD/MWh, y la renta es {rent}.",
    )
    count, whole = say.count(len(rents), *_PERIODS), inquiry.settles(total(rents, "rent_usd"))
    negative = len(rents.filter(pl.col("rent_usd") < 0))
    yield say(
        f"Over {count} its holder {whole}. The rent is negative in {negative} of them.",
        f"En {count} su titular {whole}. La renta es negativa en {negative} de ellos.",
    )


def _price(value: float | None) -> str:
    return "–" if value is None else money(value)


def _holder(inquiry: Inquiry) -> Iterator[str]:
    say, clause = inquiry.say, inquiry.cite("congestion.rent")
    rents = inquiry.mine("rents", "agent").group_by("right").agg(pl.col("rent_usd").sum(), pl.len())
    lines = (
        f"{right}: {usd(rent)} {say('over', 'en')} {say.count(count, *_PERIODS)}"
        for right, rent, count in rents.sort("right").rows()
    )
    yield inquiry.details(
        say(f"The rents of its rights {clause}:", f"Rentas de sus derechos {clause}:"), lines
    )
    yield from inquiry.position()


def _branch(inquiry: Inquiry) -> Iterator[str]:
    say, charges = inquiry.say, inquiry.mine("charges", "branch")
    yield from _hour(inquiry, inquiry.pick(charges, pl.col("cvt_usd").abs()))
    count = say.count(len(charges), *_PERIODS)
    cvt, net, income = (usd(total(charges, n)) for n in ("cvt_usd", "net_cvt_usd", "ivdt_usd"))
    clause = inquiry.cite("congestion.income")
    yield say(
        f"Over {count} its CVT is {cvt} and its net CVT {net}. Its part of the IVDT is "
        f"{income} {clause}.",
        f"En {count} su CVT es {cvt} y su CVT neto, {net}. Su parte del IVDT es {income} {clause}.",
    )


def _hour(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say = inquiry.say

    def cite(hook: str) -> str:
        return inquiry.cite(f"congestion.{hook}", row["date"])

    flow, loss, own = mw(row["market_flow_mw"]), mw(row["market_loss_mw"]), usd(row["own_cvt_usd"])
    start, end = _price(row["from_price"]), _price(row["to_price"])
    yield say(
        f"Take {when(row, say)}. The market's flow is {flow} and its loss {loss}, "
        "between prices of "
        f"{start} and {end} USD/MWh. That gives a CVT of {own} {cite('charge')}.",
        f"En {when(row, say)} el flujo del MER es {flow} y sus pérdidas, {loss}, entre precios de "
        f"{start} y {end} USD/MWh. Resulta un CVT de {own} {cite('charge')}.",
    )
    if row["cvt_usd"] != row["own_cvt_usd"]:
        pooled = f"{usd(row['cvt_usd'])} {cite('pooling')}"
        yield say(
            f"Pooled with the other sections of its interconnector, it becomes {pooled}.",
            f"Al repartirse con los demás tramos de su interconexión, pasa a ser {pooled}.",
        )
    rights, share = (
        mw(row["rights_flow_mw"]),
        f"{usd(row['rights_share_usd'])} {cite('allocation')}",
    )
    part = (
        say("takes part", "participa")
        if row["participates"]
        else say("takes no part", "no participa")
    )
    yield say(
        f"The rights put {rights} on it, so it {part} {cite('participation')}. Its share of their "
        f"rent is {share}.",
        f"Los derechos la cargan con {rights}, por lo que {part} {cite('participation')}. Su parte "
        f"de la renta es {share}.",
    )
    adjustment, net = usd(row["balance_usd"]), f"{usd(row['net_cvt_usd'])} {cite('balance')}"
    yield say(
        f"With {adjustment} to balance the hour, its net CVT is {net}.",
        f"Con un ajuste de {adjustment} para equilibrar la hora, su CVT neto es {net}.",
    )


def _owner(inquiry: Inquiry) -> Iterator[str]:
    say, amounts = inquiry.say, pl.col("cvt_usd", "net_cvt_usd", "ivdt_usd").sum()
    branches = inquiry.mine("transmission_income", "owner").group_by("branch").agg(amounts)
    lines = (
        f"{branch}: CVT {usd(cvt)}, {say('net CVT', 'CVT neto')} {usd(net)}, IVDT {usd(income)}"
        for branch, cvt, net, income in branches.sort(-pl.col("cvt_usd").abs(), "branch").rows()
    )
    first, second, third = (
        inquiry.cite(f"congestion.{hook}") for hook in ("charge", "allocation", "income")
    )
    step = say(
        f"Each of its branches earns its CVT {first}, less its share of the rights' rent {second}, "
        f"and a part of the IVDT {third}:",
        f"Cada una de sus ramas percibe su CVT {first}, menos su parte de la renta de los derechos "
        f"{second}, y una parte del IVDT {third}:",
    )
    yield inquiry.details(step, lines)
    yield from inquiry.position()


SUBJECTS = [
    Subject(Text("Right", "Derecho"), among_results("rents", "right"), _right),
    Subject(Text("Holder", "Titular"), among_results("rents", "agent"), _holder),
    Subject(Text("Branch", "Rama"), among_results("transmission_income", "branch"), _branch),
    Subject(Text("Owner", "Agente Transmisor"), among_results("owner_income", "owner"), _owner),
]
