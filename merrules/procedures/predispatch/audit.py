"""The balances and limits that `verify` checks in a predispatch's results."""

import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.text import tr
from merrules.studies.verification.audits import (
    HALF_A_CENT,
    HOUR,
    TOLERANCE_MW,
    balance,
    compare_sums,
    limit,
)
from merrules.tables.table import Case


def _computed(case: Case, rows: pl.DataFrame) -> pl.DataFrame:
    """Leave out the earlier periods of a redispatch, which came from other inputs."""
    return rows.filter(pl.col("period") >= (case["redispatch"].frame["first_period"].max() or 0))


@balance(tr("In each period, injections meet withdrawals and losses"))
def energy(case: Case, results: Results) -> pl.DataFrame:
    net = results["obligations"], pl.col("injection_mw") - pl.col("withdrawal_mw")
    lost = results["flows"], pl.col("loss_mw") - pl.col("national_loss_mw")
    return compare_sums(HOUR, TOLERANCE_MW, net_injection_mw=net, loss_mw=lost)


@balance(tr("Each period's obligations add up to its CVT"))
def money(case: Case, results: Results) -> pl.DataFrame:
    owed, cvt = (results["obligations"], "owed_usd"), (results["periods"], "cvt_usd")
    return compare_sums(HOUR, HALF_A_CENT, owed_usd=owed, cvt_usd=cvt)


@limit(tr("No branch carries more than its limit"))
def branches(case: Case, results: Results) -> pl.DataFrame:
    back = pl.coalesce("reverse_limit_mw", "limit_mw")
    limits = case["branches"].frame.select("branch", "limit_mw", back=back)
    flows = _computed(case, results["flows"]).join(limits, "branch", maintain_order="left")
    sign = pl.col("flow_mw").sign()
    flows = flows.with_columns(limit_mw=pl.when(sign > 0).then("limit_mw").otherwise("back"))
    # Where the national flow alone passes a limit, the market may only not add to it.
    allowed = pl.max_horizontal("limit_mw", sign * pl.col("national_flow_mw"))
    over = flows.drop_nulls("limit_mw").filter(pl.col("flow_mw").abs() > allowed + TOLERANCE_MW)
    return over.select(*HOUR, "branch", "flow_mw", "limit_mw")


@limit(tr("No transfer or group limit is exceeded"))
def transfers(case: Case, results: Results) -> pl.DataFrame:
    return results["binding_limits"].filter(pl.col("used_mw") > pl.col("limit_mw") + TOLERANCE_MW)


@limit(tr("No block clears more than it offers"))
def blocks(case: Case, results: Results) -> pl.DataFrame:
    keys = [*HOUR, "offer", "block"]
    offered = case["offers"].frame.select(*keys, offered_mw="mw")
    cleared = _computed(case, results["cleared"]).join(offered, keys, "left", maintain_order="left")
    most = pl.col("offered_mw").fill_null(0) + TOLERANCE_MW
    return cleared.filter(~pl.col("mw").is_between(-TOLERANCE_MW, most))


@limit(tr("What a contract keeps and what is cut come to no more than it declared"))
def contracts(case: Case, results: Results) -> pl.DataFrame:
    keys = [*HOUR, "contract"]
    amounts = (
        case["contracts"].frame.select(*keys, excess_mw=-pl.col("declared_mw")),
        results["schedule"].select(*keys, excess_mw="declared_mw"),
        results["cuts"].select(*keys, excess_mw="declared_cut_mw"),
    )
    sums = _computed(case, pl.concat(amounts)).group_by(keys, maintain_order=True).sum()
    return sums.filter(pl.col("excess_mw") > TOLERANCE_MW)


AUDITS = [energy, money, branches, transfers, blocks, contracts]
