"""The order of the steps that share a month's congestion income."""

import numpy as np
import polars as pl
from attrs import evolve, frozen

from merrules.bundles.parties import NO_OWNER
from merrules.bundles.procedure import Levying, Procedure, Results, can_check, result_table, summary
from merrules.grid.arrays import Floats
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Notify, cite
from merrules.kernel.text import tr
from merrules.procedures import parts_of
from merrules.procedures.congestion import hooks, results, soundness
from merrules.procedures.congestion.inputs import Read, read_hours
from merrules.procedures.shared.calendar import hours_in, month_of
from merrules.procedures.shared.network import NETWORK, check_network, read_network, tell_of_loops
from merrules.procedures.shared.rights import read_rights
from merrules.procedures.shared.settling import report_unallocated, sums
from merrules.tables.money import Cents, cents
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import Case, Table


@frozen(eq=False)
class Earned:
    """What some hours of a month give before its IVDT is shared.

    `unpaid` is the rent that no branch bears, and `held` what each right cost and earned. `cvt` and
    `fractions` are hours by branches.
    """

    rents: pl.DataFrame
    charges: pl.DataFrame
    unpaid: pl.DataFrame
    cvt: Floats
    fractions: Floats
    held: pl.DataFrame


def run(case: Case, context: Context) -> Results:
    month, notify, earned = month_of(case.days[0]), context.notify, settle_hours(case, context)
    can_check(case["income"], None, cite(context.rule(hooks.income).rule), notify)
    collected, hours = month_income(case["income"], month, notify), len(earned.cvt)
    ivdt, basis = share_income(collected, earned.cvt, earned.fractions, context)
    warn_if_partial(month, hours, notify)
    tables = owners_tables(earned.charges, ivdt, basis, case["branches"].frame, context)
    branches = tables["transmission_income"]
    warn_of_no_owner(branches, notify)
    left = unallocated(month, earned.unpaid, collected - int(ivdt.sum()), notify)
    paid = [
        tables["owner_income"].select(party=pl.col("owner").fill_null(NO_OWNER), usd="total_usd"),
        earned.rents.select(party="agent", usd="rent_usd", mwh="mw"),
    ]
    covered = hours / hours_in(month)
    sound = soundness.of_month(month, earned.held, branches, collected / 100 * covered, notify)
    figures = summary(
        periods=hours,
        **sums(branches, "cvt_usd"),
        **sums(earned.rents, "rent_usd"),
        **sums(branches, "net_cvt_usd", "ivdt_usd"),
        covered_ivdt_usd=round(int(ivdt.sum()) / 100 * hours / hours_in(month), 2),
        unallocated_usd=float(left["usd"].sum()),
    )
    return {
        "rents": earned.rents,
        **tables,
        **sound,
        "unallocated": left,
        "positions": pl.concat(paid, how="diagonal"),
        "summary": pl.concat([figures, sound["summary"]]),
    }


def check(case: Case) -> None:
    read_rights(case["rights"])
    check_network(case)


def settle_hours(case: Case, context: Context) -> Earned:
    month, network, notify = month_of(case.days[0]), read_network(case), context.notify
    tell_of_loops(case, notify)
    can_check(case["rights"], None, cite(context.rule(hooks.rent).rule), notify)
    rights = tuple(r for r in read_rights(case["rights"]) if r.stands_in(month) and r.mw)
    settled, rents = [], []
    for days, rules in context.by_rules(case.days):
        settled.append(settle(read_hours(case, days, network, rights, notify), rules))
        clause = pl.lit(cite(rules.rule(hooks.rent).rule))
        rents.append(results.rents(settled[-1]).with_columns(clause=clause))
    charges, unpaid = map(pl.concat, zip(*map(results.charges, settled), strict=True))
    cvt, fractions = np.vstack([s.cvt for s in settled]), np.vstack([s.fractions for s in settled])
    earned = pl.concat(rents)
    return Earned(earned, charges, unpaid, cvt, fractions, soundness.holdings(case, rights, earned))


def share_income(
    collected: int, cvt: Floats, fractions: Floats, context: Context
) -> tuple[Cents, dict[str, str]]:
    """The month's IVDT in cents by hour and branch, and the columns that say what shared it."""
    income = context.rule(hooks.income)
    shares = income(collected / 100, cvt, fractions)
    clause = cite(context.rule(hooks.balance).rule, income.rule)
    return results.income_in_cents(shares.usd), {"ivdt_basis": shares.basis, "clause": clause}


def owners_tables(
    charges: pl.DataFrame,
    ivdt: Cents,
    basis: dict[str, str],
    branches: pl.DataFrame,
    context: Context,
) -> dict[str, pl.DataFrame]:
    """Some hours' charges with their IVDT, and their totals by branch and by owner."""
    charges = charges.with_columns(ivdt_usd=ivdt.ravel() / 100)
    labels = {"month": month_of(context.day), **basis}
    by_branch = results.transmission_income(charges, branches).with_columns(
        pl.lit(text).alias(name) for name, text in labels.items()
    )
    amounts = pl.col("net_cvt_usd", "ivdt_usd", "total_usd").sum()
    by_owner = by_branch.group_by("month", "owner").agg(amounts).sort("owner")
    return {"charges": charges, "transmission_income": by_branch, "owner_income": by_owner}


def settle(read: Read, context: Context) -> results.Settled:
    hours = read.hours
    rent = cents(context.rule(hooks.rent)(hours)) * read.priced
    cvt = own_cvt = context.rule(hooks.charge)(hours)
    for pool in context.rules(hooks.pooling):
        cvt = pool(hours, cvt)
    participates = context.rule(hooks.participation)(hours)
    allocate = context.rule(hooks.allocation)
    fractions = allocate(cvt, participates, hours)
    owed = rent.sum(axis=1) / 100
    share = fractions * owed[:, None]
    gap = owed - share.sum(axis=1)
    balance = context.rule(hooks.balance)(cvt - share, np.where(cents(gap) != 0, gap, 0))
    if allocate.rule.formulas:  # Its weights bear any rent, but an hour with no CVT gets no IVDT.
        fractions = fractions * (cents(np.abs(cvt).sum(axis=1, keepdims=True)) != 0)
    return results.Settled(read, rent, own_cvt, cvt, participates, fractions, share, balance)


def month_income(income: Table, month: str, notify: Notify) -> int:
    """The month's IVDT in cents, from all the auctions that sold rights for it."""
    months = income.frame["month"]
    if (months != month).any():
        message = tr(
            "income runs from {first} to {last}. Only months with prices are shared here."
        ).filled(first=min(months), last=max(months))
        notify("other_months", "income", message)
    return int(cents(income.frame.filter(month=month)["ivdt_usd"].to_numpy()).sum())


def warn_if_partial(month: str, hours: int, notify: Notify) -> None:
    if hours < (whole := hours_in(month)):
        message = tr(
            "The case has {hours} of the {whole} hours of {month}, and they share all its IVDT."
        ).filled(hours=hours, whole=whole, month=month)
        notify("partial_month", month, message)


def warn_of_no_owner(branches: pl.DataFrame, notify: Notify) -> None:
    unowned = branches.filter(pl.col("owner").is_null(), pl.col("total_usd").round(2) != 0)
    if len(unowned):
        month, usd, first = unowned["month"][0], unowned["total_usd"].sum(), unowned["branch"][0]
        message = tr(
            "In {month}, branches with no owner, such as {first}, earn {usd:,.2f} USD."
        ).filled(month=month, first=first, usd=usd)
        notify("no_owner", month, message)


def unallocated(month: str, unpaid: pl.DataFrame, ivdt: int, notify: Notify) -> pl.DataFrame:
    rent = unpaid.with_columns(month=pl.lit(month))
    income = result_table("unallocated", [(month, None, None, "ivdt", ivdt / 100)] if ivdt else [])
    report_unallocated(rent, tr("rights earn rent in hours with no net CVT to bear it"), notify)
    report_unallocated(income, tr("no hour has any CVT to share the IVDT"), notify)
    return pl.concat([income, rent], how="diagonal")


def _contracts() -> TableSchema:
    """Here a contract only shows how a right is used, so what it names is not checked."""
    schema = table_schema("contracts")
    return evolve(schema, columns={n: evolve(c, refers=()) for n, c in schema.columns.items()})


def hours_covered(case: Case, results: Results) -> float:
    """The share of its month's hours that a case has."""
    return results["charges"].n_unique(["date", "period"]) / hours_in(month_of(case.days[0]))


_IVDT = pl.col("ivdt_usd")
# The IVDT is the whole month's, however few of its hours the case has.
_MONTHLY_MONEY = {
    "income": {"ivdt_usd": _IVDT},
    "charges": {"ivdt_usd": _IVDT},
    "transmission_income": {"ivdt_usd": _IVDT, "total_usd": _IVDT},
    "owner_income": {"ivdt_usd": _IVDT, "total_usd": _IVDT},
    "unallocated": {"usd": pl.col("usd") * (pl.col("subject") == "ivdt")},
}

PROCEDURE = Procedure(
    **parts_of("congestion"),
    title=tr("Congestion rents and transmission income"),
    run=run,
    check=check,
    levying=Levying(covered=hours_covered, monthly_money=_MONTHLY_MONEY),
    inputs=(*NETWORK, "prices", "flows"),
    optional=("outages", "rights", "income", "agents", "schedule", _contracts()),
    results=(
        "rents",
        "charges",
        "transmission_income",
        "owner_income",
        "unallocated",
        "funding",
        "right_returns",
    ),
    dated_by=("prices", "flows"),
    span="month",
    quantity="mwh",
    figures={
        "periods": tr("Periods"),
        "cvt_usd": tr("CVT collected (USD)"),
        "rent_usd": tr("Rents of rights (USD)"),
        "net_cvt_usd": tr("Net CVT to owners (USD)"),
        "ivdt_usd": tr("IVDT of whole months, to owners (USD)"),
        "covered_ivdt_usd": tr("IVDT of the case's hours, to owners (USD)"),
        "unallocated_usd": tr("Unallocated (USD)"),
        **soundness.FIGURES,
    },
    not_headlines=("ivdt_usd", *soundness.FIGURES),
    concerns=(soundness.UNFUNDED,),
)
