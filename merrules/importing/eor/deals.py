"""A contract in one period with its offers, whichever file gave it, and its rows in a case."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from attrs import evolve, frozen

from merrules.tables.names import fold, key

Row = dict[str, Any]

_NO_CODE = {"", "na", "nd", "ne", "0", "no", "ninguno"}
_SUFFIXES = {"injection": "i", "withdrawal": "r", "transmission": "cvt", None: "pending"}


def code_of(cell: str | None) -> str:
    return "" if cell is None or key(cell) in _NO_CODE else cell


@frozen(order=True)
class Parties:
    """What the two ends of a contract have in common."""

    kind: str
    code: str
    seller: str
    seller_meter: str
    buyer: str
    buyer_meter: str

    @property
    def name(self) -> str:
        return self.code or f"{self.kind}/{self.seller}/{self.buyer}"

    def payer(self, cell: str | None, own_end: str | None = None) -> str | None:
        """Who pays for transmission. The cell may name the agent, its end, or be a yes or no."""
        if cell in (self.seller, self.buyer):
            return cell or None
        words = {"i": self.seller, "inyeccion": self.seller, "r": self.buyer, "retiro": self.buyer}
        if own_end:
            own, other = words[own_end], words["r" if own_end == "i" else "i"]
            words |= {"s": own, "si": own, "n": other, "no": other}
        return words.get(fold(cell or "")) or None


@frozen
class Offer:
    """`end` is `i` if the seller makes it, and `r` if the buyer does. Blocks: number, MW, price.

    `side` is None if the file does not say, or if the contract can have no such offer.
    """

    end: str
    side: str | None
    blocks: tuple[tuple[int, float, float], ...]
    published_mw: float | None = None


@frozen
class Deal:
    """`published_mw` and `reduced` are EOR's results."""

    period: int
    parties: Parties
    injection_node: str | None
    withdrawal_node: str | None
    declared_mw: float
    required_mw: float | None
    payer: str | None
    offers: tuple[Offer, ...]
    published_mw: float | None = None
    reduced: bool | None = None

    @property
    def is_whole(self) -> bool:
        agents = self.parties.seller, self.parties.buyer
        return all((*agents, self.injection_node, self.withdrawal_node))


def distinct(offers: Iterable[Offer]) -> tuple[Offer, ...]:
    """Drop an offer that both parties show. Two different ones on one side are left in doubt."""
    kept: list[Offer] = []
    for offer in offers:
        rivals = [other.blocks for other in kept if other.side == offer.side]
        if offer.blocks not in rivals:
            kept.append(evolve(offer, side=None) if rivals else offer)
    return tuple(kept)


def tabulate(deals: Iterable[Deal]) -> Mapping[tuple[str, bool], list[Row]]:
    """Turn deals into rows, by table and by whether they are complete or have a blank to fill."""
    rows: dict[tuple[str, bool], list[Row]] = defaultdict(list)
    taken = Counter[tuple[int, str]]()
    for deal in sorted(deals, key=lambda deal: (deal.period, deal.parties)):
        for table, is_settled, row in _rows(deal, _numbered(deal.parties.name, deal.period, taken)):
            rows[table, is_settled].append({"period": deal.period, **row})
    return rows


def _numbered(name: str, period: int, taken: Counter[tuple[int, str]]) -> str:
    taken[period, name] += 1
    return name + f"#{taken[period, name]}" * (taken[period, name] > 1)


def _rows(deal: Deal, contract: str) -> Iterator[tuple[str, bool, Row]]:
    parties, taken = deal.parties, Counter[tuple[int, str]]()
    terms = {
        "contract": contract,
        "kind": parties.kind,
        "seller": parties.seller or None,
        "buyer": parties.buyer or None,
        "injection_node": deal.injection_node,
        "withdrawal_node": deal.withdrawal_node,
        "declared_mw": deal.declared_mw,
        "required_mw": deal.required_mw,
        "meter": parties.seller_meter or None,
        "transmission_payer": deal.payer,
    }
    yield "contracts", deal.is_whole, terms
    if deal.published_mw is not None:
        result = {"contract": contract, "mw": deal.published_mw, "reduced": deal.reduced}
        yield "published_schedule", deal.is_whole, result
    ends = {
        "i": (parties.seller, deal.injection_node, parties.seller_meter),
        "r": (parties.buyer, deal.withdrawal_node, parties.buyer_meter),
    }
    for offer in deal.offers:
        name = _numbered(f"{contract}/{_SUFFIXES[offer.side]}", deal.period, taken)
        (agent, node, meter), is_settled = ends[offer.end], deal.is_whole and bool(offer.side)
        shared = {"offer": name, "agent": agent, "node": node, "meter": meter or None}
        shared |= {"side": offer.side, "contract": contract}
        for block, mw, price in offer.blocks:
            yield "offers", is_settled, {**shared, "block": block, "mw": mw, "price": price}
        if offer.published_mw is not None:
            yield "published_cleared", is_settled, {"offer": name, "mw": offer.published_mw}
