"""What the settlement of deviations pays each area."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import UNALLOCATED
from merrules.bundles.procedure import Results
from merrules.studies.surplus import cash
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield results["settlement"].select(party="area", area="area", cash_usd="total_usd")
    yield cash(UNALLOCATED, results["unallocated"]["usd"].sum())
