"""Contracts from the TCP sheet. A row is one end of a contract, or a CNFFF's flexibility offer."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import zip_longest

from attrs import Factory, define

from merrules.importing.eor.deals import Deal, Offer, Parties, Row, code_of, distinct
from merrules.importing.eor.publication import BLOCKS
from merrules.tables.names import fold, key

# The node of an agent's metering point, where it is known.
NodeOf = Callable[[str, str], str | None]

_TRANSMISSION = ("pmax", "pago", "cvt", "transmis")
_FLEXIBILITY = ("flex", "inyec", "retiro")
_SIDES = {"i": "injection", "r": "withdrawal"}
_OTHER = {"i": "r", "r": "i"}
_REDUCED = {"s": True, "si": True, "n": False, "no": False}


@define
class _Rows:
    """One contract's rows. The `side` of each, `flexibility` too, is its agent's end."""

    seller: list[Row]
    buyer: list[Row]
    flexibility: list[Row] = Factory(list)

    @property
    def ends(self) -> list[Row]:
        return [*self.buyer, *self.seller]

    @property
    def all(self) -> list[Row]:
        return [*self.seller, *self.buyer, *self.flexibility]


def read_contracts(rows: list[Row], node_of: NodeOf, counts: Counter[str]) -> Iterator[Deal]:
    """Read a day's contracts, and count in `counts` whatever had to be assumed."""
    for (period, parties), (ends, flexibility) in _grouped(rows).items():
        contracts = [_Rows(*pair) for pair in _pairs(ends)] or [_Rows([], [])]
        for row in sorted(flexibility, key=lambda row: (-row["declared_mw"], _blocks(row))):
            _owner(row, contracts, counts).flexibility.append(row)
        # An end left over beside complete pairs may belong to one of them.
        has_both = any(each.seller and each.buyer for each in contracts)
        for each in contracts:
            deal = _deal(period, parties, each, None if has_both else node_of, counts)
            counts["one_end"] += deal.is_whole and len({row["side"] for row in each.all}) == 1
            counts["no_end"] += not each.ends
            yield deal


def _parties(row: Row, end: str) -> tuple[int, Parties]:
    own = row["agent"], row["meter"] or ""
    other = row["other_agent"] or "", row["other_meter"] or ""
    seller, buyer = (own, other) if end == "i" else (other, own)
    return row["period"], Parties(row["kind"], code_of(row["code"]), *seller, *buyer)


def _grouped(rows: list[Row]) -> dict[tuple[int, Parties], tuple[list[Row], list[Row]]]:
    """The ends and the flexibility rows between the same agents and meters."""
    certain = {_parties(row, row["side"]) for row in rows if not _may_be_flexibility(row)}
    groups: dict[tuple[int, Parties], tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for row in rows:
        direction = _direction(row) if _may_be_flexibility(row) else None
        # A label that gives no direction leaves it to the contracts that other rows show.
        if _may_be_flexibility(row) and _parties(row, _OTHER[row["side"]]) in certain:
            direction = direction or row["side"]
        end = _OTHER[direction] if direction else row["side"]
        groups[_parties(row, end)][bool(direction)].append(row | {"side": end})
    return groups


def _may_be_flexibility(row: Row) -> bool:
    is_labelled = _offer_kind(row) == "flexibility" and "flex" in key(row["offer_type"])
    return row["kind"] == "CNFFF" and is_labelled and bool(_direction(row) or _blocks(row))


def _direction(row: Row) -> str | None:
    """`O.I.` is an offer to inject, and `O.R.` one to withdraw."""
    said = key(row["offer_type"])
    if said.startswith("oi") or "inyec" in said:
        return "i"
    return "r" if said.startswith("or") or "retiro" in said else None


def _owner(row: Row, contracts: list[_Rows], counts: Counter[str]) -> _Rows:
    """Pick the contract that a flexibility row belongs to: that of equal energy, or the largest."""

    def misfit(contract: _Rows) -> tuple[bool, bool]:
        is_taken = any(_blocks(other) and _side(other) == _side(row) for other in contract.all)
        return is_taken, all(end["declared_mw"] != row["declared_mw"] for end in contract.ends)

    best = min(contracts, key=misfit)
    counts["which_contract"] += [*map(misfit, contracts)].count(misfit(best)) > 1
    if misfit(best)[0] and not best.ends:
        contracts.append(best := _Rows([], []))
    return best


def _pairs(rows: list[Row]) -> list[tuple[list[Row], list[Row]]]:
    """The seller's rows and the buyer's rows of each contract, matched in order of size."""
    by_size = sorted(rows, key=lambda row: -row["declared_mw"])
    sides = [[[row] for row in by_size if row["side"] == side] for side in _SIDES]
    if len(sides[0]) != len(sides[1]):
        sides = [_with_second_offers(ends) for ends in sides]
    if len(sides[0]) != len(sides[1]):
        # One has an end too many, so those whose energy the other side declares too go first.
        sizes = [Counter(end[0]["declared_mw"] for end in ends) for ends in sides]
        sides = [_shared_first(ends, sizes[0] & sizes[1]) for ends in sides]
    return list(zip_longest(sides[0], sides[1], fillvalue=[]))


def _shared_first(ends: list[list[Row]], shared: Counter[float]) -> list[list[Row]]:
    def is_left_over(end: list[Row]) -> bool:
        shared[end[0]["declared_mw"]] -= 1
        return shared[end[0]["declared_mw"]] < 0

    return sorted(ends, key=is_left_over)


def _with_second_offers(ends: list[list[Row]]) -> list[list[Row]]:
    """Attach a second offer to its contract's end. It comes as a further row of equal energy."""
    kept = [end for end in ends if _offer_kind(end[0]) != "transmission"]
    for (row,) in (end for end in ends if _offer_kind(end[0]) == "transmission"):
        twins = (
            end
            for end in kept
            if [(_offer_kind(r), r["declared_mw"]) for r in end if _blocks(r)]
            == [("flexibility", row["declared_mw"])]
        )
        if twin := next(twins, None):
            twin.append(row)
        else:
            kept.append([row])
    return sorted(kept, key=lambda end: -end[0]["declared_mw"])


def _deal(
    period: int, parties: Parties, rows: _Rows, node_of: NodeOf | None, counts: Counter[str]
) -> Deal:
    def node(end: str, agent: str, meter: str) -> str | None:
        own = next((row["node"] for row in rows.all if row["side"] == end), None)
        return own or (node_of(agent, meter) if node_of else None)

    # A flexibility row may show the contract's energy or 0, so it counts only for want of an end.
    declared = {row["declared_mw"] for row in rows.ends}
    declared = declared or {row["declared_mw"] for row in rows.flexibility} - {0} or {0.0}
    counts["unequal"] += len(declared) > 1
    stated = [row["required_mw"] for row in rows.ends if row["required_mw"] is not None]
    # The end that does not state the required energy may show it as 0.
    required = min(next(filter(None, stated), 0.0), *declared) if stated else None
    naming = [row for row in rows.ends if row["payer"]] or [r for r in rows.all if r["payer"]]
    payers = {parties.payer(row["payer"], row["side"]) for row in naming}
    reduced = {_REDUCED.get(fold(row["reduced"] or "")) for row in rows.ends} - {None}
    # A row with a transmission offer may show what that offer cleared, so it is asked last.
    results = (
        _published(row)
        for end in (rows.buyer, rows.seller)
        for row in sorted(end, key=lambda row: _side(row) == "transmission")
    )
    offering = (row for row in rows.all if _blocks(row))
    offers = (Offer(row["side"], _side(row), _blocks(row), _published(row)) for row in offering)
    return Deal(
        period,
        parties,
        injection_node=node("i", parties.seller, parties.seller_meter),
        withdrawal_node=node("r", parties.buyer, parties.buyer_meter),
        declared_mw=min(declared),
        required_mw=required if parties.kind == "CF" else None,
        payer=payers.pop() if len(payers) == 1 else None,
        offers=distinct(offers),
        published_mw=next((mw for mw in results if mw is not None), None),
        reduced=any(reduced) if reduced else None,
    )


def _published(row: Row) -> float | None:
    return None if row["published_mw"] is None else abs(row["published_mw"])


def _offer_kind(row: Row) -> str | None:
    said = key(row["offer_type"] or "")
    if any(word in said for word in _TRANSMISSION):
        return "transmission"
    return "flexibility" if said in _SIDES or any(w in said for w in _FLEXIBILITY) else None


def _blocks(row: Row) -> tuple[tuple[int, float, float], ...]:
    return tuple((k, row[f"mw_{k}"], row[f"price_{k}"]) for k in BLOCKS if row[f"mw_{k}"])


def _side(row: Row) -> str | None:
    """The side of a row's offer, or None if the row does not say, or no such offer exists."""
    kind = _offer_kind(row)
    if row["kind"] == "CF":  # Its only offer is the seller's, to inject.
        return "injection" if row["side"] == "i" and kind != "transmission" else None
    if row["kind"] == "CNFF" or kind is None:
        return None
    # A CNFFF's flexibility undoes the contract at that end.
    return kind if kind == "transmission" else _SIDES[_OTHER[row["side"]]]
