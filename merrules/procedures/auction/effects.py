"""What one side of a trial awards, and what holds each request back."""

import re

import polars as pl

from merrules.procedures.auction.series import key_with_id
from merrules.procedures.shared.network import OTHERS
from merrules.procedures.shared.places import centres
from merrules.report.conclusions.effects import Effects, Outcome, clauses
from merrules.report.drawing.charts import means
from merrules.report.wording.words import Say, sentence
from merrules.studies.folder.stored import Stored

# The name of a branch's or a border's limit has a direction, and a group's says that it is one.
_OF_THE_NETWORK = r">|^group "


def of_side(side: Stored, say: Say) -> Effects:
    buyers = side.input("requests", pl.col("sells").is_null())["request"]
    awards = side.table("awards")
    bought = awards.filter(pl.col("request").is_in(buyers.implode()))["mw"].sum()
    mean_mw = float(bought) / max(awards["month"].n_unique(), 1)
    could_post_more = say("A bidder rejected for its guarantee could simply post more.")
    return Effects(
        measures={say("Awarded, monthly mean"): (mean_mw, "mw")},
        outcomes=requests(side, say),
        flows=_across_borders(side),
        places=centres(side.input("nodes")),
        caveats={could_post_more: _short_of_guarantee(side)},
    )


def requests(side: Stored, say: Say, where: pl.Expr | bool = True) -> dict[str, Outcome]:
    """What became of each request, or of those whose row of `admission` meets `where`."""
    won = means("awards", "mw", "request")(side)
    asked = dict(side.input("requests")["request", "mw"].rows())
    held_back, outcomes = _dearest_limits(side, say), {}
    by_no_limit = f"{say('The allocation')} [{clauses(side, 'auction.allocation', say)}]"
    for row in side.table("admission", where).to_dicts():
        name, mw = row["request"], won.get(row["request"], 0)
        if row["reason"]:
            reasons = say.series(say(side.term(reason)) for reason in row["reason"].split(";"))
            cause = f"{sentence(reasons)} [{say.clause(row['clause'])}]"
        else:
            cause = held_back.get(name, by_no_limit)
        outcome = Outcome((row["agent"],), mw, "mw", {cause: asked[name] - mw})
        outcomes[f"{say('Request')} {name}"] = outcome
    return outcomes


def _dearest_limits(side: Stored, say: Say) -> dict[str, str]:
    """For each request, the limit that adds most to its price. One that a rule adds comes first."""
    loaded = side.table("request_limits", pl.col("sensitivity") > 0)
    bound = loaded.join(side.table("limits"), key_with_id(loaded, "month", "limit"))
    of_the_network = pl.col("limit").str.contains(_OF_THE_NETWORK)
    ranked = bound.sort(of_the_network, -pl.col("sensitivity") * pl.col("price"), "limit")
    dearest = dict(ranked.unique("request", keep="first")["request", "limit"].rows())
    return {
        request: f"{say('The limit {name}', name=say.limit(limit))} [{_set_by(side, limit, say)}]"
        for request, limit in dearest.items()
    }


def _set_by(side: Stored, limit: str, say: Say) -> str:
    """The clause behind a limit. One that a formula adds begins with the name of its rule."""
    if own := clauses(side, "auction.constraints", say, only=limit.partition(" ")[0]):
        return own
    hook = "auction.capacity" if re.search(_OF_THE_NETWORK, limit) else "auction.constraints"
    return clauses(side, hook, say)


def _short_of_guarantee(side: Stored) -> int:
    posted = side.input("requests").select("request", "guarantee_usd")
    rows = side.table("admission", ~pl.col("accepted")).join(posted, "request")
    return len(rows.filter(pl.col("guarantee_usd") < pl.col("required_guarantee_usd")))


def _across_borders(side: Stored) -> dict[tuple[str, str], tuple[float, str]]:
    """The net MW that rights hold across each border, read from the transfer limits."""
    # What a month's last auction finds in use includes the awards of the earlier ones.
    latest = side.table("limits").unique(["month", "limit"], keep="last", maintain_order=True)
    used = dict(latest.group_by("limit").agg(pl.col("used_mw").mean()).iter_rows())
    borders = {
        tuple(sorted(ends)) for ends in side.table("capacities")["from_area", "to_area"].rows()
    }
    return {
        (a, b): (max(used.get(f"{a}>{b}", 0), 0) - max(used.get(f"{b}>{a}", 0), 0), "mw")
        for a, b in sorted(borders)
        if OTHERS not in (a, b)
    }
