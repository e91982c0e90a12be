"""What became of a contract: its cuts over the case, then the hour in which it lost most."""

from collections.abc import Iterator

import polars as pl

from merrules.procedures.predispatch.stories.cuts import (
    PERIODS,
    binding_limits_at,
    cuts_by_cause,
    removal,
)
from merrules.procedures.shared.periods import PERIOD
from merrules.report.explanations.inquiry import Inquiry, Row, at, total, when
from merrules.report.wording.words import money, mw, mwh, usd


def tell(inquiry: Inquiry) -> Iterator[str]:
    say, mine = inquiry.say, pl.col("contract") == inquiry.subject
    declared = inquiry.stored.input("contracts", mine & inquiry.hours)
    schedule, cuts = inquiry.mine("schedule", "contract"), inquiry.mine("cuts", "contract")
    cut_by_hour = cuts.group_by(PERIOD).agg(cut=pl.col("declared_cut_mw").sum())
    hours = declared.sort(PERIOD).join(cut_by_hour, PERIOD, "left", maintain_order="left")
    contract = inquiry.pick(hours, pl.col("cut").fill_null(0), "declared_mw")
    yield say(
        "{seller} sells to {buyer} under a {kind}, from node {source} to node {sink}. "
        "They declared {energy} over {count}, and {left} were scheduled.",
        seller=contract["seller"],
        buyer=contract["buyer"],
        kind=contract["kind"],
        source=contract["injection_node"],
        sink=contract["withdrawal_node"],
        energy=mwh(total(declared, "declared_mw")),
        count=say.count(len(declared), PERIODS),
        left=mwh(total(schedule, "declared_mw")),
    )
    yield cuts_by_cause(inquiry, cuts)
    scheduled = schedule.filter(at(contract)).row(0, named=True)
    yield _hour(inquiry, contract, scheduled, cuts.filter(at(contract)))
    yield from _transmission(inquiry, contract, scheduled["declared_mw"])
    yield binding_limits_at(inquiry, contract)
    if len(refunds := inquiry.mine("refunds", "contract")):
        yield say(
            "For the cuts, {back} of what was paid for the right {right} is refunded {clause}.",
            back=usd(total(refunds, "refund_usd")),
            right=refunds["right"][0],
            clause=inquiry.cite("predispatch.refunds"),
        )


def _hour(inquiry: Inquiry, contract: Row, scheduled: Row, cuts: pl.DataFrame) -> str:
    say, day = inquiry.say, contract["date"]
    step = say(
        "Take {when}, with {declared_mw} declared.",
        when=when(contract, say),
        declared_mw=mw(contract["declared_mw"]),
    )
    lines = [
        say("Cut by {declared_cut_mw} for ", declared_cut_mw=mw(cut["declared_cut_mw"]))
        + f"{inquiry.term(cut['cause'])} [{say.clause(cut['clause'])}]. "
        + _grounds(inquiry, contract, cut)
        for cut in cuts.to_dicts()
    ]
    if clause := inquiry.cite("predispatch.priority", day):
        lines.append(
            say(
                "Among contracts of one kind, the highest priority is cut first, and equal ones "
                "share {clause}.",
                clause=clause,
            )
        )
    outcome = say(
        "That leaves {declared} declared and {required} required. It injects {injected} and "
        "withdraws {withdrawn} {clause}.",
        declared=mw(scheduled["declared_mw"]),
        required=mw(scheduled["required_mw"]),
        injected=mw(scheduled["injection_mw"]),
        withdrawn=mw(scheduled["withdrawal_mw"]),
        clause=inquiry.cite("predispatch.dispatch", day),
    )
    inquiry.cite("predispatch.weights", day)  # So that its parameters are listed.
    return inquiry.details(step, [*lines, outcome])


def _transmission(inquiry: Inquiry, contract: Row, scheduled_mw: float) -> Iterator[str]:
    """Explain the hour's transmission cost, unless an amended rule computes it differently."""
    day, ends = contract["date"], (contract["injection_node"], contract["withdrawal_node"])
    inquiry.related.update(ends)
    rows = inquiry.in_hour("prices", contract, pl.col("node").is_in(ends))
    at_source, at_sink = map(dict(rows.select("node", "price").rows()).get, ends)
    if at_source is None or at_sink is None or inquiry.is_amended("predispatch.obligations"):
        return
    yield inquiry.say(
        "The price was {low} USD/MWh at the injection node and {high} at the withdrawal node "
        "{first_clause}. On {a} that difference comes to {charge}, and the payer of transmission "
        "is {payer} {second_clause}.",
        low=money(at_source),
        high=money(at_sink),
        first_clause=inquiry.cite("predispatch.pricing", day),
        a=mw(scheduled_mw),
        charge=usd(scheduled_mw * (at_sink - at_source)),
        payer=contract["transmission_payer"] or contract["buyer"],
        second_clause=inquiry.cite("predispatch.obligations", day),
    )


def _grounds(inquiry: Inquiry, contract: Row, cut: Row) -> str:
    """The figures behind one cut."""
    say = inquiry.say
    if cut["limits"]:
        return say("Full: {limits}.", limits=say.limit(cut["limits"]))
    if cut["cause"] in ("generation", "firm_priority") and contract["meter"]:
        return _meter(inquiry, contract)
    parties = [contract[role] for role in ("seller", "buyer", "transmission_payer")]
    same_cause = (pl.col("date") == cut["date"]) & (pl.col("cause") == cut["cause"])
    is_party = pl.col("agent").is_in(list(filter(None, parties)))
    removals = inquiry.stored.table("removals", same_cause & is_party)
    return " ".join(removal(row, say) for row in removals.to_dicts())


def _meter(inquiry: Inquiry, contract: Row) -> str:
    """Who else draws on the generation that should back it."""
    stored, here = inquiry.stored, at(contract) & (pl.col("meter") == contract["meter"])
    is_opportunity = pl.col("contract").is_null() & (pl.col("side") == "injection")
    national, offers = stored.input("national", here), stored.input("offers", here & is_opportunity)
    physical = stored.input("contracts", here & (pl.col("kind") != "CNFF"))
    return inquiry.say(
        "The meter {meter} can generate {most}. The national predispatch takes {used}, reserves "
        "{reserve} and opportunity offers {offered}. Its contracts declare {wanted}.",
        meter=contract["meter"],
        most=mw(total(national, "max_generation_mw")),
        used=mw(total(national, "generation_mw")),
        reserve=mw(total(national, "primary_reserve_mw") + total(national, "secondary_reserve_mw")),
        offered=mw(total(offers, "mw")),
        wanted=mw(total(physical, "declared_mw")),
    )
