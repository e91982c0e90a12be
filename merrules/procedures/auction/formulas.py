"""The rows that a formula sees on each of the auction's hooks."""

from collections.abc import Mapping, Sequence

import polars as pl
from attrs import astuple, evolve, fields_dict

from merrules.kernel.formulas.evaluation import Evaluator
from merrules.kernel.formulas.matching import FROM_MONTH, TO_MONTH
from merrules.kernel.meaning import has_earlier_meaning
from merrules.procedures.auction.model import (
    Allocation,
    Auction,
    Constraint,
    Market,
    Pricing,
    Request,
    Requirements,
)
from merrules.procedures.shared.calendar import hours_in
from merrules.tables.money import to_the_cent

_SIGN = pl.when(pl.col("sells").is_null()).then(1).otherwise(-1)


def amounts(
    formula: Evaluator,
    previous: Mapping[str, float] | None,
    auction: Auction,
    requests: list[Request],
) -> dict[str, float]:
    """Minimum bids or guarantees, to the cent. Sales have none."""
    buyers = [request for request in requests if not request.sells]
    before = pl.Series(
        [(previous or {}).get(r.request, 0.0) for r in buyers], dtype=pl.Float64, strict=False
    )
    usd = formula(_rows(auction, buyers).with_columns(previous=before), "request")
    return {request.request: to_the_cent(value) for request, value in zip(buyers, usd, strict=True)}


def admission(
    formula: Evaluator,
    previous: bool | None,
    auction: Auction,
    request: Request,
    requirements: Requirements,
) -> bool:
    if previous is not None:
        rows = formula.once((auction, "rows"), lambda: _rows(auction, auction.requests))
        asked = rows["request"] == request.request
        return bool(formula(rows.with_columns(previous=previous), "request", asked=asked)[0])

    def verdicts() -> dict[str, bool]:
        rows = _rows(auction, auction.requests)
        return dict(zip(rows["request"], formula(rows, "request"), strict=True))

    return formula.once(auction, verdicts)[request.request]


def pricing(
    formula: Evaluator, previous: Pricing, market: Market, allocation: Allocation
) -> Pricing:
    """Apply a pricing formula. A seller's bid counts as negative, as its payment does."""
    rows = _rows(market.auction, market.requests).with_columns(
        month=pl.lit(market.month),
        hours=hours_in(market.month),
        awarded_mw=allocation.mw.round(6),
        previous=previous.payment_usd,
    )
    share = (pl.col("awarded_mw") / pl.col("mw")).fill_nan(0) * _SIGN
    rows = rows.with_columns(awarded_bid_usd=pl.col("bid_usd") / len(market.auction.months) * share)
    return evolve(previous, payment_usd=formula(rows, "request").to_numpy())


def constraints(formula: Evaluator, previous: object, market: Market) -> list[Constraint]:
    """A constraint for each group of requests. A group with no `at_most` has no limit."""
    rule, rows = formula.rule, _rows(market.auction, market.requests)
    for_each = formula.scope().columns_named(rule.for_each)
    weight = formula(rows, "request", "weight") if "weight" in dict(rule.formulas) else 1.0
    values = (pl.col(name).cast(pl.String).fill_null("") for name in for_each)
    group = pl.concat_str(*values, separator=" ") if for_each else pl.lit("")
    groups = (
        rows.with_columns(_weight=weight, _group=group, _request="request")
        .group_by("_group", *for_each)
        .agg("_request", "_weight")
        .sort("_group")
    )
    if not has_earlier_meaning():
        groups = groups.with_columns(month=pl.lit(market.month))
    at_most = evolve(formula, rows=formula.rows.in_groups(for_each))(groups, "_group", "at_most")
    groups = groups.with_columns(_most=at_most.fill_null(float("inf")))
    return [
        Constraint(f"{rule.name} {name}".strip(), dict(zip(ids, weights, strict=True)), most)
        for name, ids, weights, most in groups.select(
            "_group", "_request", "_weight", "_most"
        ).rows()
    ]


def _rows(auction: Auction, requests: Sequence[Request]) -> pl.DataFrame:
    """A row for each request, in the order given and with the adjustments applied."""
    table, network = auction.case["requests"].frame, auction.network
    own = pl.DataFrame(
        [astuple(request) for request in requests],
        {name: table.schema[name] for name in fields_dict(Request)},
        orient="row",
    )
    rows = own.join(table.drop(own.columns[1:]), "request", "left", maintain_order="left")
    areas = dict(zip(network.nodes, network.areas, strict=True))
    return rows.with_columns(
        pl.lit(auction.months[0]).alias(FROM_MONTH),
        pl.lit(auction.months[-1]).alias(TO_MONTH),
        term=pl.lit(auction.term),
        hours=sum(map(hours_in, auction.months)),
        injection_area=pl.col("injection_node").replace_strict(areas, return_dtype=pl.String),
        withdrawal_area=pl.col("withdrawal_node").replace_strict(areas, return_dtype=pl.String),
    )


def priority(
    formula: Evaluator,
    previous: Mapping[str, float] | None,
    auction: Auction,
    requests: list[Request],
) -> dict[str, float | None]:
    before = pl.Series([(previous or {}).get(r.request) for r in requests], dtype=pl.Float64)
    rows = _rows(auction, requests).with_columns(previous=before.replace(float("inf"), None))
    return dict(zip(rows["request"], formula(rows, "request"), strict=True))
