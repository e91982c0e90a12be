"""What an imported case still lacks, and what was assumed in reading it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from merrules.grid.files.case import listed
from merrules.kernel.text import Text

PENDING = "pending"

OWNERS = Text(
    "owner, km and tie in branches.csv, if you will share out transmission income.",
    "owner, km y tie en branches.csv, si va a repartir los ingresos de transmisión.",
)
REGION = Text(
    "Any country's workbook that is missing: these files' names do not say whose they are.",
    "El libro de cualquier país que falte: los nombres de estos archivos no dicen de cuál son.",
)
_NEVER_PUBLISHED = (
    Text(
        "national: the national predispatches, and each meter's maximum generation and reserves. "
        "Without it no meter has generation, and contracts are cut for that. To skip that check "
        "instead, remove the column meter from contracts.csv.",
        "national: los predespachos nacionales, y la generación máxima y las reservas de cada "
        "punto de medida. Sin ella ningún punto tiene generación, y por eso se cortan los "
        "contratos. Para omitir esa verificación, quite la columna meter de contracts.csv.",
    ),
    Text(
        "transfer_limits and outages for the day.",
        "transfer_limits y outages: los límites de transferencia y las indisponibilidades del día.",
    ),
    Text(
        "guarantees and rights, if their checks and refunds are to apply.",
        "guarantees y rights, si han de aplicarse sus verificaciones y reintegros.",
    ),
    Text(
        "seller_commits, buyer_commits and right in contracts.csv. Without them, nobody commits.",
        "seller_commits, buyer_commits y right en contracts.csv. Sin ellas, nadie consigna.",
    ),
)
_COUNTED = {
    "one_end": Text(
        "Contract rows with only one end published: {:,}. The other end's node is that of its "
        "metering point, and any offer made there is missing.",
        "Filas de contratos con un solo extremo publicado: {:,}. El nodo del otro es el de su "
        "punto de medida, y falta cualquier oferta hecha allí.",
    ),
    "unequal": Text(
        "Contract rows whose two ends declare different energy: {:,}. The lesser was taken.",
        "Filas de contratos cuyos extremos declaran distinta energía: {:,}. Se tomó la menor.",
    ),
    "no_payer": Text(
        "Contract rows that do not make clear who pays for transmission: {:,}. The buyer will.",
        "Filas de contratos que no aclaran quién paga la transmisión: {:,}. Pagará el comprador.",
    ),
}
_UNTRIED = Text(
    "This reader follows a description of EOR's layout, and has not met a real file. Check some "
    "rows against the workbooks.",
    "Este lector sigue una descripción del formato del EOR y no se ha probado con un archivo real. "
    "Coteje algunas filas con los libros.",
)


def to_supply(rows: Counter[str], used: set[str], network: set[str] | None) -> Iterator[Text]:
    if network is None:
        yield Text(
            f"The network (nodes and branches, or a .raw), with the {len(used):,} nodes that the "
            "offers and contracts use. The case cannot run without it.",
            f"La red (nodes y branches, o un .raw), con los {len(used):,} nodos que usan las "
            "ofertas y los contratos. Sin ella el caso no se puede ejecutar.",
        )
    elif names := listed(sorted(used - network)):
        yield Text(
            f"These nodes, which are used but are not in the network: {names}.",
            f"Estos nodos, que se usan pero no están en la red: {names}.",
        )
    if count := rows[file := f"{PENDING}/contracts.csv"]:
        yield Text(
            f"The other end of each contract in {file} (rows: {count:,}). Then move the rows to "
            "contracts.csv: until then they are left out.",
            f"El otro extremo de cada contrato de {file} (filas: {count:,}). Después pase las "
            "filas a contracts.csv: hasta entonces quedan fuera.",
        )
    if count := rows[file := f"{PENDING}/offers.csv"]:
        yield Text(
            f"The side or the contract of each offer in {file} (rows: {count:,}). Then move the "
            "rows to offers.csv: until then they are left out.",
            f"El lado o el contrato de cada oferta de {file} (filas: {count:,}). Después pase las "
            "filas a offers.csv: hasta entonces quedan fuera.",
        )
    yield from _NEVER_PUBLISHED


def notes(counts: Counter[str]) -> Iterator[Text]:
    for name, text in _COUNTED.items():
        if counts[name]:
            yield Text(text.en.format(counts[name]), text.es.format(counts[name]))
    yield _UNTRIED


def countries(day: date, absent: Sequence[str]) -> Text:
    names = ", ".join(absent)
    return Text(f"The workbooks of {names} for {day}.", f"Los libros de {names} del {day}.")


def no_sheet(sheet: str) -> Text:
    return Text(f"This sheet is missing: {sheet}.", f"Falta esta hoja: {sheet}.")
