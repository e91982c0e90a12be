"""What one side of a trial awards, and what holds each request back."""

import polars as pl

from merrules.procedures.places import centres
from merrules.report.charts import totals
from merrules.report.effects import Effects, Outcome
from merrules.report.words import Say, citation, sentence
from merrules.studies.stored import Stored


def of_side(side: Stored, say: Say) -> Effects:
    won = {name: mw for name, _, mw in totals(side, "awards", pl.col("mw"), "request").rows()}
    buyers = side.input("requests", pl.col("sells").is_null())["request"]
    bound = side.table("request_limits", pl.col("sensitivity") > 0).join(
        side.table("limits"), ["month", "limit"]
    )
    worst = bound.sort(-pl.col("sensitivity") * pl.col("price"), "limit").unique(
        "request", keep="first"
    )
    limits = dict(worst.select("request", "limit").rows())
    rules = (rule for used in side.record["rulesets"] for rule in used["rules"])
    hooks = ("auction.capacity", "auction.constraints")
    clause = "; ".join(dict.fromkeys(say.clause(*citation(r)) for r in rules if r["hook"] in hooks))
    asked = dict(side.input("requests").select("request", "mw").rows())
    admission, outcomes = side.table("admission"), {}
    for name, agent, reasons, cited in admission.select(
        "request", "agent", "reason", "clause"
    ).rows():
        if reasons:
            cause = (
                f"{say.series(say(side.term(r)) for r in reasons.split(';'))} [{say.clause(cited)}]"
            )
        else:
            cause = f"{say('the limit {name}', name=limits.get(name, '–'))} [{clause}]"
        lost = asked[name] - won.get(name, 0)
        label = f"{say('Request')} {name}"
        outcomes[label] = Outcome(agent, won.get(name, 0), "mw", {sentence(cause): lost})
    return Effects(
        measures={say("Awarded, monthly mean"): (sum(won.get(name, 0) for name in buyers), "mw")},
        outcomes=outcomes,
        flows=_between_areas(side),
        places=centres(side.input("nodes")),
        caveats={
            say("A bidder rejected for its guarantee could simply post more."): _short_of_guarantee(
                side
            )
        },
    )


def _short_of_guarantee(side: Stored) -> int:
    posted = side.input("requests").select("request", "guarantee_usd")
    rows = side.table("admission", ~pl.col("accepted")).join(posted, "request")
    return len(rows.filter(pl.col("guarantee_usd") < pl.col("required_guarantee_usd")))


def _between_areas(side: Stored) -> dict[tuple[str, str], tuple[float, str]]:
    """By the transfer limits: the MW that rights hold one way, less those the other way."""
    used = {name: mw for name, _, mw in totals(side, "limits", pl.col("used_mw"), "limit").rows()}
    pairs = {
        tuple(sorted(ends))
        for ends in side.table("capacities").select("from_area", "to_area").rows()
    }
    return {
        (a, b): (max(used.get(f"{a}>{b}", 0), 0) - max(used.get(f"{b}>{a}", 0), 0), "mw")
        for a, b in pairs
        if "*" not in (a, b)
    }
