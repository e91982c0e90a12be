"""The order of the predispatch's steps, for one day."""

from functools import partial
from itertools import islice

import polars as pl

from merrules.kernel.context import Context
from merrules.kernel.text import Text
from merrules.procedures import hooks_of
from merrules.procedures.network import NETWORK, NETWORK_OPTIONS, tell_if_transfers_are_free
from merrules.procedures.predispatch import results
from merrules.procedures.predispatch import redispatch as stored
from merrules.procedures.predispatch.checks import check_day
from merrules.procedures.predispatch.inputs import read_day
from merrules.procedures.predispatch.optimiser import Optimiser
from merrules.procedures.predispatch.period import Removed, clear
from merrules.studies.procedure import Procedure, Results
from merrules.tables.table import Case


def run(case: Case, context: Context) -> Results:
    check_day(case, context)
    tell_if_transfers_are_free(case, context.notify)
    day, optimiser = read_day(case), Optimiser(context)
    earlier = stored.earlier_periods(day, context)
    owed_usd, removed = earlier.owed_usd, earlier.removed
    made = results.Tables(day.network.nodes, day.network.branches, day.agents)
    for period in (p for p in day.periods if p >= earlier.first_period):
        hour = day.hour(period, owed_usd, context)
        name = Text(f"Period {period} of {day.date}", f"El período {period} del {day.date}")
        outcome = context.attempt(
            hour.label, name, partial(clear, hour, removed, optimiser, context)
        )
        if outcome is None:
            continue
        made.add(outcome, len(removed))
        _tell_of_removals(outcome.removed, len(removed), outcome.schedule.hour.label, context)
        owed_usd, removed = owed_usd + outcome.parts_usd.sum(axis=1), outcome.removed
    parts = earlier.tables, made.whole()
    tables = {
        name: pl.concat(part[name] for part in parts if name in part)
        for name in stored.HOURLY_RESULTS
    }
    if case["published_prices"].given:
        tables["price_gaps"] = stored.price_gaps(day, tables["prices"], context)
    return {**tables, **results.totals(tables)}


def _tell_of_removals(removed: Removed, known: int, when: str, context: Context) -> None:
    for gone in islice(removed, known, None):
        owed, available = f"{gone.owed_usd:,.2f} USD", f"{gone.available_usd:,.2f} USD"
        context.notify(
            "agent_removed",
            gone.agent,
            f"{gone.agent} is removed from {when} on: it would owe {owed}, and has {available}.",
            f"Se retira a {gone.agent} desde {when}: debería {owed} y dispone de {available}.",
        )


PROCEDURE = Procedure(
    name="predispatch",
    title=Text("Regional predispatch", "Predespacho Regional"),
    run=run,
    hooks=hooks_of("predispatch"),
    inputs=(*NETWORK, "offers"),
    optional=(
        *NETWORK_OPTIONS, "contracts", "national", "guarantees", "rights", "published_prices",
        "redispatch", *stored.HOURLY_RESULTS,
    ),
    results=(*stored.HOURLY_RESULTS, "price_gaps"),
    dated_by=("offers", "contracts", "national"),
    span="day",
    quantity="mwh",
    figures={
        "periods": Text("Periods", "Períodos"),
        "withdrawn_mwh": Text("Energy withdrawn (MWh)", "Energía retirada (MWh)"),
        "cut_mwh": Text("Cut from contracts (MWh)", "Energía cortada a contratos (MWh)"),
        "loss_mwh": Text("Losses bought (MWh)", "Pérdidas compradas (MWh)"),
        "cvt_usd": Text("Transmission charges, CVT (USD)", "Cargos de transmisión, CVT (USD)"),
        "welfare_usd": Text("Welfare, by the offers (USD)", "Beneficio según ofertas (USD)"),
    },
)  # fmt: skip
