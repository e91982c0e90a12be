"""The auction, explained for a request, an agent, an area or a branch."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import OWNERS
from merrules.kernel.text import tr
from merrules.procedures.auction import effects
from merrules.procedures.auction.series import of_one
from merrules.procedures.shared import limit_stories as limits
from merrules.procedures.shared.limit_charts import FULL
from merrules.report.conclusions.effects import Outcome
from merrules.report.explanations.inquiry import (
    Inquiry,
    Row,
    Subject,
    among_inputs,
    among_parties,
    total,
)
from merrules.report.wording.words import Say, citation, money, mw, number, usd

_LIMITS_TOLD = 6


def _request(inquiry: Inquiry) -> Iterator[str]:
    say = inquiry.say
    (asked,) = inquiry.stored.input("requests", pl.col("request") == inquiry.subject).to_dicts()
    (verdict,) = inquiry.mine("admission", "request").to_dicts()
    agent, size, bid = asked["agent"], mw(asked["mw"]), usd(asked["bid_usd"])
    source, sink = asked["injection_node"], asked["withdrawal_node"]
    areas = dict(inquiry.stored.input("nodes").select("node", "area").rows())
    inquiry.related |= {agent, f"{areas[source]}>{areas[sink]}"}
    if right := asked["sells"]:
        yield say(
            "{agent} offered to sell {size} of its right {right}, for at least {bid}.",
            agent=agent,
            size=size,
            right=right,
            bid=bid,
        )
    else:
        yield say(
            "{agent} asked for a {kind} of {size} from node {source} to node {sink}, and bid "
            "{bid} for the whole term.",
            agent=agent,
            kind=asked["kind"],
            size=size,
            source=source,
            sink=sink,
            bid=bid,
        )
    if len(heads := inquiry.stored.input("auction")) > 1:
        day = heads.filter(auction=asked["auction"])["date"][0]
        yield say("It took part in the auction {name}, of {day}.", name=asked["auction"], day=day)
    if (admitted := verdict.get("adjusted_mw")) is not None:
        asked |= {"mw": admitted, "bid_usd": verdict["adjusted_bid_usd"]}
        size, bid, clause = mw(admitted), usd(asked["bid_usd"]), inquiry.cite("auction.adjustments")
        yield say("It was taken as {size} for {bid} {clause}.", size=size, bid=bid, clause=clause)
    yield from _admission(inquiry, asked, verdict)
    if verdict["accepted"]:
        yield from _award(inquiry, asked)


def _admission(inquiry: Inquiry, asked: Row, verdict: Row) -> Iterator[str]:
    say = inquiry.say
    if (least := verdict["minimum_bid_usd"]) is not None:
        clause = inquiry.cite("auction.minimum_bid")
        yield say("The least acceptable bid is {least} {clause}.", least=usd(least), clause=clause)
    if (needed := verdict["required_guarantee_usd"]) is not None:
        posted = asked["guarantee_usd"]
        given = say("the case shows none")
        if posted is not None:
            given = say("it posted {posted}", posted=usd(posted))
        clause = inquiry.cite("auction.guarantee")
        if _raised_by_a_default(inquiry, verdict):
            clause += say(", raised by its default ")
            clause += inquiry.cite("auction.defaulters")
        yield say(
            "It needed a guarantee of {needed} {clause}, and {given}.",
            needed=usd(needed),
            clause=clause,
            given=given,
        )
    if verdict["accepted"]:
        clauses = inquiry.cite("auction.admission")
        yield say("It failed no check, and was accepted {clauses}.", clauses=clauses)
        return
    reasons = (
        f"{inquiry.term(name)}{_facts(inquiry, name, asked)} "
        + inquiry.cite("auction.admission", only=[name])
        for name in verdict["reason"].split(";")
    )
    step = say("It was rejected, so it wins and pays nothing:")
    yield inquiry.details(step, reasons)


def _raised_by_a_default(inquiry: Inquiry, verdict: Row) -> bool:
    cited = (verdict["clause"] or "").split("; ")
    return any(
        rule["hook"] == "auction.defaulters" and " ".join(citation(rule)).strip() in cited
        for used in inquiry.stored.record["rulesets"]
        for rule in used["rules"]
    )


def _facts(inquiry: Inquiry, reason: str, asked: Row) -> str:
    """The figures behind a failed check that the steps before have not given."""
    say = inquiry.say
    if inquiry.is_amended("auction.admission"):
        return ""
    if reason == "late":
        calendar = of_one(inquiry.stored.table("calendar"), asked["auction"])
        closing = calendar.filter(step="requests_close")["date"][0]
        received = asked["received"] or say("no date")
        return say(" (received: {received}; due: {closing})", received=received, closing=closing)
    if reason == "not_certified":
        sizes = (asked[f"certified_{end}_mw"] for end in ("injection", "withdrawal"))
        a, b = ("–" if size is None else mw(size) for size in sizes)
        return say(" (injection: {a}; withdrawal: {b})", a=a, b=b)
    return ""


def _award(inquiry: Inquiry, asked: Row) -> Iterator[str]:
    say, awards = inquiry.say, inquiry.mine("awards", "request")
    bound = inquiry.mine("request_limits", "request").join(
        of_one(inquiry.stored.table("limits"), asked["auction"]),
        ["month", "limit"],
        maintain_order="left",
    )
    prices = inquiry.stored.table(
        "right_prices", pl.col("node").is_in([asked["injection_node"], asked["withdrawal_node"]])
    )
    prices = of_one(prices, asked["auction"])
    months: dict[str, list[str]] = {}
    for award in awards.to_dicts():
        here = (rows.filter(month=award["month"]) for rows in (bound, prices))
        months.setdefault(_month(inquiry, asked, award, *here), []).append(award["month"])
    price = money(asked["bid_usd"] / len(awards) / asked["mw"] if asked["mw"] else 0)
    clauses = " ".join(inquiry.cite(f"auction.{hook}") for hook in ("capacity", "topology"))
    yield say(
        "Its bid is {price} USD/MW a month. It competes {clause} for the capacity on offer "
        "{clauses}.",
        price=price,
        clause=" ".join(map(inquiry.cite, ("auction.allocation", "auction.constraints"))).strip(),
        clauses=clauses,
    )
    if clause := inquiry.cite("auction.priority"):
        yield say(
            "Among requests that are equally good, the lowest priority is served first, and "
            "equal ones share {clause}.",
            clause=clause,
        )
    for story, names in sorted(months.items(), key=lambda group: len(group[1])):
        yield f"{say('In')} {_months(names, len(awards), say)} {story}"
    paid, clause = inquiry.settles(-total(awards, "payment_usd")), inquiry.cite("auction.pricing")
    yield say("In all it {paid} {clause}.", paid=paid, clause=clause)


def _month(
    inquiry: Inquiry, asked: Row, award: Row, bound: pl.DataFrame, prices: pl.DataFrame
) -> str:
    say = inquiry.say
    won, whole = mw(award["mw"]), mw(asked["mw"])
    verb = say("sells") if asked["sells"] else say("wins")
    lines = [say("it {verb} {won} of {whole}.", verb=verb, won=won, whole=whole)]
    part_of_the_price = (pl.col("sensitivity") * pl.col("price")).abs()
    for row in bound.sort(-part_of_the_price, "limit").head(_LIMITS_TOLD).to_dicts():
        name, share = say.limit(row["limit"]), number(abs(row["sensitivity"]))
        effect = say("loads it by") if row["sensitivity"] > 0 else say("relieves it by")
        size, worth = mw(row["limit_mw"]), money(row["price"])
        lines.append(
            say(
                "The limit {name} binds at {size}, and is worth {worth} USD/MW. Each MW of this "
                "request {effect} {share} MW.",
                name=name,
                size=size,
                worth=worth,
                effect=effect,
                share=share,
            )
        )
    if bound.is_empty():
        lines.append(say("No limit with a price lies on its path."))
    by_node = {row["node"]: row for row in prices.to_dicts()}
    pn, pon = (
        money(by_node[asked["injection_node"]][name] - by_node[asked["withdrawal_node"]][name])
        for name in ("firm_price", "adequacy_price")
    )
    if not inquiry.is_amended("auction.pricing"):
        lines.append(
            say(
                "The injection node's price less the withdrawal node's is {pn} USD/MW in PN, and "
                "{pon} in PON.",
                pn=pn,
                pon=pon,
            )
        )
    if losses := award["loss_mw"]:
        lines.append(say("Its losses are {losses}.", losses=mw(losses)))
    # To the dollar, since spare cents would part months that are otherwise the same.
    paid = number(award["payment_usd"], 0)
    lines.append(say("The month's payment is about {paid} USD.", paid=paid))
    return "\n".join(lines)


def _months(names: list[str], count: int, say: Say) -> str:
    if len(names) == count > 1:
        return say("every month")
    if len(names) > max(count / 2, 1):
        return say("the other {count} months", count=len(names))
    return say.series(names, 12)


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, lines = inquiry.say, []
    awards = inquiry.mine("awards", "agent")
    inquiry.related.update(inquiry.mine("admission", "agent")["request"])
    for row in inquiry.mine("admission", "agent").to_dicts():
        own = awards.filter(request=row["request"])
        if row["accepted"]:
            mean = mw(total(own, "mw") / len(own))
            paid = inquiry.settles(-total(own, "payment_usd"))
            outcome = say("{mean} a month on average; it {paid}", mean=mean, paid=paid)
        else:
            names = row["reason"].split(";")
            clauses = inquiry.cite("auction.admission", only=names)
            reasons = f"{say.series(map(inquiry.term, names))} {clauses}"
            outcome = say("rejected for {reasons}", reasons=reasons)
        lines.append(f"{row['request']}: {outcome}")
    clauses = " ".join(inquiry.cite(f"auction.{hook}") for hook in ("allocation", "pricing"))
    count = say.count(len(lines), "request|requests")
    yield inquiry.details(
        say(
            "It made {count}, each of which can be explained by its id {clauses}:",
            count=count,
            clauses=clauses,
        ),
        lines,
    )
    own = inquiry.rows("request_limits", pl.col("request").is_in(awards["request"].implode()))
    yield from _limits(inquiry, pl.col("limit").is_in(own["limit"].implode()))


def _area(inquiry: Inquiry) -> Iterator[str]:
    say, stored, area = inquiry.say, inquiry.stored, inquiry.subject
    ends = pl.any_horizontal(pl.col("from_area", "to_area") == area)
    capacities = [
        f"{a}>{b}: {mw(size)}" + "".join(f" ({name})" for name in auction)
        for a, b, size, *auction in stored.table("capacities", ends).rows()
    ]
    inquiry.related.update(line.partition(":")[0] for line in capacities)
    if capacities:
        clause = inquiry.cite("auction.capacity")
        yield inquiry.details(say("The capacity on offer {clause}:", clause=clause), capacities)
    nodes = stored.input("nodes", pl.col("area") == area)["node"].implode()
    requests, awards = stored.input("requests"), stored.table("awards")
    for end, verb in (("injection", say("inject")), ("withdrawal", say("withdraw"))):
        asked = requests.filter(pl.col(f"{end}_node").is_in(nodes), pl.col("sells").is_null())
        won = awards.filter(pl.col("request").is_in(asked["request"].implode()))
        mean = mw(total(won, "mw") / max(awards["month"].n_unique(), 1))
        yield say(
            "Requests that {verb} here asked for {asked}, and won {mean} a month on average "
            "{clause}.",
            verb=verb,
            asked=mw(total(asked, "mw")),
            mean=mean,
            clause=inquiry.cite("auction.allocation"),
        )
    yield from _limits(inquiry, limits.of_area(area))


def _branch(inquiry: Inquiry) -> Iterator[str]:
    say, where = inquiry.say, limits.of_branch(inquiry.subject)
    yield from limits.describe_branch(inquiry, inquiry.cite("auction.topology"))
    yield from _limits(inquiry, where)
    loads = inquiry.rows("request_limits", where).group_by("request", "limit")
    means = loads.agg(pl.col("sensitivity").mean())
    heaviest_first = means.sort(-pl.col("sensitivity").abs(), "request", "limit")
    lines = [
        f"{request}: {number(share, signed=True)} MW/MW, {say.limit(limit)}"
        for request, limit, share in heaviest_first.rows()
    ]
    if lines:
        yield inquiry.details(say("The requests that bear on it:"), lines)


def _limits(inquiry: Inquiry, where: pl.Expr) -> Iterator[str]:
    clause, rows = inquiry.cite("auction.allocation"), inquiry.rows("limits", where)
    yield limits.those_that_bound(inquiry, rows, clause, tr("month|months"), "USD/MW")


def _owners(inquiry: Inquiry) -> Iterator[str]:
    say, awards = inquiry.say, inquiry.stored.table("awards")
    by_month = awards.group_by("month").agg(pl.col("payment_usd").sum()).sort("month")
    step = say(
        "They get what the buyers pay, less what the sellers receive {clause}:",
        clause=inquiry.cite("auction.pricing"),
    )
    yield inquiry.details(step, (f"{month}: {usd(paid)}" for month, paid in by_month.rows()))


def _of_request(inquiry: Inquiry) -> dict[str, Outcome | str]:
    say, paid = inquiry.say, total(inquiry.mine("awards", "request"), "payment_usd")
    found = effects.requests(inquiry.stored, say, pl.col("request") == inquiry.subject)
    agent = next(iter(found.values())).parties
    payment = say("Payment for {request}, over its term", request=inquiry.subject)
    return {**found, payment: Outcome(agent, paid, "usd")}


def _of_agent(inquiry: Inquiry) -> dict[str, Outcome]:
    return effects.requests(inquiry.stored, inquiry.say, pl.col("agent") == inquiry.subject)


def _of_area(inquiry: Inquiry) -> dict[str, str]:
    ends = pl.any_horizontal(pl.col("from_area", "to_area") == inquiry.subject)
    offered = inquiry.stored.table("capacities", ends).group_by("from_area", "to_area")
    return {
        inquiry.say("The capacity on offer for {border}", border=f"{a}>{b}"): mw(size)
        for a, b, size in sorted(offered.agg(pl.col("capacity_mw").mean()).rows())
    }


def _of_branch(inquiry: Inquiry) -> dict[str, str]:
    full = inquiry.rows("limits", limits.of_branch(inquiry.subject) & FULL)
    return {inquiry.say("The number of months in which it is full"): str(full["month"].n_unique())}


SUBJECTS = [
    Subject(tr("Request"), among_inputs("requests", "request"), _request, _of_request),
    Subject(tr("Agent"), among_inputs("requests", "agent"), _agent, _of_agent),
    Subject(tr("Area"), among_inputs("nodes", "area"), _area, _of_area),
    Subject(tr("Branch"), among_inputs("branches", "branch"), _branch, _of_branch),
    Subject(tr("Income of"), among_parties(OWNERS), _owners),
]
