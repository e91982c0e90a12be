"""The rows that place a party in the area where the case gives it the most MW."""

import polars as pl

from merrules.studies.surplus import BY_RIGHTS
from merrules.tables.table import Case


def area_at(case: Case, node: str) -> pl.Expr:
    nodes = case["nodes"].frame
    return pl.col(node).replace_strict(
        nodes["node"], nodes["area"], default=None, return_dtype=pl.String
    )


def placed(case: Case, table: str, party: str, node: str, mw: str = "mw") -> pl.DataFrame:
    rows = case[table].frame.group_by(party, node).agg(pl.col(mw).sum())
    basis = BY_RIGHTS if table in ("requests", "rights") else table
    return rows.select(party=party, area=area_at(case, node), placed_by=pl.lit(basis), mw=mw)


def owners(case: Case) -> pl.DataFrame:
    """Place each owner in its branches' area, or in none if they touch several."""
    branches = case["branches"].frame
    ends = pl.concat(
        branches.select(party="owner", area=area_at(case, end)) for end in ("from_node", "to_node")
    )
    only = pl.when(pl.col("area").n_unique() == 1).then(pl.col("area").first())
    return ends.group_by("party").agg(area=only).sort("party").with_columns(mw=0.0)


def centres(nodes: pl.DataFrame) -> dict[str, tuple[float, float]]:
    """Each area's mean longitude and latitude, if every area has some."""
    means = nodes.group_by("area").agg(pl.col("lon", "lat").mean())
    return {a: (x, y) for a, x, y in means.rows()} if len(means.drop_nulls()) == len(means) else {}
