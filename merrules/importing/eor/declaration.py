"""An operator's declaration of a day's contracts, as a workbook or as XML."""

import codecs
import re
from collections.abc import Iterator, Sequence
from datetime import date
from xml.etree.ElementTree import Element, ParseError

import polars as pl
from attrs import frozen
from defusedxml import DefusedXmlException, ElementTree

from merrules.importing.eor.deals import code_of
from merrules.importing.eor.publication import MW, PRICE, Book, column, layout
from merrules.kernel.days import parse_day
from merrules.kernel.errors import Fault, InputError, refuse
from merrules.kernel.text import Text, tr
from merrules.tables.formats.cells import Cells, numbered
from merrules.tables.formats.workbook import Workbook
from merrules.tables.names import fold
from merrules.tables.read.convert import convert
from merrules.tables.table import ROW, Table

BLOCKS = {"pmax": range(1, 6), "flex": range(1, 3)}
_NAME = "declaraciondecontratos"
_HEADER_ROW = 7
_HOUR = {"minimum": 0, "maximum": 23}


def _blocks(offer: str) -> dict[str, dict[str, object]]:
    """Name the block columns. Both offers use the same headings, so each gets its offer's name."""
    return {
        f"{offer}_{part}_{k}": column(f"{offer.upper()} {heading}{k}", "number", **unit)
        for k in BLOCKS[offer]
        for part, heading, unit in (("mw", "MW_Bloque", MW), ("price", "Precio", PRICE))
    }


# In the order of the sheet's columns.
_COLUMNS = {
    "seller": column("Agente_i"),
    "seller_meter": column("Punto_Med_i"),
    "buyer": column("Agente_r"),
    "buyer_meter": column("Punto_Med_r"),
    "first_period": column("Periodo_Inicio", "integer", **_HOUR),
    "last_period": column("Periodo_Fin", "integer", **_HOUR),
    "kind": column("Tipo_Contrato", enum=["CF", "CNFFF", "CNFF"]),
    "code": column("Codigo Contrato Firme"),
    "holder": column("Titular DT"),
    "payer": column("Responsable_Transmision"),
    "declared_mw": column("Energia_Declarada MW", "number", default=0, **MW),
    "required_mw": column("Energia_Requerida MW", "number", default=0, **MW),
    "pmax": column("Oferta de PMAX", "boolean", default=False),
    **_blocks("pmax"),
    "flex": column("Oferta de FLEX", "boolean", default=False),
    "direction": column("Tipo_Oferta_Flexibilidad"),
    **_blocks("flex"),
}
_SCHEMA = layout(
    "declaration", _COLUMNS, "seller seller_meter buyer buyer_meter first_period last_period kind"
)
_HEADINGS = tuple(each.spanish[0] for each in _SCHEMA.columns.values())


@frozen(eq=False)
class Declaration:
    operator: str
    day: date
    table: Table
    notes: Sequence[Text]


@frozen(eq=False)
class _Form:
    """What either form of the file says, as text. `day_at` is where it keeps its day."""

    operator: str | None
    day: str | None
    day_at: str
    cells: Cells
    label: str
    unknown: Sequence[str] = ()


def _bare(name: str | None) -> str:
    """A heading or a tag, without its namespace, accents, spaces and underscores."""
    return re.sub(r"[\W_]", "", fold((name or "").rpartition("}")[2]))


_PLACES = {_bare(heading): at for at, heading in enumerate(_HEADINGS)}


def is_declaration(book: Book) -> bool:
    if book.is_xml:
        return _NAME in _decoded(book.content).lower()
    return _NAME in map(_bare, Workbook(book.content, book.label).tables)


def read_declaration(book: Book, given: date | None) -> Declaration:
    form = _of_xml(book) if book.is_xml else _of_workbook(book)
    day, notes = _day(form, book.day, given), []
    (table,) = convert(lambda: [form.cells], _SCHEMA, form.label, [])
    refuse(_faults(table))
    if book.day and book.day != day:
        message = tr("{file} is named for {named}, but declares {day}, which was taken.")
        notes.append(message.filled(file=book.label, named=book.day, day=day))
    if tags := ", ".join(form.unknown):
        message = tr("These tags of {file} are unknown, and were not read: {tags}.")
        notes.append(message.filled(file=book.label, tags=tags))
    return Declaration((form.operator or "").strip(), day, table, notes)


def _day(form: _Form, named: date | None, given: date | None) -> date:
    written = (form.day or "").strip()
    day = parse_day(written) if written else named or given
    if not day:
        problem = tr("'{written}' is not a date", written=written) if written else tr("is blank")
        message = tr(
            "{day_at}: {problem}. Write the day as 15/04/2025.", day_at=form.day_at, problem=problem
        )
        raise InputError(Fault(message, form.label))
    if given and day != given:
        message = tr("is of {day}, not of {given}. Leave out --date.", day=day, given=given)
        raise InputError(Fault(message, form.label))
    return day


def _of_workbook(book: Book) -> _Form:
    workbook = Workbook(book.content, book.label)
    sheet = next(name for name in workbook.tables if _bare(name) == _NAME)
    label, found = workbook.where(sheet), workbook.cells(sheet)
    text, numbers = _by_place(found[0], pl.String()), _by_place(found[1], pl.Float64())
    header = text.row(_HEADER_ROW - 1) if len(text) >= _HEADER_ROW else ()
    # The columns are read by position, so the headings serve only to show that nothing has moved.
    places = {at: _PLACES[_bare(cell)] for at, cell in enumerate(header) if _bare(cell) in _PLACES}
    moved = [_HEADINGS[usual] for at, usual in places.items() if at != usual]
    if moved or not places:
        problem = (
            tr("has '{moved}' out of its place", moved=moved[0])
            if moved
            else tr("does not have the headings")
        )
        message = tr(
            "row {header_row} {problem}. A declaration has its {count} columns from {headings} in "
            "A{header_row} on. Undo any added or removed row or column."
        ).filled(
            header_row=_HEADER_ROW, problem=problem, count=len(_HEADINGS), headings=_HEADINGS[0]
        )
        raise InputError(Fault(message, label))
    body = numbered(text.slice(_HEADER_ROW), _HEADER_ROW + 1)
    # The form's unused rows may come filled with 0 and no.
    cell = pl.exclude(ROW).str.strip_chars().str.to_lowercase()
    is_used = body.select(pl.any_horizontal(~cell.fill_null("").is_in(["", "0", "no"]))).to_series()
    cells = Cells(
        _HEADINGS, body.filter(is_used), False, numbers.slice(_HEADER_ROW).filter(is_used)
    )
    return _Form(text[3, 1], text[4, 1], "B5", cells, label)


def _by_place(frame: pl.DataFrame, kind: pl.DataType) -> pl.DataFrame:
    """Key a sheet's cells by position, since empty columns are missing from what is read."""
    places = [str(at) for at in range(len(_HEADINGS))]
    empty = (pl.lit(None, kind).alias(at) for at in places if at not in frame.columns)
    return frame.with_columns(empty).select(places)


def _decoded(content: bytes) -> str:
    """Decode an XML file by its bytes. Editors change the encoding, but not the declaration."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("iso-8859-1")


def _of_xml(book: Book) -> _Form:
    try:
        root = ElementTree.fromstring(_decoded(book.content).lstrip(), forbid_dtd=True)
    except ParseError as error:
        message = tr(
            "is not well-formed XML ({error}). Mend it there, or export it again.", error=error
        )
        raise InputError(Fault(message, book.label)) from None
    except DefusedXmlException:
        message = tr("has a DOCTYPE or entities, which are never read. Remove them.")
        raise InputError(Fault(message, book.label)) from None
    if _bare(root.tag) != _NAME:
        raise InputError(Fault(tr("its root is not DeclaracionDeContratos."), book.label))
    head: dict[str, str | None] = {}
    rows: list[list[str | None]] = []
    unknown: dict[str, None] = {}
    for child in root:
        if (tag := _bare(child.tag)) == "declaracion":
            rows.append(_row(child, unknown, f"{book.label}, Declaracion {len(rows) + 1}"))
        elif tag in ("operador", "fecha"):
            head[tag] = child.text
        else:
            unknown[child.tag.rpartition("}")[2]] = None
    frame = pl.DataFrame(rows, dict.fromkeys(_HEADINGS, pl.String), orient="row")
    cells = Cells(_HEADINGS, numbered(frame, 1))
    return _Form(head.get("operador"), head.get("fecha"), "Fecha", cells, book.label, [*unknown])


def _row(declared: Element, unknown: dict[str, None], label: str) -> list[str | None]:
    cells: dict[int, str | None] = {}
    for name, element, text in _fields(declared):
        if (at := _PLACES.get(name)) is None:
            unknown[element.tag.rpartition("}")[2]] = None
        elif at in cells:
            raise InputError(
                Fault(tr("has '{headings}' twice. Keep one.", headings=_HEADINGS[at]), label)
            )
        else:
            cells[at] = text
    return [cells.get(at) for at in range(len(_HEADINGS))]


def _fields(declared: Element) -> Iterator[tuple[str, Element, str | None]]:
    for element in declared:
        name = _bare(element.tag)
        if (offer := name.removeprefix("ofertade")) not in BLOCKS:
            yield name, element, element.text
            continue
        yield name, element, {_bare(k): v for k, v in element.attrib.items()}.get("existe")
        for child in element:
            own = offer + _bare(child.tag)
            yield own if own in _PLACES else _bare(child.tag), child, child.text


def _faults(table: Table) -> Iterator[Fault]:
    is_firm = pl.col("kind") == "CF"
    has_code = pl.Series([bool(code_of(code)) for code in table.frame["code"]], dtype=pl.Boolean)
    yield from table.faults(is_firm & ~has_code, "code", tr("a CF needs its code. Fill it in."))
    message = tr("{last_period} is before the first period, {first_period}. Swap them.")
    yield from table.faults(pl.col("last_period") < pl.col("first_period"), "last_period", message)
    message = tr(
        "'{code}' requires {required_mw} MW but declares {declared_mw}. Require no more than "
        "is declared."
    )
    yield from table.faults(
        is_firm & (pl.col("required_mw") > pl.col("declared_mw")), "required_mw", message
    )
    for offer, blocks in BLOCKS.items():
        for k in blocks:
            yield from table.faults(
                pl.col(offer)
                & (pl.col(f"{offer}_mw_{k}") > 0)
                & pl.col(f"{offer}_price_{k}").is_null(),
                f"{offer}_price_{k}",
                tr(
                    "is blank, but the block offers {{{offer}_mw_{k}}} MW. Give its price.",
                    offer=offer,
                    k=k,
                ),
            )
