"""A case with its data changed by `--data` and `--edit`, as a study opens and keeps it."""

import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from attrs import evolve, frozen

from merrules.kernel.errors import InputError
from merrules.kernel.text import Notice, tr
from merrules.studies.cases import CasePath, CasePaths, OpenCase, as_list, open_case
from merrules.studies.edits import Edit, edited
from merrules.studies.procedure import Procedure
from merrules.tables.schema import TableSchema
from merrules.tables.sources import Source
from merrules.tables.table import Case
from merrules.tables.write import append_csv

DATA = "--data "


@frozen
class Variation:
    """What changes. A part carries each table of `--data` under that change's name."""

    replaced: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()

    @property
    def names(self) -> list[str]:
        return [*(DATA + name for name in self.replaced), *(edit.text for edit in self.edits)]

    def case(self, part: Case, made: Collection[str]) -> Case:
        """The part with only these changes made."""
        plain = evolve(
            part, tables={n: t for n, t in part.tables.items() if not n.startswith(DATA)}
        )
        tables = {name: part[DATA + name] for name in self.replaced if DATA + name in made}
        return edited(plain, tables, (edit for edit in self.edits if edit.text in made))


@frozen
class Varied:
    """`sources` are those of the case with every change made, and `data` those of `--data`."""

    base: OpenCase
    other: OpenCase
    variation: Variation
    sources: dict[str, Source]
    notices: list[Notice]

    @property
    def data(self) -> list[Source]:
        return [self.other.sources[name] for name in self.variation.replaced]

    def parts(self) -> Iterator[Case]:
        if not self.variation.replaced:
            yield from self.base.parts
            return
        for part, other in zip(self.base.parts, self.other.parts, strict=True):
            further = {DATA + name: other[name] for name in self.variation.replaced}
            yield evolve(part, tables={**part.tables, **further})


def schemas_of(procedure: Procedure) -> dict[str, TableSchema]:
    return {schema.name: schema for schema in (*procedure.inputs, *procedure.optional)}


@contextmanager
def open_varied(
    procedure: Procedure, case: CasePaths, data: Sequence[CasePath] = (), edits: Sequence[str] = ()
) -> Iterator[Varied]:
    parsed = tuple(Edit.parse(text, schemas_of(procedure)) for text in edits)
    if len({edit.text for edit in parsed}) < len(parsed):
        raise InputError("An edit is given twice. Give it once, with the whole change.")
    with ExitStack() as stack:
        paths = as_list(case)
        base = other = stack.enter_context(open_case(procedure, paths))
        if data:
            other = stack.enter_context(open_case(procedure, [*paths, *data]))
        replaced = tuple(n for n, source in other.sources.items() if source.place >= len(paths))
        if data and not replaced:
            raise InputError(f"--data has no table that {procedure.name} reads. Check its names.")
        variation = Variation(replaced, parsed)
        varied = Varied(base, other, variation, dict(other.sources), caveats(procedure, parsed))
        if other.parts.days != base.parts.days or any(
            e.column == "date" and e.table in procedure.dated_by for e in parsed
        ):
            raise InputError(
                "Both sides must have the same days. To try other rules' dates, use --versus."
            )
        if parsed:
            scratch = stack.enter_context(
                tempfile.TemporaryDirectory(prefix="merrules-", ignore_cleanup_errors=True)
            )
            _write_edited(varied, Path(scratch), len(paths) + len(data))
        yield varied


def caveats(procedure: Procedure, edits: Sequence[Edit]) -> list[Notice]:
    return [
        Notice(
            "edit_has_little_effect",
            edit.text,
            tr("{edit}: {caveat}", edit=edit.text, caveat=caveat),
        )
        for edit in edits
        if (caveat := procedure.caveats.get(f"{edit.table}.{edit.column}"))
    ]


def _write_edited(varied: Varied, folder: Path, place: int) -> None:
    """A run's folder keeps the tables as they were run."""
    variation = varied.variation
    for k, edit in enumerate(variation.edits):
        earlier = variation.names[: len(variation.replaced) + k]
        edit.refuse_if_idle(variation.case(part, earlier) for part in varied.parts())
    for count, part in enumerate(varied.parts()):
        whole = variation.case(part, variation.names)
        for name in {edit.table for edit in variation.edits}:
            table, file = whole[name], folder / f"{name}.csv"
            if not count or table.schema.hourly:
                append_csv(
                    table.frame.select(c for c in table.schema.columns if table.has(c)), file
                )
            varied.sources[name] = Source(place, file, str(file), list)
