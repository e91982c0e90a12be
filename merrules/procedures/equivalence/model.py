"""What the rules of the equivalence are given, and what they give back."""

import datetime
from typing import Any

from attrs import field, frozen

from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, tr
from merrules.tables.table import Table


@frozen
class _Row:
    _table: Table = field(repr=False, eq=False)
    _row: int

    def refusal(self, column: str, message: Text | str) -> InputError:
        """An error that names this row's file, number and column."""
        return InputError(self._table.fault(self._row, column, message))

    def needs(self, column: str, purpose: Text | str) -> Any:
        """A cell that must not be blank."""
        if (value := getattr(self, column)) is None:
            raise self.refusal(
                column, tr("is blank, but {purpose} needs it. Fill it in.", purpose=purpose)
            )
        return value


@frozen
class Link(_Row):
    """The row of `link`. A blank cell is None."""

    date: datetime.date
    max_transfer_mw: float
    commissioned: datetime.date
    design_loss_pct: float
    design_availability_pct: float
    observed_loss_pct: float | None
    observed_availability_pct: float | None


@frozen
class Plant(_Row):
    """One row of `plants`. A blank cell is None."""

    plant: str
    agent: str
    country: str
    technology: str
    committed_pct: float
    oef_mwh_year: float | None
    firm_energy_mwh_month: float | None
    critical_month: str | None
    firm_power_mw: float | None
    effective_capacity_mw: float | None
    failure_index: float | None
    fuel: str | None
    fuel_verified: bool
    in_service_from: datetime.date | None


@frozen
class LinkFigures:
    """α and β, and whether they are by `design` or `observed`."""

    loss_pct: float
    availability_pct: float
    basis: str

    @property
    def factor(self) -> float:
        return self.availability_pct / 100 * (1 - self.loss_pct / 100)


@frozen
class Backing:
    """What a plant backs before the link. Energy is in MW too, as the day's mean.

    `basis` names the column that sets it.
    """

    mw: float
    basis: str
    failure_index: float | None = None


@frozen
class Equivalent:
    """What an agent may sell beyond the link, in MW. `limited_by` is access_right or plants."""

    mw: float
    limited_by: str
