"""A result folder, read back: its record, its rules, its inputs and its tables."""

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path

import polars as pl
from attrs import evolve, field, frozen

from merrules.bundles.amended import find_procedure
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.kernel.bundle import code, schema
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import Text, tr
from merrules.studies.case.cases import CasePaths, OpenCase, open_case
from merrules.studies.folder import axes, further_data, outline, recipe, record, wording
from merrules.studies.folder.blocks import csv_blocks
from merrules.studies.sampling.draw import Draw
from merrules.tables.earlier_readers import reading_as
from merrules.tables.read.checked import Checked
from merrules.tables.read.listing import Listing
from merrules.tables.schema import TableSchema, table_schema
from merrules.tables.table import ROW, Case, dtypes
from merrules.tables.write.writer import read_back

_KEPT_BYTES = 2_000_000
# From a root or a drive, or through `..`, as any system would read it.
_OUTSIDE = re.compile(r"^[/\\]|^.:|(?:^|[/\\])\.\.(?:[/\\]|$)")
_A_DAY = TableSchema.from_json(
    {"title": "a_day", "properties": {"date": {"type": "string", "format": "date"}}}
)


@frozen(eq=False, slots=False)
class Stored:
    folder: Path
    record: record.Record
    _sheets: dict[str, pl.DataFrame] = field(init=False, factory=dict)
    _inputs: dict[str, pl.DataFrame] = field(init=False, factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "Stored":
        return cls(folder, _read_record(folder / record.FILE))

    @property
    def kind(self) -> str:
        return str(self.record["kind"])

    @property
    def release(self) -> str:
        """The release that the record says wrote it."""
        return str(self.record["versions"].get("merrules", ""))

    @cached_property
    def sides(self) -> tuple["Stored", ...]:
        """A trial's two runs. Anything else is its own one side."""
        if self.kind != "trial":
            return (self,)
        return Stored.open(self.folder / "baseline"), Stored.open(self.folder / "trial")

    @cached_property
    def selection(self) -> Selection:
        """The rules, from the folder's own copies of the bundles, whatever is installed now."""
        side = self.sides[-1]
        with reading_as(self.release):
            files, options = side.record["files"], side.record["options"]
            return recipe.restore(side.folder, files, options, Catalogue())

    @cached_property
    def baseline(self) -> Selection | None:
        """The rules that a study's changes are compared with. An older sweep has none."""
        if self.kind == "trial":
            return self.sides[0].selection
        described = self.record["options"].get("baseline")
        return recipe.narrowed(self.selection.catalogue, described) if described else None

    def option(self, name: str) -> Selection:
        """The rules of one of an assessment's options, without any scenario's parameters."""
        described = self.record["options"]["plan"]["options"][name]
        return recipe.narrowed(self.selection.catalogue, described)

    @cached_property
    def procedure(self) -> Procedure:
        """The procedure, or only its outline if a bundle brings it and its Python may not run."""
        name, side = self.record["procedure"], self.sides[-1]
        try:
            options = map(self.option, self.record["options"].get("plan", {}).get("options", ()))
            with reading_as(self.release):
                return find_procedure(name, *(each.selection for each in self.sides), *options)
        except code.NotAllowed:
            owner = next(b for b in side.selection.catalogue if name in b.procedures)
            return outline.stand_in(side.folder, side.record, owner)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {n: p for bundle in self.selection.catalogue for n, p in bundle.definitions.items()}

    @cached_property
    def weight(self) -> pl.Expr:
        """For how many days a dated row stands. That is 1, unless the results are an estimate."""
        if "sample" not in self.record:
            return pl.lit(1.0)
        weights = Draw.from_record(self.record["sample"]).weights
        return pl.col("date").replace_strict(weights, default=1.0, return_dtype=pl.Float64)

    @property
    def span(self) -> tuple[str, str]:
        """The case's first and last days. Rules may also be asked for on others."""
        if days := self.sides[-1].record.get("days"):
            return days[0], days[-1]
        used = self.sides[-1].record["rulesets"]
        firsts, lasts = ([each[key] for each in used] for key in ("first_date", "last_date"))
        return min(firsts, default=""), max(lasts, default="")

    @property
    def case(self) -> Sequence[Path | Listing]:
        """The copies of the input files, in the order in which they were given."""
        side = self.sides[-1]
        if side.checked:
            return side.checked.listings()
        names = sorted(set(side.record["inputs"].values()), key=lambda n: (int(n.split("/")[1]), n))
        return [side.folder / name for name in names]

    @property
    def checked(self) -> Checked | None:
        """The checked input tables, or those of a trial's `--data`. None before release 1.2.0."""
        index = self.record.get("checked")
        return Checked(self.folder, index) if index else None

    @property
    def further_data(self) -> dict[str, Checked]:
        """The tables of each `--data` of a sweep or an assessment, by its tag."""
        return further_data.stored(self.folder, self.record)

    def term(self, name: str) -> Text:
        """A cause or a reason, in the words of the rule that gave it."""
        return wording.term((used for side in self.sides for used in side.record["rulesets"]), name)

    def __contains__(self, name: str) -> bool:
        return name in self.record["tables"]

    def schema(self, name: str) -> TableSchema:
        if self.kind == "sweep":
            return axes.schema(name, self.record["options"]["vary"], self.parameters)
        own = self.procedure.results if self.kind == "run" else ()
        return next((found for found in own if found.name == name), None) or table_schema(name)

    def table(
        self, name: str, where: pl.Expr | bool = True, naming: Sequence[str] = ()
    ) -> pl.DataFrame:
        """A result table, or some of its rows."""
        return pl.concat(block.filter(where) for block in self.blocks(name, naming))

    def blocks(
        self, name: str, naming: Sequence[str] = (), needed: Collection[str] = ()
    ) -> Iterator[pl.DataFrame]:
        """A result table in pieces, so that a year's never has to fit in memory.

        If `naming` has any texts, rows with no such cell may be left out, to save parsing.
        So may the columns that are not `needed`, if any are.
        """
        schema, file = self.schema(name), self.folder / f"{name}.csv"
        try:
            if name not in self:
                yield pl.DataFrame(schema=dtypes(schema))
            elif self.record["options"]["format"] == "csv":
                yield from csv_blocks(file, schema, naming, needed)
            elif self.record["options"]["format"] == "xlsx":
                if name not in self._sheets:  # A sheet is slow to read, and verify asks often.
                    self._sheets[name] = read_back(self.folder, schema)
                yield self._sheets[name]
            else:
                yield read_back(self.folder, schema)
        except (OSError, pl.exceptions.PolarsError) as error:
            reason = getattr(error, "strerror", None) or str(error).splitlines()[0]
            message = tr(
                "its table {name} is not as merrules wrote it ({reason}). Restore it."
            ).filled(name=name, reason=reason)
            raise InputError(Fault(message, str(self.folder))) from None

    def input(
        self, name: str, where: pl.Expr | bool = True, columns: Sequence[str] = ()
    ) -> pl.DataFrame:
        """One input table with its defaults filled in, or some of its rows and columns."""
        schema, checked = schemas_of(self.procedure)[name], self.sides[-1].checked
        columns = columns or list(schema.columns)
        if not checked:
            return self._from_its_file(schema, where).select(columns)
        frames = checked.some(schema, where, columns) if name in checked.tables else ()
        return pl.concat([pl.DataFrame(schema=dtypes(schema)).select(columns), *frames])

    def _from_its_file(self, schema: TableSchema, where: pl.Expr | bool) -> pl.DataFrame:
        side, name = self.sides[-1], schema.name
        file = side.folder / side.record["inputs"].get(name, name)
        if schema.hourly and file.is_file() and file.stat().st_size > _KEPT_BYTES:
            return self._read_input(schema, where)
        if name not in self._inputs:
            self._inputs[name] = self._read_input(schema, True)
        return self._inputs[name].filter(where)

    def _read_input(self, schema: TableSchema, where: pl.Expr | bool) -> pl.DataFrame:
        side, procedure, name = self.sides[-1], self.procedure, schema.name
        frames = [pl.DataFrame(schema=dtypes(schema))]
        if copy := side.record["inputs"].get(name):
            # A case is handed out by its days, so a table that has none borrows one.
            dating = schema if schema.hourly else _A_DAY
            alone = evolve(procedure, inputs=(schema,), optional=(_A_DAY,), dated_by=(dating.name,))
            a_day = {_A_DAY.name: pl.DataFrame({"date": [self.span[0]]})}
            with self._opened(alone, [side.folder / copy, a_day]) as opened:
                frames += [part[name].frame.filter(where).drop(ROW) for part in opened.parts]
        return pl.concat(frames)

    @contextmanager
    def _opened(self, procedure: Procedure, paths: CasePaths) -> Iterator[OpenCase]:
        with ExitStack() as stack:
            with reading_as(self.release):
                opened = stack.enter_context(open_case(procedure, paths))
            yield opened

    def parts(self) -> Iterator[tuple[Case, Mapping[str, pl.DataFrame]]]:
        """Each part of a run's case, with the rows of the results that belong to it."""
        names = [schema.name for schema in self.procedure.results]
        dated = {n: _ByDate(self.blocks(n)) for n in names if self.schema(n).hourly}
        whole = {name: self.table(name) for name in names if name not in dated}
        with self._opened(self.procedure, self.sides[-1].checked or self.case) as opened:
            for case in opened.parts:
                yield case, whole | {n: rows.until(case.days[-1]) for n, rows in dated.items()}


class _ByDate:
    """Hands out the rows of a table that was written part by part."""

    def __init__(self, blocks: Iterator[pl.DataFrame]) -> None:
        self._blocks, self._held = blocks, next(blocks)

    def until(self, day: date) -> pl.DataFrame:
        pieces = [self._held]
        while not (pieces[-1]["date"] > day).any():
            if (more := next(self._blocks, None)) is None:
                break
            pieces.append(more)
        rows = pl.concat(pieces)
        self._held = rows.filter(pl.col("date") > day)
        return rows.filter(pl.col("date") <= day)


def _read_record(file: Path) -> record.Record:
    if not file.is_file():
        message = tr(
            "has no {file}. Give a folder that run, trial, sweep or assess wrote with --out.",
            file=record.FILE,
        )
        raise InputError(Fault(message, str(file.parent)))
    try:
        found: record.Record = json.loads(file.read_bytes())
    except ValueError as error:
        raise InputError(
            Fault(tr("is not JSON ({error}). Restore it.", error=error), str(file))
        ) from None
    version = found.get("format") if isinstance(found, dict) else None
    if isinstance(version, int) and version > record.FORMAT:
        message = tr(
            "format {version} is newer than this merrules reads. Upgrade merrules.", version=version
        )
        raise InputError(Fault(message, str(file)))
    for fault in schema.errors_in(found, "run"):
        message = tr("is damaged at {json_path}: {message}. Restore it.").filled(
            json_path=fault.json_path, message=fault.message[-200:]
        )
        raise InputError(Fault(message, str(file)))
    named = [*found["files"], *found.get("inputs", {}).values(), *found.get("tables", ())]
    indexes = [found.get("checked"), *found.get("data", {}).values()]
    for entry in (entry for index in indexes if index for entry in index["tables"].values()):
        named += [entry["input"], *entry["files"]]
    for name in named:
        if _OUTSIDE.search(name):
            raise InputError(
                Fault(tr("names {name}, outside its folder. Restore it.", name=name), str(file))
            )
    return found
