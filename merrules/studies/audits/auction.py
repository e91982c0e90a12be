"""What an auction's results must keep."""

import polars as pl

from merrules.kernel.text import Text
from merrules.procedures.procedure import Results
from merrules.studies.audits import HALF_A_CENT, TOLERANCE_MW, Audit, compare_sums
from merrules.tables.table import Case


def _income(case: Case, results: Results) -> pl.DataFrame:
    earlier = case["income"].frame.select("month", payment_usd="ivdt_usd")
    paid = pl.concat([results["awards"].select("month", "payment_usd"), earlier])
    sides = {"paid_usd": (paid, "payment_usd"), "ivdt_usd": (results["income"], "ivdt_usd")}
    return compare_sums(["month"], HALF_A_CENT, **sides)


def _awards(case: Case, results: Results) -> pl.DataFrame:
    accepted = results["admission"].filter("accepted").select("request")
    asked = case["requests"].frame.join(accepted, "request").select("request", asked_mw="mw")
    awards = results["awards"].join(asked, "request", "left", maintain_order="left")
    over = pl.col("mw") > pl.col("asked_mw").fill_null(0) + TOLERANCE_MW
    return awards.filter(over).select("request", "month", "mw", "asked_mw")


def _limits(case: Case, results: Results) -> pl.DataFrame:
    over = results["limits"].filter(pl.col("used_mw") > pl.col("limit_mw") + TOLERANCE_MW)
    # Rights that already stood may overload a limit by themselves, and are not taken back.
    return over.filter(~pl.col("month").is_in(_months_with_rights(case, over["month"])))


def _months_with_rights(case: Case, months: pl.Series) -> list[str]:
    spans = case["rights"].frame.select("first_month", "last_month").rows()
    return [month for month in months if any(first <= month <= last for first, last in spans)]


AUDITS = [
    Audit(
        "balance",
        Text("Each month's IVDT is the sum of its payments", "El IVDT de cada mes suma sus pagos"),
        _income,
    ),
    Audit(
        "limit",
        Text(
            "Only accepted requests win, and no more than they asked",
            "Solo se asigna a solicitudes aceptadas, y no más de lo solicitado",
        ),
        _awards,
    ),
    Audit(
        "limit",
        Text("The awards overload no limit", "Las asignaciones no exceden ningún límite"),
        _limits,
    ),
]
