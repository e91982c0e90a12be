"""What the rules of the AC check are given, and what they give back."""

from attrs import frozen

from merrules.grid.network import Floats
from merrules.procedures.auction.model import Market


@frozen(eq=False)
class AcState:
    """A load flow. `usage_mw` follows `market.limits`, measured where the power is sent."""

    usage_mw: Floats
    voltage_pu: Floats


@frozen(eq=False)
class AcTrial:
    """The network without the awards `mw`, and with them. `loss_mw` is what they add, by island."""

    market: Market
    mw: Floats
    before: AcState
    after: AcState
    loss_mw: Floats


@frozen
class Finding:
    """A condition that fails. `limit` is the position of the limit at fault, if one is."""

    subject: str | None = None
    value: float | None = None
    allowed: float | None = None
    unit: str | None = None
    limit: int | None = None
