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
from merrules.kernel.hooks.model import Hook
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
    in_python = (procedure.months, procedure.effects, procedure.example, procedure.charts)
    outline = {
        "title": astuple(procedure.title),
        "dated_by": procedure.dated_by,
        "not_headlines": procedure.not_headlines,
        "directions": [astuple(word) for word in procedure.directions],
        "hooks": {hook.name: _words(hook.title) for hook in procedure.hooks},
        "quantity": procedure.quantity,
        "figures": {name: _words(label) for name, label in procedure.figures.items()},
        "complete": not (procedure.subjects or procedure.audits or any(in_python)),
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
        dated_by=tuple(outline.get("dated_by", ())),
        not_headlines=tuple(outline.get("not_headlines", ())),
        directions=tuple(Text(*words) for words in outline.get("directions", ())),
        hooks=tuple(_hook(*titled) for titled in outline.get("hooks", {}).items()),
        figures={figure: Text(*words) for figure, words in outline["figures"].items()},
        remark=Text("") if outline["complete"] else INCOMPLETE,
        **{role: [_schema(each) for each in outline[role]] for role in _ROLES},
    )


def _hook(name: str, title: list[str]) -> Hook[..., Any]:
    return Hook(name, _not_to_be_run, many=False, gives="", arguments=(), title=Text(*title))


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
    fields: dict[str, Any] = {"hooks": (), "dated_by": ()} | known
    return Procedure(name=name, run=_not_to_be_run, **fields)


def _not_to_be_run(*_: object) -> NoReturn:
    raise RuntimeError("The outline of a procedure cannot be run.")
