"""What one side of a trial awards, and what holds each request back."""

import polars as pl

from merrules.procedures.network import OTHERS
from merrules.procedures.places import centres
from merrules.report.charts import totals
from merrules.report.effects import Effects, Outcome
from merrules.report.words import Say, citation, sentence
from merrules.studies.stored import Stored


def of_side(side: Stored, say: Say) -> Effects:
    won = _monthly_means(side, "awards", "mw", "request")
    buyers = side.input("requests", pl.col("sells").is_null())["request"]
    could_post_more = say("A bidder rejected for its guarantee could simply post more.")
    return Effects(
        measures={say("Awarded, monthly mean"): (sum(won.get(name, 0) for name in buyers), "mw")},
        outcomes=_requests(side, won, say),
        flows=_across_borders(side),
        places=centres(side.input("nodes")),
        caveats={could_post_more: _short_of_guarantee(side)},
    )


def _monthly_means(side: Stored, table: str, column: str, by: str) -> dict[str, float]:
    return dict(totals(side, table, pl.col(column), by).drop("sum").rows())


def _requests(side: Stored, won: dict[str, float], say: Say) -> dict[str, Outcome]:
    asked = dict(side.input("requests")["request", "mw"].rows())
    held_back, outcomes = _dearest_limits(side, say), {}
    for row in side.table("admission").to_dicts():
        name, mw = row["request"], won.get(row["request"], 0)
        if row["reason"]:
            reasons = say.series(say(side.term(reason)) for reason in row["reason"].split(";"))
            cause = f"{sentence(reasons)} [{say.clause(row['clause'])}]"
        else:
            cause = (
                held_back.get(name) or f"{say('The allocation')} [{_cite(side, say, 'allocation')}]"
            )
        outcome = Outcome((row["agent"],), mw, "mw", {cause: asked[name] - mw})
        outcomes[f"{say('Request')} {name}"] = outcome
    return outcomes


def _dearest_limits(side: Stored, say: Say) -> dict[str, str]:
    """For each request, the limit that adds most to its price."""
    loaded = side.table("request_limits", pl.col("sensitivity") > 0)
    bound = loaded.join(side.table("limits"), ["month", "limit"])
    ranked = bound.sort(-pl.col("sensitivity") * pl.col("price"), "limit")
    clause = _cite(side, say, "capacity", "constraints")
    return {
        request: f"{say('The limit {name}', name=say.limit(limit))} [{clause}]"
        for request, limit in ranked.unique("request", keep="first")["request", "limit"].rows()
    }


def _cite(side: Stored, say: Say, *hooks: str) -> str:
    rules = (rule for used in side.record["rulesets"] for rule in used["rules"])
    own = (rule for rule in rules if rule["hook"].removeprefix("auction.") in hooks)
    return "; ".join(dict.fromkeys(say.clause(*citation(rule)) for rule in own))


def _short_of_guarantee(side: Stored) -> int:
    posted = side.input("requests").select("request", "guarantee_usd")
    rows = side.table("admission", ~pl.col("accepted")).join(posted, "request")
    return len(rows.filter(pl.col("guarantee_usd") < pl.col("required_guarantee_usd")))


def _across_borders(side: Stored) -> dict[tuple[str, str], tuple[float, str]]:
    """By the transfer limits: the MW that rights hold one way, less those the other way."""
    used = _monthly_means(side, "limits", "used_mw", "limit")
    borders = {
        tuple(sorted(ends)) for ends in side.table("capacities")["from_area", "to_area"].rows()
    }
    return {
        (a, b): (max(used.get(f"{a}>{b}", 0), 0) - max(used.get(f"{b}>{a}", 0), 0), "mw")
        for a, b in sorted(borders)
        if OTHERS not in (a, b)
    }
