"""Section 3 and D9: congestion rents, net CVT and the sharing of the IVDT."""

import numpy as np
import polars as pl

from merrules.api import Congestion, Flags, Floats, IncomeShares, Params, rule, tr

# A sum of CVT that rounds to no cent is the rounding of the prices, and counts as 0.
HALF_A_CENT = 0.005


@rule(
    "congestion.rent",
    says=tr(
        "Each hour a right earns its MW times the price at the withdrawal node less that at the "
        "injection node."
    ),
)
def nodal_price_difference(hours: Congestion, params: Params) -> Floats:
    """Section 3: MW·(price at the withdrawal node − price at the injection node)."""
    mw = np.array([right.mw for right in hours.rights], dtype=float)
    rent: Floats = mw * (hours.withdrawal_price - hours.injection_price)
    if params.get("congestion.rent_losses") == "charged":
        rent -= np.array([right.loss_mw for right in hours.rights]) * hours.loss_prices()
    return rent


@rule(
    "congestion.charge",
    says=tr(
        "A branch's CVT is its market flow times the difference of its prices, less the cost of "
        "its losses."
    ),
)
def variable_transmission_charge(hours: Congestion) -> Floats:
    """D9.2.3(a): F·(PNDj − PNDi) − PL/2·(PNDi + PNDj)."""
    i, j = hours.from_price, hours.to_price
    return hours.flow_mw * (j - i) - hours.loss_mw / 2 * (i + j)


@rule(
    "congestion.pooling",
    says=tr("The sections of an interconnector share their CVT by length."),
    terms={"ties_by_km": tr("sharing an interconnector's CVT by length")},
)
def ties_by_km(hours: Congestion, cvt: Floats) -> Floats:
    """D9.2.3(b): the sections of an interconnector share their CVT by length."""
    table = hours.case["branches"]
    section = pl.col("tie").is_not_null() & (pl.len().over("tie") > 1)
    message = tr(
        "the branch '{branch}' has no length, but the tie '{tie}' is shared by km. Give its km."
    )
    table.refuse(
        section & (pl.col("km").is_null() | (pl.col("km").sum().over("tie") == 0)), "km", message
    )
    place = {branch: k for k, branch in enumerate(hours.network.branches)}
    pooled = cvt.copy()
    for rows in table.frame.filter(section).sort("branch").partition_by("tie"):
        sections, km = [place[branch] for branch in rows["branch"]], rows["km"].to_numpy()
        pooled[:, sections] = cvt[:, sections].sum(axis=1, keepdims=True) * km / km.sum()
    return pooled


@rule(
    "congestion.participation", states=tr("A branch takes part if the rights put a net flow on it.")
)
def carries_the_rights(hours: Congestion, params: Params) -> Flags:
    """D9.2.3(c): |F^DT| > 0."""
    carries: Flags = np.abs(hours.rights_flow_mw) > params["congestion.least_flow_mw"]
    return carries


@rule(
    "congestion.allocation",
    says=tr("The branches that carry the rights bear their rent, by the size of their CVT."),
)
def by_absolute_cvt(cvt: Floats, participates: Flags, params: Params) -> Floats:
    """D9.2.3(c), D9.4.1: |CVT|/Σ|CVT| for a branch that participates, and 0 for any other."""
    base = cvt if params["congestion.rent_base"] == "all" else cvt * participates
    return _fractions(base) * participates


@rule(
    "congestion.balance",
    states=tr(
        "Rent that no branch has borne in an hour is spread over the branches by their net CVT."
    ),
)
def spread_the_gap(net_cvt: Floats, gap: Floats, params: Params) -> Floats:
    """D9.2.3(d): −δ·|net|/Σ|net|, which is the print wherever the net CVTs share a sign."""
    if params.get("congestion.balance_base") != "signed":
        return -gap[:, None] * _fractions(net_cvt)
    total = net_cvt.sum(axis=1, keepdims=True)
    shares = np.divide(net_cvt, total, out=np.zeros(net_cvt.shape), where=abs(total) >= HALF_A_CENT)
    signed: Floats = -gap[:, None] * shares
    return signed


@rule(
    "congestion.income",
    states=tr(
        "The month's IVDT is shared equally among the hours with CVT, and within each hour as its"
        " rent is."
    ),
)
def by_hour_and_cvt(ivdt_usd: float, cvt: Floats, fractions: Floats) -> IncomeShares:
    """D9.4.1. Each hour with CVT gets an equal part, and the adjustment scales the month to the
    IVDT, so the count of those hours cancels out.
    """
    for basis, weights in (("participants", fractions), ("every_branch", _fractions(cvt))):
        if weights.any():
            return IncomeShares(ivdt_usd * weights / weights.sum(), basis)
    return IncomeShares(np.zeros(cvt.shape), "none")


def _fractions(usd: Floats) -> Floats:
    """|x|/Σ|x| in each hour, or 0 in an hour with none."""
    sizes = np.abs(usd)
    total = sizes.sum(axis=1, keepdims=True)
    parts: Floats = np.divide(sizes, total, out=np.zeros(usd.shape), where=total >= HALF_A_CENT)
    return parts
