"""What one side of a trial schedules, cuts and sends across each border."""

import polars as pl

from merrules.procedures.places import centres
from merrules.report.charts import totals
from merrules.report.effects import Effects, Outcome
from merrules.report.words import Say, sentence
from merrules.studies.stored import Stored


def of_side(side: Stored, say: Say) -> Effects:
    nodes = side.input("nodes")
    areas = dict(nodes.select("node", "area").rows())
    cuts = totals(side, "cuts", pl.col("declared_cut_mw"), "contract", "cause", "clause")
    causes: dict[str, dict[str, float]] = {}
    for name, cause, clause, mwh, _ in cuts.rows():
        causes.setdefault(name, {})[f"{sentence(say(side.term(cause)))} [{say.clause(clause)}]"] = (
            mwh
        )
    parties = {
        name: f"{a} → {b}"
        for name, a, b in side.input("contracts")
        .select("contract", "seller", "buyer")
        .unique("contract", keep="first", maintain_order=True)
        .rows()
    }
    outcomes = {
        f"{say('Contract')} {name}": Outcome(
            parties.get(name, ""), mwh, "mwh", causes.get(name, {})
        )
        for name, mwh, _ in totals(side, "schedule", pl.col("declared_mw"), "contract").rows()
    }
    carried = {
        name: mwh for name, mwh, _ in totals(side, "flows", pl.col("flow_mw"), "branch").rows()
    }
    flows: dict[tuple[str, str], tuple[float, str]] = {}
    for name, start, end in side.input("branches").select("branch", "from_node", "to_node").rows():
        a, b = areas[start], areas[end]
        if a != b:
            border, mwh = (min(a, b), max(a, b)), carried.get(name, 0) * (1 if a < b else -1)
            flows[border] = flows.get(border, (0, ""))[0] + mwh, "mwh"
    prices = totals(side, "prices", pl.col("price"), pl.col("node").replace_strict(areas))
    return Effects(
        measures={say("Cut from contracts"): (float(cuts["sum"].sum()), "mwh")},
        prices={area: mean for area, _, mean in prices.rows()},
        outcomes=outcomes,
        flows=flows,
        places=centres(nodes),
    )
