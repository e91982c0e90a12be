"""What the billing of an auction must keep."""

import polars as pl

from merrules.studies.procedure import Results
from merrules.studies.audits import HALF_A_CENT, balance, compare_sums, limit
from merrules.tables.table import Case


@balance(
    "Each award's invoices add up to its payment", "Las facturas de cada asignación suman su pago"
)
def invoices(case: Case, results: Results) -> pl.DataFrame:
    awarded, billed = (case["awards"].frame, "payment_usd"), (results["invoices"], "amount_usd")
    return compare_sums(["request"], HALF_A_CENT, awarded_usd=awarded, invoiced_usd=billed)


@balance(
    "Each creditor's claim is what it got plus what it lacks",
    "Lo que corresponde a cada acreedor es lo recibido más lo pendiente",
)
def claims(case: Case, results: Results) -> pl.DataFrame:
    payouts, parts = results["payouts"], pl.sum_horizontal("on_time_usd", "late_usd", "unpaid_usd")
    sides = {"claim_usd": (payouts, pl.col("claim_usd")), "parts_usd": (payouts, parts)}
    return compare_sums(["month", "party"], HALF_A_CENT, **sides)


@limit("No invoice is paid past its amount", "Ninguna factura se abona por más de su monto")
def payments(case: Case, results: Results) -> pl.DataFrame:
    rows = results["invoices"].select("request", "instalment", "amount_usd", "paid_usd")
    return rows.filter(pl.col("paid_usd").abs() > pl.col("amount_usd").abs() + HALF_A_CENT)
