"""Contracts from the TCP sheet, where each row is one end of a contract in one period."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any

from attrs import Factory, define, frozen

from merrules.importing.eor.publication import BLOCKS
from merrules.tables.names import fold, key

Row = dict[str, Any]
# A metering point's node, by agent and point, where the publication shows only one.
Nodes = Mapping[tuple[str, str], str]

_NO_CODE = {"", "na", "nd", "ne", "0", "no", "ninguno"}
_TRANSMISSION = ("pmax", "pago", "cvt", "transmis")
_FLEXIBILITY = ("flex", "inyec", "retiro")
_SIDES = {"i": "injection", "r": "withdrawal"}
_ENDS = ("seller", "buyer", "injection_node", "withdrawal_node")
_OTHER = {"i": "r", "r": "i"}


@frozen
class Parties:
    """What the two ends of a contract have in common."""

    kind: str
    code: str
    seller: str
    seller_meter: str
    buyer: str
    buyer_meter: str

    @classmethod
    def of(cls, row: Row) -> "Parties":
        own = row["agent"], row["meter"] or ""
        other = row["other_agent"] or "", row["other_meter"] or ""
        seller, buyer = (own, other) if row["side"] == "i" else (other, own)
        code = "" if key(row["code"] or "") in _NO_CODE else row["code"]
        return cls(row["kind"], code, *seller, *buyer)

    @property
    def name(self) -> str:
        return self.code or f"{self.kind}/{self.seller}/{self.buyer}"


@define
class Found:
    """Rows of the case's tables. `pending` ones have a blank that the user must fill."""

    contracts: list[Row] = Factory(list)
    offers: list[Row] = Factory(list)
    pending_contracts: list[Row] = Factory(list)
    pending_offers: list[Row] = Factory(list)
    counts: Counter[str] = Factory(Counter)


def read_contracts(rows: list[Row], nodes: Nodes) -> Found:
    groups: dict[tuple[int, Parties], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row["period"], Parties.of(row)].append(row)
    found, taken = Found(), Counter[tuple[int, str]]()
    for period, parties in sorted(groups, key=lambda group: (group[0], repr(group[1]))):
        pairs = _pairs(groups[period, parties])
        has_both = any(seller and buyer for seller, buyer in pairs)
        for seller, buyer in pairs:
            taken[period, parties.name] += 1
            count = taken[period, parties.name]
            name = parties.name + f"#{count}" * (count > 1)
            # An end left over beside complete pairs may belong to one of them.
            contract = _contract(name, parties, seller, buyer, {} if has_both else nodes, found)
            is_whole = all(contract[column] for column in _ENDS)
            (found.contracts if is_whole else found.pending_contracts).append(contract)
            found.counts["one_end"] += is_whole and not (seller and buyer)
            for offer in _offers(contract, [*seller, *buyer]):
                (found.offers if is_whole and offer["side"] else found.pending_offers).append(offer)
    return found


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
    """An end with both a flexibility and a transmission offer takes two rows of equal energy."""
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


def _contract(
    name: str, parties: Parties, seller: list[Row], buyer: list[Row], nodes: Nodes, found: Found
) -> Row:
    rows = [*buyer, *seller]
    declared = {row["declared_mw"] for row in rows}
    found.counts["unequal"] += len(declared) > 1
    stated = [row["required_mw"] for row in rows if row["required_mw"] is not None]
    # The end that does not state the required energy may show it as 0.
    required = next(filter(None, stated), 0.0 if stated else None)
    payers = {_payer(row, parties) for row in rows if row["payer"]}
    payer = payers.pop() if len(payers) == 1 else None
    found.counts["no_payer"] += not payer
    return {
        "period": rows[0]["period"],
        "contract": name,
        "kind": parties.kind,
        "seller": parties.seller or None,
        "buyer": parties.buyer or None,
        "injection_node": (
            seller[0]["node"] if seller else nodes.get((parties.seller, parties.seller_meter))
        ),
        "withdrawal_node": (
            buyer[0]["node"] if buyer else nodes.get((parties.buyer, parties.buyer_meter))
        ),
        "declared_mw": min(declared),
        "required_mw": (
            min(required, *declared) if parties.kind == "CF" and required is not None else None
        ),
        "meter": parties.seller_meter or None,
        "transmission_payer": payer,
    }


def _payer(row: Row, parties: Parties) -> str | None:
    """The cell may name the agent, or its end, or say whether it is this row's agent."""
    ends = {"i": parties.seller, "r": parties.buyer}
    if row["payer"] in ends.values():
        return str(row["payer"])
    own, other = ends[row["side"]], ends[_OTHER[row["side"]]]
    words = {"inyeccion": ends["i"], "retiro": ends["r"], "s": own, "si": own}
    return (ends | words | {"n": other, "no": other}).get(fold(row["payer"])) or None


def _offer_kind(row: Row) -> str | None:
    said = key(row["offer_type"] or "")
    if any(word in said for word in _TRANSMISSION):
        return "transmission"
    return "flexibility" if said in _SIDES or any(w in said for w in _FLEXIBILITY) else None


def _blocks(row: Row) -> list[int]:
    return [k for k in BLOCKS if row[f"mw_{k}"]]


def _side(row: Row) -> str | None:
    """The side of a row's offer, or None if the row does not say, or no such offer exists."""
    kind = _offer_kind(row)
    if row["kind"] == "CF":  # Its only offer is the seller's, to inject.
        return "injection" if row["side"] == "i" and kind != "transmission" else None
    if row["kind"] == "CNFF" or kind is None:
        return None
    # A CNFFF's flexibility undoes the contract at that end.
    return kind if kind == "transmission" else _SIDES[_OTHER[row["side"]]]


def _offers(contract: Row, rows: list[Row]) -> Iterator[Row]:
    for_transmission = None
    for row in rows:
        side, blocks = _side(row), [(k, row[f"mw_{k}"], row[f"price_{k}"]) for k in _blocks(row)]
        if side == "transmission":
            if blocks == for_transmission:  # Both ends show the one offer.
                continue
            side = None if for_transmission else side
            for_transmission = for_transmission or blocks
        name = f"{contract['contract']}/{'cvt' if side == 'transmission' else row['side']}"
        for block, mw, price in blocks:
            yield {
                **{column: row[column] for column in ("period", "agent", "node", "meter")},
                "offer": name,
                "block": block,
                "side": side,
                "mw": mw,
                "price": price,
                "contract": contract["contract"],
            }
