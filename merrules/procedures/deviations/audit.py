"""The balances that `verify` checks in a settlement of deviations."""

import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.text import tr
from merrules.studies.verification.audits import (
    HALF_A_CENT,
    HOUR,
    TOLERANCE_MW,
    balance,
    compare_sums,
)
from merrules.tables.table import Case


@balance(tr("In each period, what is paid is received or reported as unallocated"))
def money(case: Case, results: Results) -> pl.DataFrame:
    paid, left = (results["settlement"], -pl.col("total_usd")), (results["unallocated"], "usd")
    return compare_sums(HOUR, HALF_A_CENT, net_paid_usd=paid, unallocated_usd=left)


@balance(tr("Each area's deviation is its metered less its scheduled export"))
def energy(case: Case, results: Results) -> pl.DataFrame:
    measured = case["interchanges"].frame, pl.col("metered_mw") - pl.col("scheduled_mw")
    settled = results["settlement"], "deviation_mwh"
    return compare_sums([*HOUR, "area"], TOLERANCE_MW, measured_mwh=measured, deviation_mwh=settled)


AUDITS = [money, energy]
