"""A case with its data changed by `--data` and `--edit`, as a study opens and keeps it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from attrs import evolve, frozen

from merrules.bundles.procedure import Procedure, schemas_of
from merrules.kernel.errors import InputError
from merrules.kernel.text import Notice, tr
from merrules.studies.case.cases import CasePath, CasePaths, Inputs, OpenCase, as_list, open_case
from merrules.studies.case.edits import Edit, edited
from merrules.tables.read.sources import Source
from merrules.tables.table import Case
from merrules.tables.write.folder import scratch_folder
from merrules.tables.write.writer import append_csv

DATA = "--data "


@frozen
class Variation:
    """The changes to a case's data: the tables that `--data` replaces, and the edits.

    A part of the case carries each replacement beside its own table, under the change's name.
    """

    replaced: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()

    @property
    def names(self) -> list[str]:
        return [*(DATA + name for name in self.replaced), *(edit.text for edit in self.edits)]

    def case(self, part: Case, made: Collection[str]) -> Case:
        """The part with only these changes made."""
        own = {name: table for name, table in part.tables.items() if not name.startswith(DATA)}
        replacements = {name: part[DATA + name] for name in self.replaced if DATA + name in made}
        edits = [edit for edit in self.edits if edit.text in made]
        return edited(evolve(part, tables=own), replacements, edits)


@frozen
class Varied:
    """An open case as it was given (`base`), and with the tables of `--data` (`other`).

    `sources` are the files of the case with every change made.
    """

    base: OpenCase
    other: OpenCase
    variation: Variation
    sources: dict[str, Source]
    notices: list[Notice]

    @property
    def inputs(self) -> Inputs:
        """The case with every change made."""
        parts = (self.variation.case(part, self.variation.names) for part in self.parts())
        return Inputs(self.sources, parts, self.other.parts.notices)

    @property
    def data(self) -> Inputs:
        """The tables of `--data` before any edit, in the order of their paths."""
        names = sorted(self.variation.replaced, key=lambda name: self.other.sources[name].place)
        return evolve(self.other.inputs, sources={n: self.other.sources[n] for n in names})

    def parts(self) -> Iterator[Case]:
        if not self.variation.replaced:
            yield from self.base.parts
            return
        for part, other in zip(self.base.parts, self.other.parts, strict=True):
            further = {DATA + name: other[name] for name in self.variation.replaced}
            yield evolve(part, tables={**part.tables, **further})


@contextmanager
def open_varied(
    procedure: Procedure, case: CasePaths, data: Sequence[CasePath] = (), edits: Sequence[str] = ()
) -> Iterator[Varied]:
    parsed = tuple(Edit.parse(text, schemas_of(procedure)) for text in edits)
    if len({edit.text for edit in parsed}) < len(parsed):
        raise InputError(tr("An edit is given twice. Give it once, with the whole change."))
    with ExitStack() as stack:
        paths = as_list(case)
        base = other = stack.enter_context(open_case(procedure, paths))
        if data:
            other = stack.enter_context(open_case(procedure, [*paths, *data]))
        replaced = tuple(n for n, source in other.sources.items() if source.place >= len(paths))
        if data and not replaced:
            message = tr(
                "--data has no table that {procedure} reads. Check its names.",
                procedure=procedure.name,
            )
            raise InputError(message)
        moves_days = any(e.column == "date" and e.table in procedure.dated_by for e in parsed)
        if moves_days or other.parts.days != base.parts.days:
            raise InputError(
                tr("Both sides must have the same days. To try other rules' dates, use --versus.")
            )
        variation = Variation(replaced, parsed)
        varied = Varied(base, other, variation, dict(other.sources), caveats(procedure, parsed))
        if parsed:
            _refuse_idle_edits(varied)
            _write_edited(varied, stack.enter_context(scratch_folder()), len(paths) + len(data))
        yield varied


def caveats(procedure: Procedure, edits: Sequence[Edit]) -> list[Notice]:
    notices = []
    for edit in edits:
        if caveat := procedure.caveats.get(f"{edit.table}.{edit.column}"):
            message = tr("{edit}: {caveat}", edit=edit.text, caveat=caveat)
            notices.append(Notice("edit_has_little_effect", edit.text, message))
    return notices


def _refuse_idle_edits(varied: Varied) -> None:
    """Refuse an edit that changes nothing, once the changes before it have been made."""
    variation = varied.variation
    for count, edit in enumerate(variation.edits, len(variation.replaced)):
        earlier = variation.names[:count]
        edit.refuse_if_idle(variation.case(part, earlier) for part in varied.parts())


def _write_edited(varied: Varied, folder: Path, place: int) -> None:
    """Make files of the edited tables, so that a run's folder keeps them as they were run."""
    variation = varied.variation
    for count, part in enumerate(varied.parts()):
        whole = variation.case(part, variation.names)
        for name in {edit.table for edit in variation.edits}:
            table, file = whole[name], folder / f"{name}.csv"
            if count == 0 or table.schema.hourly:
                given = [column for column in table.schema.columns if table.has(column)]
                append_csv(table.frame.select(given), file)
            varied.sources[name] = Source(place, file, str(file), list)
