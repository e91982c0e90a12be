"""The predispatch, explained for a contract, an offer, an agent, an area or a branch."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
from merrules.procedures import limit_stories as limits
from merrules.report.explanations.inquiry import (
    Inquiry,
    Row,
    Subject,
    among_inputs,
    among_results,
    at,
    total,
    when,
)
from merrules.report.words import Say, money, mw, mwh, number, usd

_HOUR = ["date", "period"]
_PERIODS = "period|periods", "período|períodos"
_PARTS = {
    "opportunity_usd": Text("opportunity transactions", "transacciones de oportunidad"),
    "transmission_usd": Text("transmission of its contracts", "transmisión de sus contratos"),
    "tpnc_usd": Text(
        "energy declared and not injected (TPNC)", "energía declarada y no inyectada (TPNC)"
    ),
    "unwithdrawn_usd": Text("energy declared and not withdrawn", "energía declarada y no retirada"),
}


def _contract(inquiry: Inquiry) -> Iterator[str]:
    say, mine = inquiry.say, pl.col("contract") == inquiry.subject
    declared = inquiry.stored.input("contracts", mine & inquiry.hours)
    schedule, cuts = inquiry.mine("schedule", "contract"), inquiry.mine("cuts", "contract")
    cut = cuts.group_by(_HOUR).agg(cut=pl.col("declared_cut_mw").sum())
    hours = declared.sort(_HOUR).join(cut, _HOUR, "left", maintain_order="left")
    row = inquiry.pick(hours, pl.col("cut").fill_null(0), "declared_mw")
    seller, buyer, source, sink = (
        row[n] for n in ("seller", "buyer", "injection_node", "withdrawal_node")
    )
    energy, left = mwh(total(declared, "declared_mw")), mwh(total(schedule, "declared_mw"))
    count = say.count(len(declared), *_PERIODS)
    yield say(
        f"{seller} sells to {buyer} under a {row['kind']}, from node {source} to node {sink}. They "
        f"declared {energy} over {count}, and {left} were scheduled.",
        f"{seller} vende a {buyer} mediante un {row['kind']}, del nodo {source} al nodo {sink}. "
        f"Declararon {energy} en {count} y se programaron {left}.",
    )
    yield _cuts(inquiry, cuts)
    yield from _hour_of_contract(
        inquiry, row, schedule.filter(at(row)).row(0, named=True), cuts.filter(at(row))
    )
    if len(refunds := inquiry.mine("refunds", "contract")):
        right, back = refunds["right"][0], usd(total(refunds, "refund_usd"))
        clause = inquiry.cite("predispatch.refunds")
        yield say(
            f"For the cuts, {back} of what was paid for the right {right} is refunded {clause}.",
            f"Por los cortes se reintegran {back} de lo pagado por el derecho {right} {clause}.",
        )


def _cuts(inquiry: Inquiry, cuts: pl.DataFrame) -> str:
    say, clauses = inquiry.say, inquiry.cite("predispatch.reductions")
    if cuts.is_empty():
        return say(f"No rule cut anything {clauses}.", f"Ninguna regla redujo nada {clauses}.")
    causes = cuts.group_by("cause", "clause", maintain_order=True).agg(
        pl.col("declared_cut_mw").sum(), pl.struct(_HOUR).n_unique().alias("periods")
    )
    lines = (
        f"{say.term(cause)}: {mwh(energy)} {say('in', 'en')} {say.count(count, *_PERIODS)} "
        f"[{say.clause(clause)}]"
        for cause, clause, energy, count in causes.rows()
    )
    return inquiry.details(say("The cuts, by cause:", "Los cortes, por causa:"), lines)


def _hour_of_contract(inquiry: Inquiry, row: Row, after: Row, cuts: pl.DataFrame) -> Iterator[str]:
    say, day = inquiry.say, row["date"]
    start = say(
        f"Take {when(row, say)}, with {mw(row['declared_mw'])} declared.",
        f"En {when(row, say)} se declararon {mw(row['declared_mw'])}.",
    )
    lines = [
        say(
            f"Cut by {mw(cut['declared_cut_mw'])} for ",
            f"Se redujo en {mw(cut['declared_cut_mw'])} por ",
        )
        + f"{say.term(cut['cause'])} [{say.clause(cut['clause'])}]. {_grounds(inquiry, row, cut)}"
        for cut in cuts.to_dicts()
    ]
    a, b, c, d = (mw(after[f"{n}_mw"]) for n in ("declared", "required", "injection", "withdrawal"))
    clause = inquiry.cite("predispatch.dispatch", day)
    inquiry.cite("predispatch.weights", day)
    lines.append(
        say(
            f"That leaves {a} declared and {b} required. It injects {c} and withdraws "
            f"{d} {clause}.",
            f"Quedan {a} declarados y {b} requeridos. Inyecta {c} y retira {d} {clause}.",
        )
    )
    yield inquiry.details(start, lines)
    ends = row["injection_node"], row["withdrawal_node"]
    prices = dict(
        inquiry.rows("prices", at(row) & pl.col("node").is_in(ends)).select("node", "price").rows()
    )
    low, high = (prices.get(node) for node in ends)
    if low is not None and high is not None:
        payer, charge = (
            row["transmission_payer"] or row["buyer"],
            after["declared_mw"] * (high - low),
        )
        clauses = (
            inquiry.cite("predispatch.pricing", day),
            inquiry.cite("predispatch.obligations", day),
        )
        yield say(
            f"The price was {money(low)} USD/MWh at the injection node and {money(high)} at the "
            f"withdrawal node {clauses[0]}. On {a} that difference comes to {usd(charge)}, and the "
            f"payer of transmission is {payer} {clauses[1]}.",
            f"El precio fue {money(low)} USD/MWh en el nodo de inyección y {money(high)} en el de "
            f"retiro {clauses[0]}. Por {a}, esa diferencia equivale a {usd(charge)}, y el "
            f"responsable de los cargos de transmisión es {payer} {clauses[1]}.",
        )
    yield _limits(inquiry, at(row))


def _grounds(inquiry: Inquiry, contract: Row, cut: Row) -> str:
    """The figures behind one cut."""
    say, stored = inquiry.say, inquiry.stored
    if cut["limits"]:
        return say(f"Full: {cut['limits']}.", f"Límites saturados: {cut['limits']}.")
    if cut["cause"] in ("generation", "firm_priority") and (meter := contract["meter"]):
        here = at(contract) & (pl.col("meter") == meter)
        national, sharing = stored.input("national", here), stored.input("contracts", here)
        offers = stored.input(
            "offers", here & pl.col("contract").is_null() & (pl.col("side") == "injection")
        )
        most, used = (mw(total(national, name)) for name in ("max_generation_mw", "generation_mw"))
        reserve = mw(sum(total(national, f"{n}_reserve_mw") for n in ("primary", "secondary")))
        offered = mw(total(offers, "mw"))
        wanted = mw(total(sharing.filter(pl.col("kind") != "CNFF"), "declared_mw"))
        return say(
            f"The meter {meter} can generate {most}. The national predispatch takes {used}, "
            f"reserves {reserve} and opportunity offers {offered}. Its contracts declare {wanted}.",
            f"El punto de medida {meter} tiene una generación máxima de {most}. El predespacho "
            f"nacional ocupa {used}, las reservas {reserve} y las ofertas de "
            f"oportunidad {offered}. "
            f"Sus contratos declaran {wanted}.",
        )
    parties = [
        contract[name] for name in ("seller", "buyer", "transmission_payer") if contract[name]
    ]
    gone = (pl.col("date") == cut["date"]) & (pl.col("cause") == cut["cause"])
    removals = stored.table("removals", gone & pl.col("agent").is_in(parties))
    return " ".join(_removal(row, say) for row in removals.to_dicts())


def _removal(row: Row, say: Say) -> str:
    owed, has, clause = usd(row["owed_usd"]), usd(row["available_usd"]), say.clause(row["clause"])
    return say(
        f"{row['agent']} was removed from {when(row, say)} on: it would have owed {owed}, and its "
        f"guarantee is {has} [{clause}].",
        f"Se retiró a {row['agent']} desde {when(row, say)}: habría debido {owed} y su garantía es "
        f"de {has} [{clause}].",
    )


def _offer(inquiry: Inquiry) -> Iterator[str]:
    say, keys = inquiry.say, [*_HOUR, "block"]
    offered = inquiry.stored.input("offers", (pl.col("offer") == inquiry.subject) & inquiry.hours)
    cleared = inquiry.mine("cleared", "offer").select(*keys, cleared="mw")
    blocks = offered.join(cleared, keys).sort(keys)
    row = inquiry.pick(blocks, (pl.col("mw") - pl.col("cleared")).sum().over(_HOUR))
    side = {
        "injection": say("an injection offer", "una oferta de inyección"),
        "withdrawal": say("a withdrawal offer", "una oferta de retiro"),
        "transmission": say("a transmission offer", "una oferta de pago máximo por CVT"),
    }[row["side"]]
    if contract := row["contract"]:
        side += say(f" of the contract {contract}", f" del contrato {contract}")
    whole, won = mwh(total(blocks, "mw")), mwh(total(blocks, "cleared"))
    clause = inquiry.cite("predispatch.dispatch")
    yield say(
        f"It is {side}, made by {row['agent']} at node {row['node']}. Of {whole}, {won} "
        f"cleared {clause}.",
        f"Es {side}, presentada por {row['agent']} en el nodo {row['node']}. De {whole} se casaron "
        f"{won} {clause}.",
    )
    price = inquiry.rows("prices", at(row) & (pl.col("node") == row["node"]))["price"][0]
    clause = inquiry.cite("predispatch.pricing", row["date"])
    shown = f"{'–' if price is None else money(price)} USD/MWh {clause}"
    lines = (
        say(
            f"block {block}: {mw(size)} at {money(asked)} USD/MWh, of which {mw(got)} cleared",
            f"bloque {block}: {mw(size)} a {money(asked)} USD/MWh, de los que se casaron {mw(got)}",
        )
        for block, size, asked, got in blocks.filter(at(row))
        .select("block", "mw", "price", "cleared")
        .rows()
    )
    step = say(
        f"Take {when(row, say)}, when the node's price was {shown}:",
        f"En {when(row, say)} el precio del nodo fue {shown}:",
    )
    yield inquiry.details(step, lines)
    removals = inquiry.stored.table(
        "removals", (pl.col("agent") == row["agent"]) & (pl.col("date") == row["date"])
    )
    yield from (_removal(removal, say) for removal in removals.to_dicts())
    yield _limits(inquiry, at(row))


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, agent = inquiry.say, inquiry.subject
    owed = inquiry.mine("obligations", "agent")
    given, taken = (mwh(total(owed, f"{side}_mw")) for side in ("injection", "withdrawal"))
    count, clause = say.count(len(owed), *_PERIODS), inquiry.cite("predispatch.dispatch")
    yield say(
        f"Over {count} it injects {given} and withdraws {taken} {clause}.",
        f"En {count} inyecta {given} y retira {taken} {clause}.",
    )
    party = pl.any_horizontal(pl.col("seller", "buyer", "transmission_payer") == agent)
    contracts = inquiry.stored.input("contracts", party & inquiry.hours).select(*_HOUR, "contract")
    if len(contracts):
        ids = contracts["contract"].unique().sort()
        yield say("Its contracts: ", "Sus contratos: ") + f"{say.series(ids, 12)}."
        cuts = inquiry.rows("cuts", pl.col("contract").is_in(ids.implode()))
        yield _cuts(inquiry, cuts.join(contracts, contracts.columns, "semi", maintain_order="left"))
    yield from (_removal(row, say) for row in inquiry.mine("removals", "agent").to_dicts())
    yield _limits(inquiry, pl.lit(True))
    clauses = " ".join(inquiry.cite(f"predispatch.{hook}") for hook in ("pricing", "obligations"))
    lines = (
        f"{say(words)}: {inquiry.settles(-total(owed, part))}" for part, words in _PARTS.items()
    )
    whole = inquiry.settles(-total(owed, "owed_usd"))
    yield inquiry.details(
        say(
            f"At the nodal prices it {whole} {clauses}:",
            f"A los precios nodales {whole} {clauses}:",
        ),
        lines,
    )
    if len(refunds := inquiry.mine("refunds", "agent")):
        back = f"{usd(total(refunds, 'refund_usd'))} {inquiry.cite('predispatch.refunds')}"
        yield say(
            f"For cuts to its firm contracts it is refunded {back}.",
            f"Por cortes a sus Contratos Firmes se le reintegran {back}.",
        )
    yield from inquiry.position()


def _area(inquiry: Inquiry) -> Iterator[str]:
    say, stored = inquiry.say, inquiry.stored
    nodes = stored.input("nodes", pl.col("area") == inquiry.subject)["node"].implode()
    start, end = (pl.col(name).is_in(nodes) for name in ("from_node", "to_node"))
    ties = stored.input("branches", start != end).select("branch", sign=start * 2 - 1)
    flows = inquiry.rows("flows", pl.col("branch").is_in(ties["branch"].implode())).join(
        ties, "branch"
    )
    net = flows.group_by(_HOUR).agg(out=(pl.col("flow_mw") * pl.col("sign")).sum())
    out, into = (mwh(total(net, (sign * pl.col("out")).clip(0))) for sign in (1, -1))
    clause = inquiry.cite("predispatch.dispatch")
    yield say(
        f"Net, hour by hour, it exports {out} and imports {into} {clause}.",
        f"En términos netos por hora, exporta {out} e importa {into} {clause}.",
    )
    prices = inquiry.rows("prices", pl.col("node").is_in(nodes)).drop_nulls("price")
    if len(prices):
        low, high = (inquiry.pick(prices, sign * pl.col("price")) for sign in (-1, 1))
        ends = (
            f"{money(r['price'])}: {say('node', 'nodo')} {r['node']}, {when(r, say)}"
            for r in (low, high)
        )
        clause = inquiry.cite("predispatch.pricing")
        mean = f"{money(total(prices, 'price') / len(prices))} USD/MWh {clause}"
        step = say(
            f"Its mean nodal price is {mean}. The lowest and the highest:",
            f"Su precio nodal promedio es {mean}. El menor y el mayor:",
        )
        yield inquiry.details(step, ends)
    inquiry.cite("predispatch.transfer_limit")
    yield _limits(inquiry, limits.of_area(inquiry.subject))
    here = pl.any_horizontal(pl.col("injection_node", "withdrawal_node").is_in(nodes))
    contracts = stored.input("contracts", here & inquiry.hours)["contract"].unique().sort()
    if len(contracts):
        yield (
            say("Contracts that start or end here: ", "Contratos que inyectan o retiran aquí: ")
            + f"{say.series(contracts, 12)}."
        )
        yield _cuts(inquiry, inquiry.rows("cuts", pl.col("contract").is_in(contracts.implode())))


def _branch(inquiry: Inquiry) -> Iterator[str]:
    say, flows = inquiry.say, inquiry.mine("flows", "branch")
    yield from limits.describe_branch(inquiry)
    row = inquiry.pick(flows, pl.col("flow_mw").abs())
    flow, national = row["flow_mw"], row["national_flow_mw"]
    first, second = (inquiry.cite(f"predispatch.{hook}") for hook in ("national", "dispatch"))
    yield say(
        f"Its greatest flow is {mw(flow)}, in {when(row, say)}: {mw(national)} from the national "
        f"predispatches {first}, and {mw(flow - national)} from the regional market {second}.",
        f"Su mayor flujo es {mw(flow)}, en {when(row, say)}: {mw(national)} de los predespachos "
        f"nacionales {first} y {mw(flow - national)} del mercado regional {second}.",
    )
    lost, own = (number(total(flows, name)) for name in ("loss_mw", "national_loss_mw"))
    yield say(
        f"It loses {lost} MWh, of which the national flow alone would lose {own} MWh.",
        f"Sus pérdidas son {lost} MWh; con solo el flujo nacional serían {own} MWh.",
    )
    yield _limits(inquiry, limits.of_branch(inquiry.subject))
    cuts = inquiry.rows(
        "cuts", pl.col("limits").str.contains(f"(^|; ){pl.escape_regex(inquiry.subject)} \\(")
    )
    if len(cuts):
        names = say.series(cuts["contract"].unique().sort(), 12)
        yield say(
            f"It was full when these were cut: {names}.",
            f"Estaba saturada cuando se cortaron: {names}.",
        )
        yield _cuts(inquiry, cuts)


def _limits(inquiry: Inquiry, where: pl.Expr) -> str:
    rows, clause = inquiry.rows("binding_limits", where), inquiry.cite("predispatch.dispatch")
    return limits.those_that_bound(inquiry, rows, clause, _PERIODS, "USD/MWh")


SUBJECTS = [
    Subject(Text("Contract", "Contrato"), among_results("schedule", "contract"), _contract),
    Subject(Text("Offer", "Oferta"), among_results("cleared", "offer"), _offer),
    Subject(Text("Agent", "Agente"), among_results("positions", "party"), _agent),
    Subject(Text("Area", "Área de control"), among_inputs("nodes", "area"), _area),
    Subject(Text("Branch", "Rama"), among_inputs("branches", "branch"), _branch),
]
