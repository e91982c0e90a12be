"""The market's audits, which are those of its auction and its predispatch."""

import polars as pl
from attrs import evolve

from merrules.bundles.procedure import Results
from merrules.procedures.market.steps import STEPS
from merrules.procedures.market.surplus import within
from merrules.procedures.shared.handover import case_for
from merrules.studies.verification.audits import Audit
from merrules.tables.table import Case


def _of_step(name: str, audit: Audit) -> Audit:
    def broken(case: Case, results: Results) -> pl.DataFrame:
        if name == "auction" and case["auction"].frame.is_empty():
            return pl.DataFrame()
        return audit.broken(case_for(STEPS[name], case, {}), within(name, results))

    return evolve(audit, broken=broken)


AUDITS = [
    _of_step(name, each) for name in ("auction", "predispatch") for each in STEPS[name].audits
]
