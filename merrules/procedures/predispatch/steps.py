"""The order of the predispatch's steps, for one day."""

from functools import partial
from itertools import islice

import polars as pl

from merrules.bundles.procedure import Procedure, Results, summary
from merrules.grid.solver.cache import SolverCache
from merrules.kernel.bundle.code import Deferred
from merrules.kernel.context import Context
from merrules.kernel.progress import counted
from merrules.kernel.text import tr
from merrules.procedures import parts_of
from merrules.procedures.predispatch.day import published, redispatch, results
from merrules.procedures.predispatch.day.checks import check_day, check_tables
from merrules.procedures.predispatch.day.inputs import read_day
from merrules.procedures.predispatch.period import responses, soundness
from merrules.procedures.predispatch.period.clearing import Removed
from merrules.procedures.predispatch.period.optimiser import Optimiser
from merrules.procedures.shared.network import NETWORK, NETWORK_OPTIONS, tell_of_doubts
from merrules.tables.table import Case


def run(case: Case, context: Context) -> Results:
    check_day(case, context)
    tell_of_doubts(case, context.notify)
    day, optimiser = read_day(case, SolverCache(context.shared)), Optimiser(context)
    earlier = redispatch.earlier_periods(day, context)
    owed_usd, removed = earlier.owed_usd, earlier.removed
    made = results.Tables(day.network.nodes, day.network.branches, day.agents)
    at_a_loss_usd = not_refunded_mwh = 0.0
    for period in counted([p for p in day.periods if p >= earlier.first_period]):
        hour = day.hour(period, owed_usd, context)
        name = tr("Period {period} of {date}", period=period, date=day.date)
        outcome = context.attempt(
            hour.label, name, partial(responses.cleared, hour, removed, optimiser, context)
        )
        if outcome is None:
            continue
        made.add(outcome, len(removed))
        at_a_loss_usd += soundness.losses_usd(outcome).sum()
        not_refunded_mwh += soundness.unrefunded_mwh(outcome, context)
        _tell_of_removals(outcome.removed, len(removed), outcome.schedule.hour.label, context)
        owed_usd, removed = owed_usd + outcome.parts_usd.sum(axis=1), outcome.removed
    parts = earlier.tables, made.whole()
    tables = {
        name: pl.concat(part[name] for part in parts if name in part)
        for name in redispatch.HOURLY_RESULTS
    }
    tables |= published.gaps(day, tables, context)
    totals = results.totals(tables)
    unsound = summary(at_a_loss_usd=at_a_loss_usd, not_refunded_mwh=not_refunded_mwh)
    return {**tables, **totals, "summary": pl.concat([totals["summary"], unsound])}


def _tell_of_removals(removed: Removed, known: int, when: str, context: Context) -> None:
    for gone in islice(removed, known, None):
        owed, available = f"{gone.owed_usd:,.2f} USD", f"{gone.available_usd:,.2f} USD"
        message = tr(
            "{agent} is removed from {when} on: it would owe {owed}, and has {available}."
        ).filled(agent=gone.agent, when=when, owed=owed, available=available)
        context.notify("agent_removed", gone.agent, message)


PROCEDURE = Procedure(
    **parts_of("predispatch"),
    title=tr("Regional predispatch"),
    run=run,
    check=check_tables,
    corrections=Deferred(f"{__package__}.corrections", "CORRECTIONS"),
    inputs=(*NETWORK, "offers"),
    optional=(
        *NETWORK_OPTIONS, "contracts", "national", "guarantees", "rights", "agents",
        *published.GAPS, "redispatch", *redispatch.HOURLY_RESULTS,
    ),
    results=(*redispatch.HOURLY_RESULTS, *published.GAPS.values()),
    dated_by=("offers", "contracts", "national"),
    span="day",
    directions=(tr("sold"), tr("bought")),
    # Welfare counts offers alone, so it can rise as contracts are cut.
    not_headlines=("welfare_usd", *soundness.FIGURES),
    concerns=(soundness.AT_A_LOSS, soundness.NOT_REFUNDED),
    responses=(responses.WITHDRAWAL,),
    caveats={
        "national.demand_mw": tr(
            "Each area's national demand is scaled to its generation, so only its spread among "
            "the nodes can move a result."
        )
    },
    quantity="mwh",
    figures={
        "periods": tr("Periods"),
        "withdrawn_mwh": tr("Energy withdrawn (MWh)"),
        "cut_mwh": tr("Cut from contracts (MWh)"),
        "loss_mwh": tr("Losses bought (MWh)"),
        "cvt_usd": tr("Transmission charges, CVT (USD)"),
        "welfare_usd": tr("Welfare, by the offers (USD)"),
        **soundness.FIGURES,
    },
)  # fmt: skip
