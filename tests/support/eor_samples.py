"""Invented files in the layouts of EOR's daily publication and of its contract declaration."""

import io
import zipfile
from xml.etree import ElementTree

from table_forms import write_book

PLACE = ["Período", "Nodo"]
BLOCKS = [f"{what} Bloque {k}" for k in range(1, 6) for what in ("Precio Ofertado", "MW Ofertados")]
TOP = [*PLACE, "Agente", "Punto Medida", "Tipo Transacción", "MW Energía Requerida",
       "MW Energía Declarada", *BLOCKS, "Precio Exante", "MW Predespachados"]  # fmt: skip
TCP = [*TOP, "Código Contrato Firme", "Reducción (S/N/NA)", "Agente Contraparte",
       "Punto Medida Contraparte", "Tipo Contrato", "Tipo Oferta",
       "Responsable Transmisión"]  # fmt: skip


def offer(node, agent, side, *blocks, period=0, required=0, declared=0, mw=0):
    """`blocks` are a price and its MW, in turn. The agent's metering point is named for it."""
    padded = [*blocks, *[0] * (10 - len(blocks))]
    return [period, node, agent, f"M{agent}", side, required, declared, *padded, 50, mw]


def end(
    node, agent, side, other, kind, declared, *blocks, code="N/A", type=None, payer="r",
    reduced="NA", **more,
):  # fmt: skip
    row = offer(node, agent, side, *blocks, declared=declared, **more)
    return [*row, code, reduced, other, f"M{other}", kind, type, payer]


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


def _blocks(count):
    return [f"{what}{k}" for k in range(1, count + 1) for what in ("MW_Bloque", "Precio")]


DECLARED = ["Agente_i", "Punto_Med_i", "Agente_r", "Punto_Med_r", "Periodo_Inicio", "Periodo_Fin",
            "Tipo_Contrato", "Codigo Contrato Firme", "Titular DT", "Responsable_Transmision",
            "Energia_Declarada MW", "Energia_Requerida MW", "Oferta de PMAX", *_blocks(5),
            "Oferta de FLEX", "Tipo_Oferta_Flexibilidad", *_blocks(2)]  # fmt: skip


def declared(seller, buyer, kind, mw, *, hours=(0, 0), code=None, payer="r", required=None,
             pmax=(), flex=(None,)):  # fmt: skip
    """`pmax` has MW and their price, in turn. `flex` has its direction before those."""
    return [seller, f"M{seller}", buyer, f"M{buyer}", *hours, kind, code, None, payer, mw, required,
            "si" if pmax else "no", *pmax, *[0] * (10 - len(pmax)),
            "si" if flex[1:] else None, *flex, *[0] * (5 - len(flex))]  # fmt: skip


def declaration(path, rows, operator="OS-GT", day="15/04/2025", header=DECLARED):
    """A workbook, or XML if `path` ends so."""
    if path.suffix != ".xml":
        top = [["EOR"], [], [], ["Operador", operator], ["Fecha", day], [], header]
        sheets = {"Listas": [["si"]], "Declaración de contratos": [*top, *rows]}
        path.write_bytes(write_book(io.BytesIO(), sheets).getvalue())
        return path
    root = ElementTree.Element("DeclaracionDeContratos", xmlns="http://example.org/contratos")
    ElementTree.SubElement(root, "Operador").text = operator
    ElementTree.SubElement(root, "Fecha").text = day
    for row in rows:
        parent = contract = ElementTree.SubElement(root, "Declaracion")
        for heading, cell in zip(header, row, strict=True):
            tag = heading.replace(" ", "").replace("_", "")
            if tag.startswith("Ofertade"):
                parent = ElementTree.SubElement(contract, tag, Existe=cell or "")
            elif cell is not None:
                ElementTree.SubElement(parent, tag).text = str(cell)
    path.write_bytes(ElementTree.tostring(root, "iso-8859-1"))
    return path
