"""The steps that several of the predispatch's explanations share: cuts, removals and limits."""

import polars as pl

from merrules.kernel.text import tr
from merrules.procedures.shared.limit_stories import those_that_bound
from merrules.procedures.shared.periods import PERIOD
from merrules.report.explanations.inquiry import Inquiry, Row, when
from merrules.report.wording.words import Say, mwh, usd

PERIODS = tr("period|periods")


def cuts_by_cause(inquiry: Inquiry, cuts: pl.DataFrame) -> str:
    say, clauses = inquiry.say, inquiry.cite("predispatch.reductions")
    if cuts.is_empty():
        return say("No rule cut anything {clauses}.", clauses=clauses)
    causes = cuts.group_by("cause", "clause", maintain_order=True).agg(
        pl.col("declared_cut_mw").sum(), periods=pl.struct(PERIOD).n_unique()
    )
    lines = (
        f"{inquiry.term(cause)}: {mwh(energy)} {say('in')} {say.count(count, PERIODS)} "
        f"[{say.clause(clause)}]"
        for cause, clause, energy, count in causes.rows()
    )
    return inquiry.details(say("The cuts, by cause:"), lines)


def removal(row: Row, say: Say) -> str:
    return say(
        "{agent} was removed from {when} on: it would have owed {owed}, and its guarantee is {has} "
        "[{clause}].",
        agent=row["agent"],
        when=when(row, say),
        owed=usd(row["owed_usd"]),
        has=usd(row["available_usd"]),
        clause=say.clause(row["clause"]),
    )


def binding_limits(inquiry: Inquiry, where: pl.Expr) -> str:
    return _that_bound(inquiry, inquiry.rows("binding_limits", where))


def binding_limits_at(inquiry: Inquiry, hour: Row) -> str:
    return _that_bound(inquiry, inquiry.in_hour("binding_limits", hour))


def _that_bound(inquiry: Inquiry, rows: pl.DataFrame) -> str:
    clause = inquiry.cite("predispatch.dispatch")
    return those_that_bound(inquiry, rows, clause, PERIODS, "USD/MWh")
