"""The workbooks of a publication, and the three sheets of theirs that a case needs."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path, PurePosixPath
from typing import Any

import polars as pl
from attrs import frozen

from merrules.bundles.parties import COUNTRIES
from merrules.kernel.days import parse_day
from merrules.kernel.errors import Fault, InputError, gathering, refuse
from merrules.kernel.text import tr
from merrules.tables.formats import limits
from merrules.tables.formats.archive import open_zip
from merrules.tables.formats.workbook import Workbook, under_header
from merrules.tables.names import key
from merrules.tables.read.convert import convert
from merrules.tables.schema import TableSchema
from merrules.tables.table import ROW, Table

BLOCKS = range(1, 6)
SUFFIXES = (".zip", ".xlsx", ".xlsm", ".xml")
_FIGURE = re.compile(r"\s*[0-9][0-9.,]*\s*")


@frozen
class Book:
    """A workbook or an XML file, and the day and country that its name or its zip's gives."""

    label: str
    content: bytes
    day: date | None
    country: str | None

    @property
    def is_xml(self) -> bool:
        return self.label.lower().endswith(".xml")


def column(heading: str, kind: str = "string", **more: Any) -> dict[str, Any]:
    return {"type": kind, "description": f"EOR's {heading}", "x-es": {"names": [heading]}, **more}


def layout(name: str, columns: Mapping[str, Any], required: str) -> TableSchema:
    return TableSchema.from_json(
        {"title": name, "properties": columns, "required": required.split()}
    )


MW: dict[str, Any] = {"x-unit": "MW", "minimum": 0}
PRICE: dict[str, Any] = {"x-unit": "USD/MWh"}
_PLACE = {"period": column("periodo", "integer", minimum=0, maximum=24), "node": column("nodo")}
_OFFER = {
    **_PLACE,
    "agent": column("agente"),
    "meter": column("punto_medida"),
    "side": {
        **column("tipo_transaccion", enum=["i", "r"]),
        "x-es": {"names": ["tipo_transaccion"], "values": {"i": ["inyeccion"], "r": ["retiro"]}},
    },
    **{f"price_{k}": column(f"precio_ofertado_bloque_{k}", "number", **PRICE) for k in BLOCKS},
    **{f"mw_{k}": column(f"mw_ofertados_bloque_{k}", "number", **MW) for k in BLOCKS},
    "published_mw": column("mw_predespachados", "number", **{"x-unit": "MW"}),
}
_CONTRACT = {
    **_OFFER,
    "declared_mw": column("mw_energia_declarada", "number", default=0, **MW),
    "required_mw": column("mw_energia_requerida", "number", **MW),
    "code": column("codigo_contrato_firme"),
    "other_agent": column("agente_contraparte"),
    "other_meter": column("punto_medida_contraparte"),
    "kind": column("tipo_contrato", enum=["CF", "CNFFF", "CNFF"]),
    "offer_type": column("tipo_oferta"),
    "payer": column("responsable_transmision"),
    "reduced": column("reduccion_s_n_na"),
}
SHEETS = {
    "PEXANTE": layout(
        "PEXANTE", _PLACE | {"price": column("precio_exante", "number", **PRICE)}, "period node"
    ),
    "TOP": layout("TOP", _OFFER, "period node agent side"),
    "TCP": layout("TCP", _CONTRACT, "period node agent side kind"),
}
# These may have blank cells, but a sheet without them is not the one that this reader knows.
_NEEDED = {"PEXANTE": ["price"], "TOP": ["price_1", "mw_1"], "TCP": ["declared_mw"]}


def books(path: Path) -> list[Book]:
    """The workbooks in a file, which is one itself, or a zip of them, or a zip of such zips."""
    limits.check(path.stat().st_size, limits.ZIP_BYTES, tr("bytes for a publication"), str(path))
    return list(_Unpacking().books(path.read_bytes(), str(path), [path.name]))


class _Unpacking:
    """Unpacks nested zips. The size limits apply to all those inside one file together."""

    size = members = 0

    def books(self, content: bytes, label: str, names: list[str]) -> Iterator[Book]:
        if not names[0].lower().endswith(".zip"):
            days = (parse_day(d) for n in names for d in re.findall(r"(?<!\d)\d{8}(?!\d)", n))
            country = re.search(r"OSO00([1-6])", " ".join(names), re.IGNORECASE)
            day = next(filter(None, days), None)
            yield Book(label, content, day, COUNTRIES[country[1]] if country else None)
            return
        limits.check(
            len(names), limits.ZIP_DEPTH, tr("zips inside one another"), label, tr("Unpack it.")
        )
        with open_zip(content, label, "zip") as archive:
            self.size += sum(member.file_size for member in archive.infolist())
            self.members += len(archive.infolist())
            limits.check(
                self.size, limits.ZIP_BYTES, tr("bytes for a publication, unpacked"), label
            )
            limits.check(self.members, limits.ZIP_MEMBERS, tr("files inside"), label)
            inside = [
                (name, archive.read(member))
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if (name := PurePosixPath(member.filename).name).lower().endswith(SUFFIXES)
                and not name.startswith(("~$", "."))
            ]
        for name, inner in inside:
            yield from self.books(inner, f"{label}/{name}", [name, *names])


def read_sheets(book: Book) -> dict[str, Table | None]:
    """Each of `SHEETS`. It is None if the workbook lacks it, and has no rows if it is empty."""
    workbook = Workbook(book.content, book.label)
    found = {key(sheet): sheet for sheet in workbook.tables}
    if not any(key(name) in found for name in SHEETS):
        message = tr(
            "is neither EOR's predispatch publication nor a contract declaration: it has no sheet "
            "{sheets} or Declaración de contratos. A table of meters goes in --meters.",
            sheets=", ".join(SHEETS),
        )
        raise InputError(Fault(message, book.label))
    tables: dict[str, Table | None] = dict.fromkeys(SHEETS)
    faults: list[Fault] = []
    for name, schema in SHEETS.items():
        if key(name) in found:
            with gathering(faults):
                tables[name] = _read(workbook, found[key(name)], schema)
    refuse(faults)
    return tables


def _read(workbook: Workbook, sheet: str, schema: TableSchema) -> Table:
    # An empty sheet may keep its letterhead, but that has no rows of figures.
    text, numbers = workbook.cells(sheet)
    figures = (sum(bool(c and _FIGURE.fullmatch(c)) for c in row) for row in text.iter_rows())
    if not any(count > 1 for count in figures):
        return Table.absent(schema)
    label = workbook.where(sheet)
    (table,) = convert(lambda: [under_header(text, numbers, schema, label)], schema, label, [])
    refuse(
        Fault(
            tr("the column '{spanish}' is missing.", spanish=schema.columns[name].spanish[0]), label
        )
        for name in _NEEDED[schema.name]
        if not table.has(name)
    )
    refuse(
        fault
        for k in BLOCKS
        if f"mw_{k}" in schema.columns
        for fault in table.faults(
            (pl.col(f"mw_{k}") > 0) & pl.col(f"price_{k}").is_null(),
            f"price_{k}",
            tr("is blank, but the block offers {{mw_{k}}} MW. Give its price.", k=k),
        )
    )
    return table


def merged(tables: list[Table]) -> pl.DataFrame:
    """The rows of several workbooks. One may repeat a row, but another's copy of it is dropped."""
    frames = [table.frame.drop(ROW) for table in tables]
    repeat = pl.int_range(pl.len()).over(frames[0].columns).alias("_repeat")
    whole = pl.concat(frame.with_columns(repeat) for frame in frames)
    return whole.unique(maintain_order=True).drop("_repeat")
