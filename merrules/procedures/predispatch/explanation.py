"""The predispatch, explained for a contract, an offer, an agent, an area, a branch or a node."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import OWNERS
from merrules.kernel.text import tr
from merrules.procedures.predispatch.stories import contract as contract_story
from merrules.procedures.predispatch.stories import outcomes
from merrules.procedures.predispatch.stories import price as price_story
from merrules.procedures.predispatch.stories.cuts import (
    PERIODS,
    binding_limits,
    binding_limits_at,
    cuts_by_cause,
    removal,
)
from merrules.procedures.shared import limit_stories as limits
from merrules.procedures.shared.periods import PERIOD
from merrules.report.explanations.inquiry import (
    Inquiry,
    Subject,
    among_inputs,
    among_parties,
    among_results,
    at,
    total,
    when,
)
from merrules.report.wording.words import money, mw, mwh, number, usd

_PARTS = {
    "opportunity_usd": tr("opportunity transactions"),
    "transmission_usd": tr("transmission of its contracts"),
    "tpnc_usd": tr("energy declared and not injected (TPNC)"),
    "unwithdrawn_usd": tr("energy declared and not withdrawn"),
}


def _offer(inquiry: Inquiry) -> Iterator[str]:
    say, keys = inquiry.say, [*PERIOD, "block"]
    offered = inquiry.stored.input("offers", (pl.col("offer") == inquiry.subject) & inquiry.hours)
    cleared = inquiry.mine("cleared", "offer").select(*keys, cleared="mw")
    blocks = offered.join(cleared, keys).sort(keys)
    row = inquiry.pick(blocks, (pl.col("mw") - pl.col("cleared")).sum().over(PERIOD))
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
    price = inquiry.in_hour("prices", row, pl.col("node") == row["node"])["price"][0]
    clause = inquiry.cite("predispatch.pricing", row["date"])
    shown = f"{'–' if price is None else money(price)} USD/MWh {clause}"
    lines = (
        say(
            "block {block}: {size} at {asked} USD/MWh, of which {got} cleared",
            block=block["block"],
            size=mw(block["mw"]),
            asked=money(block["price"]),
            got=mw(block["cleared"]),
        )
        for block in blocks.filter(at(row)).to_dicts()
    )
    step = say("Take {when}, when the node's price was {shown}:", when=when(row, say), shown=shown)
    yield inquiry.details(step, lines)
    removals = inquiry.stored.table("removals").filter(agent=row["agent"], date=row["date"])
    yield from (removal(gone, say) for gone in removals.to_dicts())
    yield binding_limits_at(inquiry, row)


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, owed = inquiry.say, inquiry.mine("obligations", "agent")
    given, taken = (mwh(total(owed, f"{side}_mw")) for side in ("injection", "withdrawal"))
    count, clause = say.count(len(owed), PERIODS), inquiry.cite("predispatch.dispatch")
    yield say(
        "Over {count} it injects {given} and withdraws {taken} {clause}.",
        count=count,
        given=given,
        taken=taken,
        clause=clause,
    )
    contracts = outcomes.contracts_of(inquiry, *PERIOD, "contract")
    if len(contracts):
        ids = contracts["contract"].unique().sort()
        yield say("Its contracts: ") + f"{say.series(ids, 12)}."
        cuts = inquiry.rows("cuts", pl.col("contract").is_in(ids.implode()))
        own = cuts.join(contracts, contracts.columns, "semi", maintain_order="left")
        yield cuts_by_cause(inquiry, own)
    yield from (removal(row, say) for row in inquiry.mine("removals", "agent").to_dicts())
    yield binding_limits(inquiry, pl.lit(True))
    clauses = " ".join(
        dict.fromkeys(inquiry.cite(f"predispatch.{h}") for h in ("pricing", "obligations"))
    )
    lines = (
        f"{say(words)}: {inquiry.settles(-total(owed, part))}" for part, words in _PARTS.items()
    )
    whole = inquiry.settles(-total(owed, "owed_usd"))
    step = say("For all that it {whole} {clauses}:", whole=whole, clauses=clauses)
    yield inquiry.details(step, lines)
    if len(refunds := inquiry.mine("refunds", "agent")):
        back = f"{usd(total(refunds, 'refund_usd'))} {inquiry.cite('predispatch.refunds')}"
        yield say("For cuts to its firm contracts it is refunded {back}.", back=back)


def _area(inquiry: Inquiry) -> Iterator[str]:
    say, stored = inquiry.say, inquiry.stored
    nodes = stored.input("nodes", pl.col("area") == inquiry.subject)["node"].implode()
    start, end = (pl.col(name).is_in(nodes) for name in ("from_node", "to_node"))
    ties = stored.input("branches", start != end).select("branch", sign=start * 2 - 1)
    is_tie = pl.col("branch").is_in(ties["branch"].implode())
    flows = inquiry.rows("flows", is_tie, list(ties["branch"])).join(ties, "branch")
    net = flows.group_by(PERIOD).agg(out=(pl.col("flow_mw") * pl.col("sign")).sum())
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
    yield binding_limits(inquiry, limits.of_area(inquiry.subject))
    here = pl.any_horizontal(pl.col("injection_node", "withdrawal_node").is_in(nodes))
    contracts = (
        stored.input("contracts", here & inquiry.hours, ["contract"])["contract"].unique().sort()
    )
    if len(contracts):
        yield say("Contracts that start or end here: ") + f"{say.series(contracts, 12)}."
        cuts = inquiry.rows("cuts", pl.col("contract").is_in(contracts.implode()))
        yield cuts_by_cause(inquiry, cuts)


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
    yield binding_limits(inquiry, limits.of_branch(inquiry.subject))
    among_the_full = rf"(^|; ){pl.escape_regex(inquiry.subject)} \("
    if len(cuts := inquiry.rows("cuts", pl.col("limits").str.contains(among_the_full))):
        names = say.series(cuts["contract"].unique().sort(), 12)
        yield say("It was full when these were cut: {names}.", names=names)
        yield cuts_by_cause(inquiry, cuts)


def _owners(inquiry: Inquiry) -> Iterator[str]:
    say, periods = inquiry.say, inquiry.rows("periods", pl.lit(True))
    row = inquiry.pick(periods, "cvt_usd")
    yield say(
        "They get the CVT, which is what the agents pay less what they receive: {whole} over "
        "{count} {clause}. It is greatest in {when}, at {most}.",
        whole=usd(total(periods, "cvt_usd")),
        count=say.count(len(periods), PERIODS),
        clause=inquiry.cite("predispatch.obligations"),
        when=when(row, say),
        most=usd(row["cvt_usd"]),
    )
    yield binding_limits(inquiry, pl.lit(True))


SUBJECTS = [
    Subject(
        tr("Contract"),
        among_results("schedule", "contract"),
        contract_story.tell,
        outcomes.of_contract,
        outcomes.rights_of_contract,
    ),
    Subject(tr("Offer"), among_results("cleared", "offer"), _offer, outcomes.of_offer),
    Subject(
        tr("Agent"),
        among_results("obligations", "agent"),
        _agent,
        outcomes.of_agent,
        outcomes.rights_of_agent,
    ),
    Subject(tr("Area"), among_inputs("nodes", "area"), _area, outcomes.of_area),
    Subject(tr("Branch"), among_inputs("branches", "branch"), _branch, outcomes.of_branch),
    Subject(tr("Node"), among_inputs("nodes", "node"), price_story.tell, outcomes.of_node),
    Subject(tr("Income of"), among_parties(OWNERS), _owners),
]
