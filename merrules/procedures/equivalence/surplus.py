"""The equivalence moves no money, so each agent has only its country."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.procedure import Results
from merrules.tables.table import Case


def terms(case: Case, results: Results) -> Iterator[pl.DataFrame]:
    yield results["positions"].select("party")
    yield case["plants"].frame.select(party="agent", area="country", mw=1.0)
