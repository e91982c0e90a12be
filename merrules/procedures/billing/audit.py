"""The balances and limits that `verify` checks in the billing of an auction."""

import polars as pl

from merrules.bundles.procedure import Results
from merrules.kernel.text import tr
from merrules.studies.verification.audits import HALF_A_CENT, balance, compare_sums, limit
from merrules.tables.table import Case


@balance(tr("Each award's invoices add up to its payment"))
def invoices(case: Case, results: Results) -> pl.DataFrame:
    awarded, billed = (case["awards"].frame, "payment_usd"), (results["invoices"], "amount_usd")
    return compare_sums(["request"], HALF_A_CENT, awarded_usd=awarded, invoiced_usd=billed)


@balance(tr("Each creditor's claim is what it got plus what it lacks"))
def claims(case: Case, results: Results) -> pl.DataFrame:
    payouts, parts = results["payouts"], pl.sum_horizontal("on_time_usd", "late_usd", "unpaid_usd")
    sides = {"claim_usd": (payouts, pl.col("claim_usd")), "parts_usd": (payouts, parts)}
    return compare_sums(["month", "party"], HALF_A_CENT, **sides)


@limit(tr("No invoice is paid past its amount"))
def payments(case: Case, results: Results) -> pl.DataFrame:
    rows = results["invoices"].select("request", "instalment", "amount_usd", "paid_usd")
    return rows.filter(pl.col("paid_usd").abs() > pl.col("amount_usd").abs() + HALF_A_CENT)


AUDITS = [invoices, claims, payments]
