"""The balances and limits that `verify` checks in an equivalence."""

import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.text import tr
from merrules.procedures.shared.calendar import HOURS_IN_A_DAY
from merrules.studies.verification.audits import TOLERANCE_MW, balance, compare_sums, limit
from merrules.tables.table import Case

_HOLDER = ["agent", "direction"]


@balance(tr("Each agent's backing is the sum of its plants'"))
def backing(case: Case, results: Results) -> pl.DataFrame:
    plants, agents = (results["plant_backing"], "backed_mw"), (results["equivalences"], "plants_mw")
    return compare_sums(_HOLDER, TOLERANCE_MW, backed_mw=plants, plants_mw=agents)


@limit(tr("No agent is certified for more than its access right or its plants"))
def certified(case: Case, results: Results) -> pl.DataFrame:
    size = pl.coalesce("firm_power_mw", pl.col("firm_energy_mwh_day") / HOURS_IN_A_DAY)
    rows = results["equivalences"].select(*_HOLDER, "access_mw", "plants_mw", certified_mw=size)
    most = pl.min_horizontal("access_mw", "plants_mw")
    return rows.filter(pl.col("certified_mw") > most + TOLERANCE_MW)


AUDITS = [backing, certified]
