"""Invented workbooks in the layout of EOR's daily publication."""

import io
import zipfile

from table_forms import write_book

PLACE = ["Período", "Nodo"]
BLOCKS = [f"{what} Bloque {k}" for k in range(1, 6) for what in ("Precio Ofertado", "MW Ofertados")]
TOP = [*PLACE, "Agente", "Punto Medida", "Tipo Transacción", "MW Energía Requerida",
       "MW Energía Declarada", *BLOCKS, "Precio Exante", "MW Predespachados"]  # fmt: skip
TCP = [*TOP, "Código Contrato Firme", "Reducción (S/N/NA)", "Agente Contraparte",
       "Punto Medida Contraparte", "Tipo Contrato", "Tipo Oferta",
       "Responsable Transmisión"]  # fmt: skip


def offer(node, agent, side, *blocks, period=0, required=0, declared=0):
    """`blocks` are a price and its MW, in turn. The agent's metering point is named for it."""
    padded = [*blocks, *[0] * (10 - len(blocks))]
    return [period, node, agent, f"M{agent}", side, required, declared, *padded, 50, 0]


def end(
    node, agent, side, other, kind, declared, *blocks, code="N/A", type=None, payer="r", **more
):
    row = offer(node, agent, side, *blocks, declared=declared, **more)
    return [*row, code, "NA", other, f"M{other}", kind, type, payer]


def workbook(prices=(), offers=(), ends=()):
    def sheet(header, rows):
        letterhead = [
            [],
            [None, "ENTE OPERADOR REGIONAL"],
            [None, "Fecha:", "15/04/2025"],
            [],
            [],
            [],
            [],
        ]
        return [*letterhead, *([None, None, *row] for row in (header, *rows) if rows)]

    sheets = {
        "FLUJOS": [["other"]],
        "PEXANTE": sheet([*PLACE, "Precio Exante"], prices),
        "TOP": sheet(TOP, offers),
        "TCP": sheet(TCP, ends),
    }
    return write_book(io.BytesIO(), sheets).getvalue()


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def publication(folder, books, day="20250415"):
    """`books` are by the country's number."""
    stem = f"PUB004-PRE-{day}"
    inner = {
        f"{stem}-OSO00{n}.zip": zipped({f"{stem}-OSO00{n}-123456.xlsx": book})
        for n, book in books.items()
    }
    (folder / f"{stem}.zip").write_bytes(zipped(inner))
    return folder / f"{stem}.zip"
