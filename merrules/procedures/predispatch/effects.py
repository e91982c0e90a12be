"""What one side of a trial schedules, cuts and sends across each border."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import polars as pl

from merrules.procedures.shared.places import centres
from merrules.report.conclusions.effects import Effects, Outcome, clauses
from merrules.report.drawing.charts import sums, totals
from merrules.report.wording.words import Say, sentence
from merrules.studies.folder.stored import Stored

_ROUNDING_MWH = 0.01
_OF_A_CONTRACT = ("date", "period", "contract", "seller", "buyer", "right", "declared_mw")


def of_side(side: Stored, say: Say) -> Effects:
    nodes = side.input("nodes")
    areas = dict(nodes.select("node", "area").rows())
    cuts = totals(side, "cuts", pl.col("declared_cut_mw"), "cause")
    return Effects(
        measures={say("Cut from contracts"): (float(cuts["sum"].sum()), "mwh")},
        prices=mean_prices(side, areas),
        outcomes=contracts(side, say),
        flows=_across_borders(side, areas),
        places=centres(nodes),
    )


def mean_prices(
    side: Stored, areas: Mapping[str, str], hours: pl.Expr | bool = True
) -> dict[str, float]:
    """The mean price of each area, over the nodes that `areas` places."""
    area, known = pl.col("node").replace_strict(areas), pl.col("node").is_in(list(areas))
    prices = totals(side, "prices", pl.col("price"), area, where=known & hours)
    return {area: mean for area, _, mean in prices.rows()}


def contracts(
    side: Stored, say: Say, names: Sequence[str] = (), hours: pl.Expr | bool = True
) -> dict[str, Outcome]:
    """What became of each contract, or of those with these `names` in some `hours`.

    Only with no `hours` are a sample's days scaled to the whole case.
    """
    where = pl.col("contract").is_in(names) & hours if names else hours
    added = partial(totals, side, where=where, naming=names, scaled=hours is True)
    cuts = added("cuts", pl.col("declared_cut_mw"), "contract", "cause", "clause")
    causes: dict[str, dict[str, float]] = defaultdict(dict)
    for name, cause, clause, mwh, _ in cuts.rows():
        causes[name][f"{sentence(say(side.term(cause)))} [{say.clause(clause)}]"] = mwh
    left = added("schedule", pl.col("declared_mw"), "contract")
    scheduled = dict(left.drop("mean").rows())
    declared = side.input("contracts", where, _OF_A_CONTRACT)
    # What is neither scheduled nor cut is what a transmission offer did not clear.
    cleared_hours = declared.join(side.table("periods"), ["date", "period"], "semi")
    mwh_asked = pl.col("declared_mw") * (side.weight if hours is True else 1)
    asked = cleared_hours.group_by("contract").agg(mwh_asked.sum())
    clause = clauses(side, "predispatch.dispatch", say)
    outbid = f"{say('Its transmission offer, against the prices')} [{clause}]"
    for name, mwh in asked.rows():
        if (left_out := mwh - scheduled.get(name, 0) - sum(causes[name].values())) > _ROUNDING_MWH:
            causes[name][outbid] = left_out
    firsts = declared.unique("contract", keep="first").sort("contract")
    return {
        f"{say('Contract')} {name}": Outcome(
            (seller, buyer),
            scheduled.get(name, 0),
            "mwh",
            causes[name],
            f"{say('Request')} {right}",
        )
        for name, seller, buyer, right in firsts["contract", "seller", "buyer", "right"].rows()
    }


def _across_borders(
    side: Stored, areas: dict[str, str]
) -> dict[tuple[str, str], tuple[float, str]]:
    carried = sums("flows", "flow_mw", "branch")(side)
    net: dict[tuple[str, str], float] = defaultdict(float)
    for name, start, end in side.input("branches")["branch", "from_node", "to_node"].rows():
        first, second = sorted((areas[start], areas[end]))
        if first != second:
            net[first, second] += carried.get(name, 0) * (1 if areas[start] == first else -1)
    return {border: (mwh, "mwh") for border, mwh in sorted(net.items())}
