"""The predispatch, explained for a contract, an offer, an agent, an area, a branch or a node."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures import limit_stories as limits
from merrules.procedures.predispatch import price_story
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
_PERIODS = tr("period|periods")
_PARTS = {
    "opportunity_usd": tr("opportunity transactions"),
    "transmission_usd": tr("transmission of its contracts"),
    "tpnc_usd": tr("energy declared and not injected (TPNC)"),
    "unwithdrawn_usd": tr("energy declared and not withdrawn"),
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
    count = say.count(len(declared), _PERIODS)
    yield say(
        "{seller} sells to {buyer} under a {kind}, from node {source} to node {sink}. "
        "They declared {energy} over {count}, and {left} were scheduled.",
        seller=seller,
        buyer=buyer,
        kind=row["kind"],
        source=source,
        sink=sink,
        energy=energy,
        count=count,
        left=left,
    )
    yield _cuts(inquiry, cuts)
    yield from _hour_of_contract(
        inquiry, row, schedule.filter(at(row)).row(0, named=True), cuts.filter(at(row))
    )
    if len(refunds := inquiry.mine("refunds", "contract")):
        right, back = refunds["right"][0], usd(total(refunds, "refund_usd"))
        clause = inquiry.cite("predispatch.refunds")
        yield say(
            "For the cuts, {back} of what was paid for the right {right} is refunded {clause}.",
            back=back,
            right=right,
            clause=clause,
        )


def _cuts(inquiry: Inquiry, cuts: pl.DataFrame) -> str:
    say, clauses = inquiry.say, inquiry.cite("predispatch.reductions")
    if cuts.is_empty():
        return say("No rule cut anything {clauses}.", clauses=clauses)
    causes = cuts.group_by("cause", "clause", maintain_order=True).agg(
        pl.col("declared_cut_mw").sum(), pl.struct(_HOUR).n_unique().alias("periods")
    )
    lines = (
        f"{inquiry.term(cause)}: {mwh(energy)} {say('in')} {say.count(count, _PERIODS)} "
        f"[{say.clause(clause)}]"
        for cause, clause, energy, count in causes.rows()
    )
    return inquiry.details(say("The cuts, by cause:"), lines)


def _hour_of_contract(inquiry: Inquiry, row: Row, after: Row, cuts: pl.DataFrame) -> Iterator[str]:
    say, day = inquiry.say, row["date"]
    start = say(
        "Take {when}, with {declared_mw} declared.",
        when=when(row, say),
        declared_mw=mw(row["declared_mw"]),
    )
    lines = [
        say("Cut by {declared_cut_mw} for ", declared_cut_mw=mw(cut["declared_cut_mw"]))
        + f"{inquiry.term(cut['cause'])} [{say.clause(cut['clause'])}]. "
        + _grounds(inquiry, row, cut)
        for cut in cuts.to_dicts()
    ]
    a, b, c, d = (mw(after[f"{n}_mw"]) for n in ("declared", "required", "injection", "withdrawal"))
    clause = inquiry.cite("predispatch.dispatch", day)
    inquiry.cite("predispatch.weights", day)
    lines.append(
        say(
            "That leaves {a} declared and {b} required. It injects {c} and withdraws {d} {clause}.",
            a=a,
            b=b,
            c=c,
            d=d,
            clause=clause,
        )
    )
    yield inquiry.details(start, lines)
    ends = row["injection_node"], row["withdrawal_node"]
    prices = dict(
        inquiry.rows("prices", at(row) & pl.col("node").is_in(ends)).select("node", "price").rows()
    )
    low, high = (prices.get(node) for node in ends)
    inquiry.related.update(ends)
    if low is not None and high is not None and not inquiry.is_amended("predispatch.obligations"):
        payer, charge = (
            row["transmission_payer"] or row["buyer"],
            after["declared_mw"] * (high - low),
        )
        clauses = (
            inquiry.cite("predispatch.pricing", day),
            inquiry.cite("predispatch.obligations", day),
        )
        yield say(
            "The price was {low} USD/MWh at the injection node and {high} at the withdrawal "
            "node {first_clause}. On {a} that difference comes to {charge}, and the payer of "
            "transmission is {payer} {second_clause}.",
            low=money(low),
            high=money(high),
            first_clause=clauses[0],
            a=a,
            charge=usd(charge),
            payer=payer,
            second_clause=clauses[1],
        )
    yield _limits(inquiry, at(row))


def _grounds(inquiry: Inquiry, contract: Row, cut: Row) -> str:
    """The figures behind one cut."""
    say, stored = inquiry.say, inquiry.stored
    if cut["limits"]:
        return say("Full: {limits}.", limits=say.limit(cut["limits"]))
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
            "The meter {meter} can generate {most}. The national predispatch takes {used}, "
            "reserves {reserve} and opportunity offers {offered}. Its contracts declare "
            "{wanted}.",
            meter=meter,
            most=most,
            used=used,
            reserve=reserve,
            offered=offered,
            wanted=wanted,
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
        "{agent} was removed from {when} on: it would have owed {owed}, and its "
        "guarantee is {has} [{clause}].",
        agent=row["agent"],
        when=when(row, say),
        owed=owed,
        has=has,
        clause=clause,
    )


def _offer(inquiry: Inquiry) -> Iterator[str]:
    say, keys = inquiry.say, [*_HOUR, "block"]
    offered = inquiry.stored.input("offers", (pl.col("offer") == inquiry.subject) & inquiry.hours)
    cleared = inquiry.mine("cleared", "offer").select(*keys, cleared="mw")
    blocks = offered.join(cleared, keys).sort(keys)
    row = inquiry.pick(blocks, (pl.col("mw") - pl.col("cleared")).sum().over(_HOUR))
    side = {
        "injection": say("an injection offer"),
        "withdrawal": say("a withdrawal offer"),
        "transmission": say("a transmission offer"),
    }[row["side"]]
    if contract := row["contract"]:
        side += say(" of the contract {contract}", contract=contract)
    whole, won = mwh(total(blocks, "mw")), mwh(total(blocks, "cleared"))
    clause = inquiry.cite("predispatch.dispatch")
    yield say(
        "It is {side}, made by {agent} at node {node}. Of {whole}, {won} cleared {clause}.",
        side=side,
        agent=row["agent"],
        node=row["node"],
        whole=whole,
        won=won,
        clause=clause,
    )
    inquiry.related.add(row["node"])
    price = inquiry.rows("prices", at(row) & (pl.col("node") == row["node"]))["price"][0]
    clause = inquiry.cite("predispatch.pricing", row["date"])
    shown = f"{'–' if price is None else money(price)} USD/MWh {clause}"
    lines = (
        say(
            "block {block}: {size} at {asked} USD/MWh, of which {got} cleared",
            block=block,
            size=mw(size),
            asked=money(asked),
            got=mw(got),
        )
        for block, size, asked, got in blocks.filter(at(row))
        .select("block", "mw", "price", "cleared")
        .rows()
    )
    step = say("Take {when}, when the node's price was {shown}:", when=when(row, say), shown=shown)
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
    count, clause = say.count(len(owed), _PERIODS), inquiry.cite("predispatch.dispatch")
    yield say(
        "Over {count} it injects {given} and withdraws {taken} {clause}.",
        count=count,
        given=given,
        taken=taken,
        clause=clause,
    )
    party = pl.any_horizontal(pl.col("seller", "buyer", "transmission_payer") == agent)
    contracts = inquiry.stored.input("contracts", party & inquiry.hours).select(*_HOUR, "contract")
    if len(contracts):
        ids = contracts["contract"].unique().sort()
        yield say("Its contracts: ") + f"{say.series(ids, 12)}."
        cuts = inquiry.rows("cuts", pl.col("contract").is_in(ids.implode()))
        yield _cuts(inquiry, cuts.join(contracts, contracts.columns, "semi", maintain_order="left"))
    yield from (_removal(row, say) for row in inquiry.mine("removals", "agent").to_dicts())
    yield _limits(inquiry, pl.lit(True))
    clauses = " ".join(
        dict.fromkeys(inquiry.cite(f"predispatch.{h}") for h in ("pricing", "obligations"))
    )
    lines = (
        f"{say(words)}: {inquiry.settles(-total(owed, part))}" for part, words in _PARTS.items()
    )
    whole = inquiry.settles(-total(owed, "owed_usd"))
    yield inquiry.details(
        say("For all that it {whole} {clauses}:", whole=whole, clauses=clauses),
        lines,
    )
    if len(refunds := inquiry.mine("refunds", "agent")):
        back = f"{usd(total(refunds, 'refund_usd'))} {inquiry.cite('predispatch.refunds')}"
        yield say("For cuts to its firm contracts it is refunded {back}.", back=back)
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
        "Net, hour by hour, it exports {out} and imports {into} {clause}.",
        out=out,
        into=into,
        clause=clause,
    )
    prices = inquiry.rows("prices", pl.col("node").is_in(nodes)).drop_nulls("price")
    if len(prices):
        low, high = (inquiry.pick(prices, sign * pl.col("price")) for sign in (-1, 1))
        ends = (
            f"{money(r['price'])}: {say('node')} {r['node']}, {when(r, say)}" for r in (low, high)
        )
        clause = inquiry.cite("predispatch.pricing")
        mean = f"{money(total(prices, 'price') / len(prices))} USD/MWh {clause}"
        step = say("Its mean nodal price is {mean}. The lowest and the highest:", mean=mean)
        yield inquiry.details(step, ends)
    inquiry.cite("predispatch.transfer_limit")
    yield _limits(inquiry, limits.of_area(inquiry.subject))
    here = pl.any_horizontal(pl.col("injection_node", "withdrawal_node").is_in(nodes))
    contracts = stored.input("contracts", here & inquiry.hours)["contract"].unique().sort()
    if len(contracts):
        yield (say("Contracts that start or end here: ") + f"{say.series(contracts, 12)}.")
        yield _cuts(inquiry, inquiry.rows("cuts", pl.col("contract").is_in(contracts.implode())))


def _branch(inquiry: Inquiry) -> Iterator[str]:
    say, flows = inquiry.say, inquiry.mine("flows", "branch")
    yield from limits.describe_branch(inquiry)
    row = inquiry.pick(flows, pl.col("flow_mw").abs())
    flow, national = row["flow_mw"], row["national_flow_mw"]
    first, second = (inquiry.cite(f"predispatch.{hook}") for hook in ("national", "dispatch"))
    yield say(
        "Its greatest flow is {flow}, in {when}: {national} from the national "
        "predispatches {first}, and {flow_part} from the regional market {second}.",
        flow=mw(flow),
        when=when(row, say),
        national=mw(national),
        first=first,
        flow_part=mw(flow - national),
        second=second,
    )
    lost, own = (number(total(flows, name)) for name in ("loss_mw", "national_loss_mw"))
    yield say(
        "It loses {lost} MWh, of which the national flow alone would lose {own} MWh.",
        lost=lost,
        own=own,
    )
    yield _limits(inquiry, limits.of_branch(inquiry.subject))
    cuts = inquiry.rows(
        "cuts", pl.col("limits").str.contains(f"(^|; ){pl.escape_regex(inquiry.subject)} \\(")
    )
    if len(cuts):
        names = say.series(cuts["contract"].unique().sort(), 12)
        yield say("It was full when these were cut: {names}.", names=names)
        yield _cuts(inquiry, cuts)


def _limits(inquiry: Inquiry, where: pl.Expr) -> str:
    rows, clause = inquiry.rows("binding_limits", where), inquiry.cite("predispatch.dispatch")
    return limits.those_that_bound(inquiry, rows, clause, _PERIODS, "USD/MWh")


SUBJECTS = [
    Subject(tr("Contract"), among_results("schedule", "contract"), _contract),
    Subject(tr("Offer"), among_results("cleared", "offer"), _offer),
    Subject(tr("Agent"), among_results("positions", "party"), _agent),
    Subject(tr("Area"), among_inputs("nodes", "area"), _area),
    Subject(tr("Branch"), among_inputs("branches", "branch"), _branch),
    Subject(tr("Node"), among_inputs("nodes", "node"), price_story.tell),
]
