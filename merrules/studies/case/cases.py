"""Opens a case for a procedure."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.bundles import registry
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.grid.files.readers import READERS
from merrules.kernel.errors import InputError, add_note, refuse
from merrules.kernel.text import Notice, Text, joined, tr
from merrules.studies.sampling.draw import Draw, Sampler
from merrules.tables.read.checked import Checked
from merrules.tables.read.listing import Listing
from merrules.tables.read.reading import Reading
from merrules.tables.read.sources import UNREAD, Source, find_tables
from merrules.tables.schema import TableSchema
from merrules.tables.table import Case
from merrules.tables.write.folder import scratch_folder
from merrules.tables.write.writer import append_csv

CasePath = str | Path | Mapping[str, pl.DataFrame] | Listing | Checked
CasePaths = CasePath | Sequence[CasePath]

_FRAMES = "frames-"


@frozen
class Inputs:
    """What a result folder keeps of a case: its files, parts and names, and what was noticed."""

    sources: Mapping[str, Source]
    parts: Iterable[Case]
    notices: Sequence[Notice]
    names: Sequence[str] = ()


@frozen
class OpenCase:
    parts: Reading
    sources: Mapping[str, Source]
    paths: Sequence[Path] = ()
    draw: Draw | None = None

    @property
    def inputs(self) -> Inputs:
        return Inputs(self.sources, self.parts, self.parts.notices, self.names)

    @property
    def names(self) -> list[str]:
        """What the user calls the case: each of its folders, and each file outside those."""
        found = []
        for source in sorted(self.sources.values(), key=lambda s: (s.place, s.file.name)):
            path = self.paths[source.place]
            found.append(path.resolve().name if path.is_dir() else source.file.name)
        return [name for name in dict.fromkeys(found) if not name.startswith(_FRAMES)]


def as_list(case: CasePaths) -> list[CasePath]:
    return [case] if isinstance(case, str | Path | Mapping | Listing | Checked) else list(case)


@contextmanager
def open_case(
    procedure: Procedure, case: CasePaths, sampler: Sampler | None = None
) -> Iterator[OpenCase]:
    """Read and check a case, or the days that are drawn. Its parts last until the block ends."""
    schemas = schemas_of(procedure)
    with scratch_folder() as scratch:
        given = [_as_path(item, scratch / f"{_FRAMES}{k}") for k, item in enumerate(as_list(case))]
        paths = [_place_of(item) for item in given]
        reading = Reading(procedure.span, procedure.dated_by, scratch)
        required = [schema.name for schema in procedure.inputs]
        sources = find_tables(given, schemas, READERS, reading.notices, required)
        unread = [notice.message for notice in reading.notices if notice.code in UNREAD]
        try:
            refuse(
                tr(
                    "{procedure} needs the table '{name}', which is not in {paths}. {how_to_supply}"
                ).filled(
                    procedure=Text(procedure.name, procedure.title.es),
                    name=schema.called,
                    paths=", ".join(map(str, paths)),
                    how_to_supply=_how_to_supply(schema),
                )
                for schema in procedure.inputs
                if schema.name not in sources
            )
            days = cache(partial(reading.find_days, sources, schemas))
            if (draw := sampler(days) if sampler else None) and not draw.is_exact:
                reading.only, reading.passed_over = frozenset(draw.weights), draw.left_of(days())
            reading.load(sources, schemas)
            yield OpenCase(reading, sources, paths, draw)
        except InputError as error:
            # A table under another name is often the cause.
            for message in unread:
                add_note(error, tr("Note: {message}", message=message))
            raise


def _how_to_supply(schema: TableSchema) -> Text:
    for maker in map(registry.built_in, registry.NAMES):
        if schema.name in {s.name for s in maker.results} - {s.name for s in maker.inputs}:
            return tr(
                "It is a result of {maker}: run that with --out, and give its folder too.",
                maker=maker.name,
            )
    columns = joined(column.called for column in schema.columns.values() if column.required)
    return tr("Add a sheet {name} or a file {name}.csv, with the columns {columns}.").filled(
        name=schema.called, columns=columns
    )


def _place_of(item: Path | Listing | Checked) -> Path:
    if isinstance(item, Listing):
        return item.path
    return item.folder if isinstance(item, Checked) else item


def _as_path(item: CasePath, folder: Path) -> Path | Listing | Checked:
    """Write data frames to files, so that they get the same checks and the same record."""
    if isinstance(item, Listing | Checked):
        return item
    if not isinstance(item, Mapping):
        return Path(item)
    folder.mkdir()
    for name, frame in item.items():
        append_csv(pl.DataFrame(frame), folder / f"{name}.csv")
    return folder
