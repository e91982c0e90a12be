"""What the equivalence asks of its rules, in the order in which it asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.bundle.code import deferred
from merrules.kernel.hooks.answers import each, instance, number, yes_or_no
from merrules.kernel.hooks.model import Rows, hook
from merrules.kernel.text import tr

if TYPE_CHECKING:
    import polars as pl

    from merrules.procedures.equivalence.model import Backing, Equivalent, Link, LinkFigures, Plant

_FORMULAS = f"{__package__}.formulas"


@hook(
    "equivalence.link",
    title=tr("Losses and availability of the link"),
    gives="link_terms.loss_pct, link_terms.availability_pct",
    check=instance("LinkFigures", loss_pct=number(0, 100), availability_pct=number(0, 100)),
)
def link_figures(link: Link) -> LinkFigures:
    """The link's losses and availability on its date."""


@hook(
    "equivalence.access",
    title=tr("Usable access rights"),
    gives="link_terms.theta",
    check=number(0),
)
def access(link: Link, total_mw: float) -> float:
    """θ: the share of each access right that counts, when one direction's add up to `total_mw`."""


@hook(
    "equivalence.admission",
    title=tr("Grounds to exclude a plant"),
    many=True,
    gives="plant_backing.excluded",
    check=yes_or_no,
    formula=Rows("plants", {}, "boolean", deferred(_FORMULAS, "admission"), one_at_a_time=True),
)
def admission(link: Link, plant: Plant) -> bool:
    """True if the plant fails this check, and so backs nothing. The rule's name is the reason."""


@hook(
    "equivalence.backing",
    title=tr("What each plant backs"),
    gives="plant_backing.backed_mw",
    check=instance("Backing", mw=number()),
)
def backing(link: Link, plant: Plant, history: pl.DataFrame) -> Backing:
    """What one plant backs. `history` holds its rows of `availability`."""


@hook(
    "equivalence.amount",
    title=tr("Amount certified"),
    gives="equivalences",
    check=instance("Equivalent", mw=number()),
)
def amount(access_mw: float, plants_mw: float, figures: LinkFigures) -> Equivalent:
    """What an agent is certified for, from its access right times θ and all its plants."""


@hook(
    "equivalence.commitment",
    title=tr("Backing of sales"),
    gives="commitment_checks",
    check=number(),
)
def commitment(certified_mw: float, committed_mw: float) -> float:
    """The MW of an agent's sales in the other country that are backed."""


@hook(
    "equivalence.rationing",
    title=tr("Rationing in a shortage"),
    gives="rationing",
    check=each(number(0, 1), lambda: 2),
)
def rationing(supply_mw: float, demand_mw: float, exports_mw: float) -> tuple[float, float]:
    """The shares, from 0 to 1, by which national demand and backed exports are cut."""
