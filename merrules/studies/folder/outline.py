"""A procedure that a bundle brings, as plain data: enough to read its folder without its Python."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

import polars as pl
from attrs import asdict, astuple

from merrules.bundles.procedure import Procedure
from merrules.kernel.bundle import code
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.text import Text, tr
from merrules.tables.schema import Column, TableSchema
from merrules.tables.write.writer import WORKBOOK

Record = Mapping[str, Any]

INCOMPLETE = tr(
    "The folder's Python was not run, and may have more to tell. If you trust it, add --run-python."
)
_ROLES = ("inputs", "optional", "results")
_COMMON = ("positions", "summary", "surplus", "notices", "trace", "formula_values")
_TYPES = {"date": {"type": "string", "format": "date"}, "period": {"type": "integer"}}


def of_bundle(bundle: Bundle) -> dict[str, Any]:
    """The outline of each procedure that it brings. This runs its Python."""
    modules = map(code.execute, code.sources(bundle)) if bundle.procedures else ()
    found = (each for m in modules for each in vars(m).values() if isinstance(each, Procedure))
    return {each.name: _outline(each) for each in found if each.name in bundle.procedures}


def _outline(procedure: Procedure) -> Any:
    outline = {
        "title": astuple(procedure.title),
        "quantity": procedure.quantity,
        "figures": {name: _words(label) for name, label in procedure.figures.items()},
        "complete": not (procedure.subjects or procedure.charts or procedure.audits),
        **{role: [asdict(schema) for schema in getattr(procedure, role)] for role in _ROLES},
    }
    return json.loads(json.dumps(outline, default=str))


def _words(label: Text | str) -> tuple[str, ...]:
    return astuple(label) if isinstance(label, Text) else (label,)


def stand_in(folder: Path, record: Record, owner: Bundle) -> Procedure:
    """A procedure that cannot be run. Its `remark` is `INCOMPLETE` if the real one says more."""
    name = record["procedure"]
    bundles = (bundle for used in record["rulesets"] for bundle in used["bundles"])
    outlines = (b["procedures"][name] for b in bundles if name in b.get("procedures", ()))
    outline: Record = next(outlines, {})
    try:
        return _restored(name, outline)
    except (KeyError, TypeError, AttributeError):
        return _inferred(folder, record, owner.title)


def _restored(name: str, outline: Record) -> Procedure:
    return _procedure(
        name,
        title=Text(*outline["title"]),
        quantity=outline["quantity"],
        figures={figure: Text(*words) for figure, words in outline["figures"].items()},
        remark=Text("") if outline["complete"] else INCOMPLETE,
        **{role: [_schema(each) for each in outline[role]] for role in _ROLES},
    )


def _schema(table: Record) -> TableSchema:
    columns = {name: Column(**_fields(column)) for name, column in table["columns"].items()}
    fields: dict[str, Any] = _fields(table) | {"columns": columns}
    return TableSchema(**fields)


def _fields(entry: Record) -> dict[str, Any]:
    fields = {n: tuple(value) if isinstance(value, list) else value for n, value in entry.items()}
    return fields | {"description": Text(**entry["description"])}


def _inferred(folder: Path, record: Record, title: Text) -> Procedure:
    """Infer a procedure from the headings of its results, when the folder has no outline."""
    form, is_run = record["options"]["format"], record["kind"] == "run"
    names = [name for name in record["tables"] if is_run and name not in _COMMON]
    totals = _headings(folder, "positions" if is_run else "sweep", form)
    return _procedure(
        record["procedure"],
        title=title,
        quantity="mwh" if "mwh" in totals else "mw",
        remark=INCOMPLETE,
        inputs=(),
        results=[_of_headings(name, _headings(folder, name, form)) for name in names],
    )


def _of_headings(name: str, headings: list[str]) -> TableSchema:
    columns = {each: _TYPES.get(each, {"type": "string"}) for each in headings}
    return TableSchema.from_json({"title": name, "required": list(_TYPES), "properties": columns})


def _headings(folder: Path, name: str, form: str) -> list[str]:
    try:
        if form == "xlsx":
            import fastexcel

            sheet = fastexcel.read_excel(folder / WORKBOOK).load_sheet(name, n_rows=0)
            return [column.name for column in sheet.available_columns()]
        with (folder / f"{name}.{form}").open("rb") as file:
            first, second = file.readline(), file.readline()
        if form == "csv":
            return pl.read_csv(first, infer_schema=False).columns
        return list(json.loads(second.rstrip().rstrip(b",")))
    except Exception:  # Reading the table itself tells what is wrong with it.
        return []


def _procedure(name: str, **known: Any) -> Procedure:
    def run(*_: object) -> NoReturn:
        raise RuntimeError(f"An outline of {name} cannot be run.")

    return Procedure(name=name, run=run, hooks=(), dated_by=(), **known)
