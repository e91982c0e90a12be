"""Contracts from a day's declarations. Each party declares a contract through its own operator."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from attrs import evolve

from merrules.importing.eor.contracts import NodeOf
from merrules.importing.eor.deals import Deal, Offer, Parties, Row, code_of, distinct
from merrules.importing.eor.declaration import BLOCKS, Declaration
from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.text import tr
from merrules.tables.names import fold
from merrules.tables.table import FAULTS_OF_A_KIND, ROW, Table

_Groups = dict[tuple[int, Parties], list[Deal]]

# A flexibility offer's end and side, by its direction. It undoes the contract at that end.
_FLEXIBILITY = {"i": ("r", "injection"), "r": ("i", "withdrawal")}


def declared_deals(
    declarations: Sequence[Declaration], node_of: NodeOf, counts: Counter[str]
) -> list[Deal]:
    """Read the declared contracts, and count in `counts` whatever had to be assumed."""
    whole: _Groups = {}
    for declaration in _one_each(declarations):
        for group, deals in _of_table(declaration.table, node_of, counts).items():
            whole[group] = _joined(whole.get(group, []), deals, counts)
    return [deal for deals in whole.values() for deal in deals]


def _one_each(declarations: Sequence[Declaration]) -> list[Declaration]:
    """Keep one declaration for each operator, in an order that the files' order cannot change."""
    firsts: dict[str, Declaration] = {}
    for each in declarations:
        first = firsts.setdefault(fold(each.operator or each.table.source), each)
        old, new = (Counter(d.table.frame.drop(ROW).fill_null(0).rows()) for d in (first, each))
        if old != new:
            message = tr(
                "is of the same day and operator ({operator}) as {source}, but differs from it. "
                "Import only one of them."
            ).filled(operator=each.operator, source=first.table.source)
            raise InputError(Fault(message, each.table.source))
    return [firsts[operator] for operator in sorted(firsts)]


def _of_table(table: Table, node_of: NodeOf, counts: Counter[str]) -> _Groups:
    groups: _Groups = defaultdict(list)
    firsts: dict[object, int] = {}
    repeats: dict[int, Fault] = {}
    for row in table.rows():
        ends = (row[name] for name in ("seller", "seller_meter", "buyer", "buyer_meter"))
        parties = Parties(row["kind"], code_of(row["code"]), *ends)
        counts["not_offered"] += sum(bool(_blocks(row, o)) and not row[o] for o in BLOCKS)
        for period in range(row["first_period"], row["last_period"] + 1):
            marks = period, parties, row["pmax"], row["flex"], fold(row["direction"] or "")
            if (first := firsts.setdefault(marks, row[ROW])) != row[ROW]:
                message = tr(
                    "declares the contract of row {first} again in period {period}. Keep one."
                ).filled(first=first, period=period)
                repeats.setdefault(row[ROW], table.fault(row[ROW], "first_period", message))
            groups[period, parties].append(_deal(period, parties, row, node_of))
    refuse([*repeats.values()][:FAULTS_OF_A_KIND])
    return groups


def _deal(period: int, parties: Parties, row: Row, node_of: NodeOf) -> Deal:
    payer = parties.payer(row["payer"])
    return Deal(
        period,
        parties,
        node_of(parties.seller, parties.seller_meter),
        node_of(parties.buyer, parties.buyer_meter),
        row["declared_mw"],
        row["required_mw"] if parties.kind == "CF" else None,
        payer,
        tuple(_offers(row, "i" if payer == parties.seller != parties.buyer else "r")),
    )


def _blocks(row: Row, offer: str) -> tuple[tuple[int, float, float], ...]:
    every = ((k, row[f"{offer}_mw_{k}"], row[f"{offer}_price_{k}"]) for k in BLOCKS[offer])
    return tuple(block for block in every if block[1])


def _offers(row: Row, paying_end: str) -> Iterator[Offer]:
    is_flexible = row["kind"] == "CNFFF"
    if row["pmax"] and (blocks := _blocks(row, "pmax")):
        yield Offer(paying_end, "transmission" if is_flexible else None, blocks)
    if row["flex"] and (blocks := _blocks(row, "flex")):
        if row["kind"] == "CF":
            yield Offer("i", "injection", blocks)
        elif is_flexible and (direction := fold(row["direction"] or "")) in _FLEXIBILITY:
            yield Offer(*_FLEXIBILITY[direction], blocks)
        else:
            yield Offer("i", None, blocks)


def _joined(known: list[Deal], more: list[Deal], counts: Counter[str]) -> list[Deal]:
    """Match two operators' contracts between the same parties, the most similar first."""

    def unlikeness(pair: tuple[int, int]) -> tuple[float, bool]:
        a, b = known[pair[0]], more[pair[1]]
        return abs(a.declared_mw - b.declared_mw), a.offers != b.offers

    twins: dict[int, int] = {}
    pairs = ((i, j) for i in range(len(known)) for j in range(len(more)))
    for i, j in sorted(pairs, key=unlikeness):
        if i not in twins and j not in twins.values():
            twins[i] = j
    deals = [_both(d, more[twins[i]], counts) if i in twins else d for i, d in enumerate(known)]
    deals += [deal for j, deal in enumerate(more) if j not in twins.values()]
    return sorted(deals, key=lambda deal: -deal.declared_mw)


def _both(a: Deal, b: Deal, counts: Counter[str]) -> Deal:
    declared = min(a.declared_mw, b.declared_mw)
    # The party that does not state the required energy leaves it at 0.
    stated = {mw for mw in (a.required_mw, b.required_mw) if mw}
    counts["unequal"] += a.declared_mw != b.declared_mw or len(stated) > 1
    payers = {a.payer, b.payer} - {None}
    return evolve(
        a,
        declared_mw=declared,
        required_mw=min(declared, *stated) if stated else a.required_mw,
        payer=payers.pop() if len(payers) == 1 else None,
        offers=distinct((*a.offers, *b.offers)),
    )
