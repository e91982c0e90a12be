"""What a day's offers and contracts must meet beyond their schemas."""

from collections.abc import Iterator

import polars as pl
from attrs import evolve

from merrules.kernel.context import Context
from merrules.kernel.errors import Fault, refuse
from merrules.kernel.text import tr
from merrules.procedures.shared.network import check_network
from merrules.procedures.shared.periods import refuse_mixed_numbering
from merrules.procedures.shared.rights import read_rights
from merrules.tables.table import Case, Table

_col = pl.col


def check_tables(case: Case) -> None:
    """Refuse what no rules could make sound, in a day's rows, its rights or its network."""
    _check_rows(case, _offers_of_contracts(case))
    read_rights(case["rights"])
    check_network(case)


def _check_rows(case: Case, tied: Table) -> None:
    refuse_mixed_numbering(case["offers"], case["contracts"], case["national"])
    refuse([*_contract_faults(case), *_offer_faults(case, tied)])


def check_day(case: Case, context: Context) -> None:
    _check_rows(case, tied := _offers_of_contracts(case))
    sides = tied.frame.group_by("period", "contract", "side").agg(
        excess=_col("mw").sum() - _col("declared_mw").first()
    )
    for name in sides.filter(_col("excess") > 1e-6)["contract"].unique().sort():
        message = tr(
            "The offers of {name} exceed its declared energy. Only that much of them can clear.",
            name=name,
        )
        context.notify("offer_above_contract", name, message)


def _offers_of_contracts(case: Case) -> Table:
    terms = case["contracts"].frame.select(
        "period", "contract", "kind", "injection_node", "withdrawal_node", "declared_mw"
    )
    tied = case["offers"].frame.filter(_col("contract").is_not_null())
    joined = tied.join(terms, ["period", "contract"], "left", maintain_order="left")
    return evolve(case["offers"], frame=joined)


def _contract_faults(case: Case) -> Iterator[Fault]:
    yield from case["contracts"].faults(
        (_col("kind") == "CF") & (_col("required_mw") > _col("declared_mw")),
        "required_mw",
        tr(
            "'{contract}' requires {required_mw} MW but declares {declared_mw}. Require no more "
            "than is declared."
        ),
    )


def _offer_faults(case: Case, tied: Table) -> Iterator[Fault]:
    kind, side, node = _col("kind"), _col("side"), _col("node")
    at_seller, at_buyer = node == _col("injection_node"), node == _col("withdrawal_node")
    message = tr("the transmission offer '{offer}' names no contract. Give its CNFFF.")
    yield from case["offers"].faults(
        (side == "transmission") & _col("contract").is_null(), "contract", message
    )
    message = tr(
        "'{contract}' is not in contracts for {date}, period {period}. Declare it, or leave "
        "the cell blank for an opportunity offer."
    )
    yield from tied.faults(kind.is_null(), "contract", message)
    message = tr("'{contract}' is a CNFF, which takes no offers. Remove the row.")
    yield from tied.faults(kind == "CNFF", "contract", message)
    message = tr(
        "'{offer}' belongs to the CF '{contract}', so it must be an injection at "
        "'{injection_node}'. Mend its side or its node."
    )
    yield from tied.faults((kind == "CF") & ~((side == "injection") & at_seller), "node", message)
    yield from tied.faults(
        (kind == "CNFFF")
        & ((side == "injection") & ~at_buyer | (side == "withdrawal") & ~at_seller),
        "node",
        tr(
            "'{offer}' belongs to the CNFFF '{contract}', whose flexibility is a withdrawal at "
            "'{injection_node}' or an injection at '{withdrawal_node}'. Mend its side or its node."
        ),
    )
