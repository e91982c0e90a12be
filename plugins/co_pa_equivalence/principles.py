"""1.v to 1.ix: what may be sold, and how a shortage is shared."""

from merrules.api import rule, tr


@rule("equivalence.commitment", states=tr("Sales count only up to the certified amount."))
def no_more_than_certified(certified_mw: float, committed_mw: float) -> float:
    """1.v, 1.vii: sales beyond the certified amount would be paid for twice."""
    return min(certified_mw, committed_mw)


@rule(
    "equivalence.rationing",
    states=tr("In a shortage, backed exports are cut by the same share as national demand."),
)
def in_proportion(supply_mw: float, demand_mw: float, exports_mw: float) -> tuple[float, float]:
    """1.ix: backed exports are cut by the same share as national demand."""
    wanted = demand_mw + exports_mw
    cut = 1 - supply_mw / wanted if wanted > supply_mw else 0.0
    return cut, cut
