"""What one side of a trial gives each of the predispatch's subjects."""

import polars as pl

from merrules.procedures.predispatch import effects
from merrules.report.conclusions.effects import Outcome
from merrules.report.explanations.inquiry import Inquiry, total
from merrules.report.wording.words import money, mwh


def contracts_of(inquiry: Inquiry, *columns: str) -> pl.DataFrame:
    """Some columns of the contracts to which the subject is a party."""
    party = pl.any_horizontal(pl.col("seller", "buyer", "transmission_payer") == inquiry.subject)
    return inquiry.stored.input("contracts", party & inquiry.hours, columns)


def of_contract(inquiry: Inquiry) -> dict[str, Outcome]:
    return effects.contracts(inquiry.stored, inquiry.say, [inquiry.subject], inquiry.hours)


def rights_of_contract(inquiry: Inquiry) -> pl.Series:
    own = (pl.col("contract") == inquiry.subject) & inquiry.hours
    return inquiry.stored.input("contracts", own, ["right"])["right"].drop_nulls().unique().sort()


def rights_of_agent(inquiry: Inquiry) -> pl.Series:
    return contracts_of(inquiry, "right")["right"].drop_nulls().unique().sort()


def of_agent(inquiry: Inquiry) -> dict[str, Outcome | str]:
    """Its contracts, and its country's price, which matters even with the same deals."""
    stored, names = inquiry.stored, contracts_of(inquiry, "contract")["contract"].unique().to_list()
    found: dict[str, Outcome | str] = {}
    if names:
        found |= effects.contracts(stored, inquiry.say, names, inquiry.hours)
    for area in stored.table("surplus", pl.col("party") == inquiry.subject)["area"]:
        with inquiry.turned(subject=area):
            found |= of_area(inquiry)
    return found


def of_area(inquiry: Inquiry) -> dict[str, str]:
    stored, say = inquiry.stored, inquiry.say
    nodes = dict(stored.input("nodes", pl.col("area") == inquiry.subject)["node", "area"].rows())
    prices = effects.mean_prices(stored, nodes, inquiry.hours) if nodes else {}
    return {
        say("The mean price in {area}", area=say.area(area)): f"{money(price)} USD/MWh"
        for area, price in prices.items()
    }


def of_offer(inquiry: Inquiry) -> dict[str, Outcome]:
    own = inquiry.stored.input("offers", pl.col("offer") == inquiry.subject, ["agent"])
    cleared = total(inquiry.mine("cleared", "offer"), "mw")
    name = f"{inquiry.say('Offer')} {inquiry.subject}"
    return {name: Outcome(tuple(own["agent"].unique().sort()), cleared, "mwh")}


def of_branch(inquiry: Inquiry) -> dict[str, str]:
    say, flows = inquiry.say, inquiry.mine("flows", "branch")
    return {
        say("The net energy that it carries"): mwh(total(flows, "flow_mw")),
        say("The energy that it loses"): mwh(total(flows, "loss_mw")),
    }


def of_node(inquiry: Inquiry) -> dict[str, str]:
    if (prices := inquiry.mine("prices", "node").drop_nulls("price")).is_empty():
        return {}
    return {inquiry.say("Its mean price"): f"{money(total(prices, 'price') / len(prices))} USD/MWh"}
