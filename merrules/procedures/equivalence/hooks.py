"""What the equivalence asks of its rules, in the order in which it asks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from merrules.kernel.hooks import hook

if TYPE_CHECKING:
    import polars as pl

    from merrules.procedures.equivalence.model import Backing, Equivalent, Link, LinkFigures, Plant


@hook("equivalence.link", gives="link_terms.loss_pct, link_terms.availability_pct")
def link_figures(link: Link) -> LinkFigures:
    """The link's losses and availability on its date."""


@hook("equivalence.access", gives="link_terms.theta")
def access(link: Link, total_mw: float) -> float:
    """θ: the share of each access right that counts, when one direction's add up to `total_mw`."""


@hook("equivalence.admission", many=True, gives="plant_backing.excluded")
def admission(link: Link, plant: Plant) -> bool:
    """True if the plant fails this check, and so backs nothing. The rule's name is the reason."""


@hook("equivalence.backing", gives="plant_backing.backed_mw")
def backing(link: Link, plant: Plant, history: pl.DataFrame) -> Backing:
    """What one plant backs. `history` holds its rows of `availability`."""


@hook("equivalence.amount", gives="equivalences")
def amount(access_mw: float, plants_mw: float, figures: LinkFigures) -> Equivalent:
    """What an agent is certified for, from its access right times θ and all its plants."""


@hook("equivalence.commitment", gives="commitment_checks")
def commitment(certified_mw: float, committed_mw: float) -> float:
    """The MW of an agent's sales in the other country that are backed."""


@hook("equivalence.rationing", gives="rationing")
def rationing(supply_mw: float, demand_mw: float, exports_mw: float) -> tuple[float, float]:
    """The shares, from 0 to 1, by which national demand and backed exports are cut."""
