"""How bidders answer another guarantee, or another rule for payments."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import polars as pl
from attrs import evolve, frozen

from merrules.bundles.behaviour import Computed, Response
from merrules.grid.constants import TOLERANCE_MW
from merrules.kernel.context import Call, Context
from merrules.kernel.hooks.model import Rule
from merrules.kernel.text import Text, tr
from merrules.procedures.auction import hooks
from merrules.procedures.auction.model import Allocation, Auction, Market, Request
from merrules.procedures.auction.results import Verdict

# What a guarantee costs an agent that does not say. It is a default of the data, as worth's are.
ASSUMED_COST_PCT = 1.0

Cleared = tuple[Market, Allocation]


@frozen
class Guarantee:
    """What the two sides require of one request that the baseline accepts."""

    agent: str
    baseline_usd: float
    trial_usd: float


def _other_guarantees(baseline: Computed, trial: Computed) -> dict[str, Guarantee]:
    usd = pl.col("required_guarantee_usd").fill_null(0)
    before = baseline.results["admission"].filter("accepted").select("request", before=usd)
    both = trial.results["admission"].select("request", "agent", after=usd).join(before, "request")
    other = both.filter(pl.col("before") != pl.col("after")).sort("request")
    return {name: Guarantee(agent, old, new) for name, agent, new, old in other.rows()}


def guarantee_costs(guarantees: Mapping[str, Guarantee], side: Computed) -> pl.DataFrame:
    """Terms of surplus by request: what its agent bears for the other guarantee, over the term."""
    stated = dict(side.case["agents"].frame["agent", "guarantee_cost_pct"].drop_nulls().rows())
    rows = []
    for request, each in guarantees.items():
        usd = stated.get(each.agent, ASSUMED_COST_PCT) / 100 * (each.baseline_usd - each.trial_usd)
        rows.append((request, each.agent, usd, 0.0 if each.agent in stated else usd))
    return pl.DataFrame(rows, ["request", "party", "worth_usd", "assumed_usd"], orient="row")


def _usual_pricing(baseline: Computed, trial: Computed) -> dict[date, Rule]:
    """For each auction that is priced otherwise, the baseline's rule without any built on it."""
    return {
        day: baseline.rules_on(day).hooks[hooks.pricing.name][0].stack[-1]
        for day in trial.results["auction"]["date"]
        if trial.differs_from(baseline, hooks.pricing, day)
    }


POSTING = Response(
    "guarantees_posted",
    tr(
        "Bidders post the guarantee that the change requires. That costs each one its own "
        "percentage of the difference, or an assumed {cost:g}%.",
        cost=ASSUMED_COST_PCT,
    ),
    _other_guarantees,
    lambda guarantees, side: guarantee_costs(guarantees, side).drop("request"),
)
LOWERING = Response(
    "bids_lowered",
    tr("Each buyer that wins lowers its bid to the least that keeps its awards."),
    _usual_pricing,
)
RESPONSES = (POSTING, LOWERING)


def cues_in(context: Context) -> list[Any]:
    """All that the bidders are responding to."""
    return [context.responses.get(response.name) for response in RESPONSES]


def with_guarantees(auction: Auction, context: Context) -> Auction:
    """The auction, with the guarantees that its bidders post if they are responding."""
    posted: Mapping[str, Guarantee] = context.responses.get(POSTING.name, {})
    requests = (
        evolve(r, guarantee_usd=posted[r.request].trial_usd) if r.request in posted else r
        for r in auction.requests
    )
    return evolve(auction, requests=tuple(requests)) if posted else auction


def with_lowered_bids(
    cleared: list[Cleared], verdicts: Sequence[Verdict], context: Context
) -> list[Cleared]:
    """The same awards, with the bids to which the winners fall if they are responding."""
    usual = context.responses.get(LOWERING.name, {}).get(context.day)
    if not (usual and cleared):
        return cleared
    price = Call(context, hooks.pricing, usual)
    paid = np.array([price(*month).payment_usd for month in cleared])
    won = np.array([allocation.mw for _, allocation in cleared])
    # The price per MW in the dearest month in which each request wins, or -inf if it never does.
    per_mw = np.divide(paid, won, out=np.full(won.shape, -np.inf), where=won > TOLERANCE_MW)
    minimums = {verdict.request.request: verdict.needs.minimum_bid_usd for verdict in verdicts}
    months = len(cleared[0][0].auction.months)

    def lowered(request: Request, dearest: float) -> Request:
        if request.sells or dearest == -np.inf:
            return request
        least = max(dearest * request.mw * months, minimums[request.request] or 0.0)
        return evolve(request, bid_usd=min(least, request.bid_usd))

    requests = tuple(map(lowered, cleared[0][0].requests, per_mw.max(axis=0).tolist()))
    return [(evolve(market, requests=requests), allocation) for market, allocation in cleared]


def unanswered(baseline: Computed, trial: Computed) -> Iterator[Text]:
    """Say so if the change rejects requests that no response brings back."""
    accepted = baseline.results["admission"].filter("accepted")
    rejected = trial.results["admission"].filter(~pl.col("accepted"))
    if count := len(rejected.join(accepted, "request", "semi")):
        yield tr(
            "The change rejects {count} of the {accepted} requests that the baseline accepts. "
            "Their bidders might bid again on other terms, which is not modelled."
        ).filled(count=count, accepted=len(accepted))
