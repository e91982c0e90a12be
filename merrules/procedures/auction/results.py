"""The auction's result tables."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
from attrs import astuple, evolve, frozen

from merrules.bundles.procedure import Results, result_table, summary
from merrules.grid.arrays import Floats
from merrules.grid.constants import TOLERANCE_MW
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Rule, cite
from merrules.kernel.text import tr
from merrules.procedures.auction.model import (
    Allocation,
    Auction,
    Market,
    Pricing,
    Request,
    Requirements,
)
from merrules.procedures.shared.calendar import months_between
from merrules.procedures.shared.rights import Right
from merrules.tables.money import apportion
from merrules.tables.table import ROW, Case


@frozen
class Verdict:
    request: Request
    needs: Requirements
    failed: tuple[Rule, ...]
    raised_by: tuple[Rule, ...] = ()


@frozen
class Month:
    market: Market
    allocation: Allocation
    pricing: Pricing


def tables(
    auction: Auction, verdicts: Sequence[Verdict], months: Sequence[Month], context: Context
) -> Results:
    awards = result_table("awards", _awards(auction, months))
    head = auction.case["auction"]
    return {
        "auction": head.frame.drop(ROW) if head.has("auction") else head.frame.drop(ROW, "auction"),
        "admission": result_table("admission", _admission(auction, verdicts)),
        "awards": awards,
        "right_prices": _stacked("right_prices", map(_prices, months)),
        "limits": result_table("limits", (row for month in months for row in _limits(month))),
        "request_limits": _stacked("request_limits", map(_request_limits, months)),
        "income": _income(auction, [month.market.month for month in months], awards, context),
        "rights": result_table("rights", map(astuple, _rights(auction, awards))),
    }


def totals(case: Case, tables: Results, months: int) -> Results:
    """The positions and the summary. MW are the mean over all the `months` that were on sale."""
    requests, awards = case["requests"].frame, tables["awards"]
    is_sale = pl.col("request").is_in(requests.drop_nulls("sells")["request"].implode())
    net_mw = pl.when(is_sale).then(-pl.col("mw")).otherwise("mw")
    won = awards.select(party="agent", usd=-pl.col("payment_usd"), mw=net_mw / months)
    return {
        "positions": pl.concat([won, requests.select(party="agent")], how="diagonal"),
        "summary": summary(
            requests=len(tables["admission"]),
            accepted=int(tables["admission"]["accepted"].sum()),
            awarded_mw=float(won["mw"].clip(0).sum()),
            ivdt_usd=float(awards["payment_usd"].sum()),
        ),
    }


def _stacked(name: str, months: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([result_table(name, []), *months], how="diagonal")


def call(auction: Auction, context: Context) -> Results:
    """The tables of the call for an auction, given only when the case has no requests yet.

    An auction that is held leaves it out, or its prices would pass to the next one as an input.
    """
    case = auction.case
    if auction.requests:
        return {}
    if not case["requests"].given:
        message = tr("The case has no requests, so the run gives only what the call publishes.")
        context.notify("no_requests", "requests", message)
    nodes = case["nodes"].frame.filter("tradable").select("node", "area", "name")
    prices = case["projected_prices"].frame.filter(pl.col("month").is_in(auction.months))
    published = {"projected_prices": prices.drop(ROW)} if case["projected_prices"].given else {}
    return {"tradable_nodes": nodes, **published}


def _admission(auction: Auction, verdicts: Sequence[Verdict]) -> Iterator[tuple[Any, ...]]:
    given = set(auction.case["requests"].frame.select("request", "mw", "bid_usd").iter_rows())
    for verdict in verdicts:
        request = verdict.request
        terms = request.mw, request.bid_usd
        yield (
            request.request,
            request.agent,
            not verdict.failed,
            ";".join(rule.name for rule in verdict.failed) or None,
            cite(*verdict.failed, *verdict.raised_by) or None,
            verdict.needs.minimum_bid_usd,
            verdict.needs.guarantee_usd,
            *((None, None) if (request.request, *terms) in given else terms),
        )


def _awards(auction: Auction, months: Sequence[Month]) -> Iterator[tuple[Any, ...]]:
    if not months:
        return
    # Rounded over the whole term, so that twelve roundings cannot carry a payment past its bid.
    paid = apportion(np.column_stack([month.pricing.payment_usd for month in months])) / 100
    held = {right.right for right in auction.rights}
    taken = held | {request.request for request in months[0].market.requests}
    for k, request in enumerate(months[0].market.requests):
        right = request.sells or request.request
        if not request.sells and right in held:
            while right in taken:
                right = f"{auction.date}-{right}"
            taken.add(right)
        for month, usd in zip(months, paid[k], strict=True):
            mw, loss_mw = (round(v[k], 6) for v in (month.allocation.mw, month.allocation.loss_mw))
            name = right if mw else None
            yield request.request, month.market.month, request.agent, mw, loss_mw, usd, name


def _prices(month: Month) -> pl.DataFrame:
    return pl.DataFrame({
        "node": month.market.auction.network.nodes,
        "firm_price": month.pricing.firm_price,
        "adequacy_price": month.pricing.adequacy_price,
    }).with_columns(month=pl.lit(month.market.month))  # fmt: skip


def _limit_prices(allocation: Allocation) -> Floats:
    return np.round(allocation.firm_prices + allocation.flow_prices, 6)


def _limits(month: Month) -> Iterator[tuple[Any, ...]]:
    market, used, limits = month.market, month.allocation.used_mw, month.allocation.limits
    prices = _limit_prices(month.allocation)
    full = np.flatnonzero((used >= limits.mw - TOLERANCE_MW) | (prices > 0))
    for k in np.union1d(limits.corridors, full):
        yield market.month, limits.label(k), used[k], limits.mw[k], prices[k], limits.loop_mw[k]
    sums = market.constraint_weights @ month.allocation.mw
    for row, total, price in zip(market.constraints, sums, _constraint_prices(month), strict=True):
        yield market.month, row.name, total, row.at_most, price, 0.0


def _constraint_prices(month: Month) -> Floats:
    return np.round(np.zeros(len(month.market.constraints)) + month.allocation.constraint_prices, 6)


def _request_limits(month: Month) -> pl.DataFrame:
    limits, asked = month.allocation.limits, month.market.asked
    priced = np.flatnonzero(_limit_prices(month.allocation))
    by_node = limits.sensitivities(priced)
    shares = np.round(by_node[:, asked.source] - by_node[:, asked.sink], 6) * (asked.mw > 0)
    binding = np.flatnonzero(_constraint_prices(month))
    shares = np.vstack([shares, month.market.constraint_weights[binding]])
    names = [*map(limits.label, priced), *(month.market.constraints[k].name for k in binding)]
    request, limit = np.nonzero(shares.T)
    return pl.DataFrame({
        "request": pl.Series([r.request for r in month.market.requests], dtype=pl.String)[request],
        "limit": pl.Series(names, dtype=pl.String)[limit],
        "sensitivity": shares[limit, request],
    }).with_columns(month=pl.lit(month.market.month))  # fmt: skip


def _income(
    auction: Auction, months: list[str], awards: pl.DataFrame, context: Context
) -> pl.DataFrame:
    collected = dict(awards.group_by("month").agg(pl.col("payment_usd").sum()).iter_rows())
    rows = [(month, round(collected.get(month, 0), 2), auction.date) for month in months]
    for month, usd, _ in rows:
        if usd < 0:
            message = tr(
                "The auction pays out more than it collects for {month}: {usd:,.2f} USD."
            ).filled(month=month, usd=usd)
            context.notify("negative_income", month, message)
    earlier = auction.case["income"].frame.drop(ROW)
    # An annual and a monthly auction may be held on one day: they then share a row.
    both = pl.concat([earlier, result_table("income", rows)])
    return both.group_by("month", "auction_date", maintain_order=True).sum()


def _rights(auction: Auction, awards: pl.DataFrame) -> Iterator[Right]:
    requests = {request.request: request for request in auction.requests}
    sold: dict[tuple[str, str], float] = {}
    bought = []
    for name, month, agent, mw, loss_mw, usd, right in awards.filter(pl.col("mw") > 0).iter_rows():
        asked = requests[name]
        if asked.sells:
            sold[right, month] = sold.get((right, month), 0) + mw
        else:
            ends = asked.injection_node, asked.withdrawal_node
            details = month, month, asked.kind, loss_mw, asked.loss_node, usd
            certified = asked.certified_injection_mw, asked.certified_withdrawal_mw
            bought.append(Right(right, agent, *ends, mw, *details, *certified))
    for right in auction.rights:
        yield from _what_remains(right, sold)
    yield from bought


def _what_remains(right: Right, sold: dict[tuple[str, str], float]) -> Iterator[Right]:
    """A right that was partly sold gets a row a month, with its payment shared by hours."""
    months = months_between(right.first_month, right.last_month)
    if not any((right.right, month) in sold for month in months):
        yield right
        return
    for month in months:
        part = evolve(right, first_month=month, last_month=month)
        kept = 1 - sold.get((right.right, month), 0) / right.mw
        paid = right.payment_usd and right.payment_usd * kept * part.hours / right.hours
        if kept * right.mw > TOLERANCE_MW:
            yield evolve(part, mw=kept * right.mw, loss_mw=kept * right.loss_mw, payment_usd=paid)
