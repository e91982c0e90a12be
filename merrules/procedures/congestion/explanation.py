"""Congestion income, explained for a right, its holder, a branch or its owner."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import polars as pl

from merrules.bundles.parties import NO_OWNER
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import hours_in, month_of
from merrules.report.conclusions.effects import Outcome
from merrules.report.explanations.inquiry import Inquiry, Row, Subject, among_results, total, when
from merrules.report.wording.words import money, mw, usd
from merrules.studies.folder.stored import Stored

_PERIODS = tr("period|periods")


def _right(inquiry: Inquiry) -> Iterator[str]:
    say, rents = inquiry.say, inquiry.mine("rents", "right")
    row = inquiry.pick(rents, pl.col("rent_usd").abs())
    held = inquiry.stored.input("rights", pl.col("right") == inquiry.subject).row(0, named=True)
    yield say(
        "{agent} holds {size} from node {source} to node {sink}, which earn a rent each hour "
        "{clause}.",
        agent=row["agent"],
        size=mw(row["mw"]),
        source=held["injection_node"],
        sink=held["withdrawal_node"],
        clause=inquiry.cite("congestion.rent"),
    )
    yield say(
        "Take {when}: the prices are {low} and {high} USD/MWh, and the rent is {rent}.",
        when=when(row, say),
        low=_price(row["injection_price"]),
        high=_price(row["withdrawal_price"]),
        rent=usd(row["rent_usd"]),
    )
    count, whole = say.count(len(rents), _PERIODS), inquiry.settles(total(rents, "rent_usd"))
    negative = len(rents.filter(pl.col("rent_usd") < 0))
    yield say(
        "Over {count} its holder {whole}. The rent is negative in {negative} of them.",
        count=count,
        whole=whole,
        negative=negative,
    )


def _price(value: float | None) -> str:
    return "–" if value is None else money(value)


def _holder(inquiry: Inquiry) -> Iterator[str]:
    say, clause = inquiry.say, inquiry.cite("congestion.rent")
    rents = inquiry.mine("rents", "agent").group_by("right").agg(pl.col("rent_usd").sum(), pl.len())
    lines = (
        f"{right}: {usd(rent)} {say('over')} {say.count(count, _PERIODS)}"
        for right, rent, count in rents.sort("right").rows()
    )
    yield inquiry.details(say("The rents of its rights {clause}:", clause=clause), lines)


def _branch(inquiry: Inquiry) -> Iterator[str]:
    say, charges = inquiry.say, inquiry.mine("charges", "branch")
    yield from _hour(inquiry, inquiry.pick(charges, pl.col("cvt_usd").abs()))
    count = say.count(len(charges), _PERIODS)
    month = pl.col("date").dt.strftime("%Y-%m")
    counted = _of_the_hours(inquiry, charges.with_columns(month=month))
    cvt, net, income = (usd(total(counted, n)) for n in ("cvt_usd", "net_cvt_usd", "ivdt_usd"))
    clause = inquiry.cite("congestion.income")
    yield say(
        "Over {count} its CVT is {cvt} and its net CVT {net}. Its part of those hours' IVDT is "
        "{income} {clause}.",
        count=count,
        cvt=cvt,
        net=net,
        income=income,
        clause=clause,
    )


def _hour(inquiry: Inquiry, row: Row) -> Iterator[str]:
    say = inquiry.say

    def cite(hook: str) -> str:
        return inquiry.cite(f"congestion.{hook}", row["date"])

    flow, loss, own = mw(row["market_flow_mw"]), mw(row["market_loss_mw"]), usd(row["own_cvt_usd"])
    start, end = _price(row["from_price"]), _price(row["to_price"])
    yield say(
        "Take {when}. The market's flow is {flow} and its loss {loss}, between prices of "
        "{start} and {end} USD/MWh. That gives a CVT of {own} {clause}.",
        when=when(row, say),
        flow=flow,
        loss=loss,
        start=start,
        end=end,
        own=own,
        clause=cite("charge"),
    )
    if row["cvt_usd"] != row["own_cvt_usd"]:
        pooled = f"{usd(row['cvt_usd'])} {cite('pooling')}"
        yield say("Pooled with other branches, it becomes {pooled}.", pooled=pooled)
    share = f"{usd(row['rights_share_usd'])} {cite('allocation')}"
    part = say("takes part") if row["participates"] else say("takes no part")
    yield say(
        "The rights put {rights} on it, so it {part} {clause}. Its share of their rent is {share}.",
        rights=mw(row["rights_flow_mw"]),
        part=part,
        clause=cite("participation"),
        share=share,
    )
    adjustment, net = usd(row["balance_usd"]), f"{usd(row['net_cvt_usd'])} {cite('balance')}"
    yield say(
        "With {adjustment} to balance the hour, its net CVT is {net}.",
        adjustment=adjustment,
        net=net,
    )


def _owner(inquiry: Inquiry) -> Iterator[str]:
    say, amounts = inquiry.say, pl.col("cvt_usd", "net_cvt_usd", "ivdt_usd").sum()
    owner = pl.col("owner").fill_null(NO_OWNER) == inquiry.subject
    counted = _of_the_hours(inquiry, inquiry.stored.table("transmission_income", owner))
    branches = counted.group_by("branch").agg(amounts)
    lines = (
        f"{branch}: CVT {usd(cvt)}, {say('net CVT')} {usd(net)}, IVDT {usd(income)}"
        for branch, cvt, net, income in branches.sort(-pl.col("cvt_usd").abs(), "branch").rows()
    )
    first, second, third = (
        inquiry.cite(f"congestion.{hook}") for hook in ("charge", "allocation", "income")
    )
    step = say(
        "Each of its branches earns its CVT {first}, less its share of the rights' rent "
        "{second}, and a part of the IVDT of the case's hours {third}:",
        first=first,
        second=second,
        third=third,
    )
    yield inquiry.details(step, lines)


def _of_the_hours(inquiry: Inquiry, rows: pl.DataFrame) -> pl.DataFrame:
    """Rows with the IVDT that the case's hours cover, which is what surplus counts.

    Run by itself, the procedure shares whole months' IVDT. As a step it is given only that part.
    """
    stored = inquiry.stored
    if stored.record["procedure"] != stored.procedure.name or rows.is_empty():
        return rows
    branch = rows["branch"][0]
    days = stored.table("charges", pl.col("branch") == branch, [branch])["date"]
    hours = Counter(map(month_of, days))
    covered = {month: count / hours_in(month) for month, count in hours.items()}
    return rows.with_columns(pl.col("ivdt_usd") * pl.col("month").replace_strict(covered))


def _rents(inquiry: Inquiry, column: str) -> dict[str, Outcome]:
    rents = inquiry.mine("rents", column).group_by("right", "agent").agg(pl.sum("rent_usd"))
    return {
        inquiry.say("Rent of {right}", right=right): Outcome((agent,), rent, "usd")
        for right, agent, rent in sorted(rents.rows())
    }


def _of_branch(inquiry: Inquiry) -> dict[str, str]:
    say, charges = inquiry.say, inquiry.mine("charges", "branch")
    return {
        say("Its CVT"): usd(total(charges, "cvt_usd")),
        say("Its net CVT"): usd(total(charges, "net_cvt_usd")),
    }


def _of_owner(inquiry: Inquiry) -> dict[str, str]:
    owner = pl.col("owner").fill_null(NO_OWNER) == inquiry.subject
    say, rows = inquiry.say, _of_the_hours(inquiry, inquiry.rows("transmission_income", owner))
    return {
        say("Its net CVT"): usd(total(rows, "net_cvt_usd")),
        say("Its IVDT"): usd(total(rows, "ivdt_usd")),
    }


def _owners(stored: Stored) -> pl.Series:
    return stored.table("owner_income")["owner"].fill_null(NO_OWNER).unique()


SUBJECTS = [
    Subject(tr("Right"), among_results("rents", "right"), _right, partial(_rents, column="right")),
    Subject(
        tr("Holder"), among_results("rents", "agent"), _holder, partial(_rents, column="agent")
    ),
    Subject(tr("Branch"), among_results("transmission_income", "branch"), _branch, _of_branch),
    Subject(tr("Owner"), _owners, _owner, _of_owner),
]
