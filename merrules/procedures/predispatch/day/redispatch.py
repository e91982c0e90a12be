"""The stored run that a redispatch redoes."""

import numpy as np
import polars as pl
from attrs import frozen

from merrules.bundles.procedure import Results
from merrules.grid.arrays import Floats
from merrules.kernel.context import Context
from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.procedures.predispatch.day.inputs import Day
from merrules.procedures.predispatch.period.clearing import Removed
from merrules.procedures.predispatch.period.schedule import Removal
from merrules.procedures.shared.network import positions
from merrules.tables.table import ROW

HOURLY_RESULTS = (
    "schedule", "cuts", "cleared", "prices", "flows", "obligations", "periods", "binding_limits",
    "removals", "refunds",
)  # fmt: skip


@frozen(eq=False)
class Earlier:
    """The periods before `first_period`, which stay as they were, and what they leave behind."""

    first_period: int
    tables: Results
    owed_usd: Floats
    removed: Removed


def earlier_periods(day: Day, context: Context) -> Earlier:
    asked = day.case["redispatch"]
    if not asked.given:
        if given := ", ".join(name for name in HOURLY_RESULTS if day.case[name].given):
            message = tr(
                "Stored results are used only by a redispatch (--from-period): {given}.",
                given=given,
            )
            context.notify("rows_not_used", given, message)
        return Earlier(0, {}, np.zeros(len(day.agents)), {})
    first = asked.frame["first_period"][0]
    if absent := [name for name in HOURLY_RESULTS if not day.case[name].given]:
        message = tr(
            "A redispatch redoes a stored run, but the case has no table '{absent}'. Give "
            "that run's result folder as one more path of the case.",
            absent=absent[0],
        )
        raise InputError(message)
    kept = {n: day.case[n].frame.filter(pl.col("period") < first).drop(ROW) for n in HOURLY_RESULTS}
    if missing := [p for p in day.periods if p < first and p not in kept["periods"]["period"]]:
        message = tr(
            "{source}: the stored run has no period {missing} of {date}. Give that day's "
            "results, or redo it from period {missing}."
        ).filled(source=day.case["periods"].source, missing=missing[0], date=day.date)
        raise InputError(message)
    message = tr(
        "The periods of {date} before {first} are the stored run's, and its notices apply."
    ).filled(date=day.date, first=first)
    context.notify("redispatch", str(day.date), message)
    owed = kept["obligations"]
    owed_usd = np.bincount(positions(owed["agent"], day.agents), owed["owed_usd"], len(day.agents))
    removed = {
        Removal(agent, usd, available, cause, tuple((after or "").split(";"))): clause
        for _, _, agent, usd, available, cause, clause, after in kept["removals"].iter_rows()
    }
    return Earlier(first, kept, owed_usd.astype(float), removed)
