"""A case with its data changed by `--data` and `--edit`, as a study opens and keeps it."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

from attrs import Factory, evolve, frozen

from merrules.bundles.procedure import Procedure, schemas_of
from merrules.kernel import progress
from merrules.kernel.errors import InputError
from merrules.kernel.text import Notice, tr
from merrules.studies.case.cases import CasePath, CasePaths, Inputs, OpenCase, as_list, open_case
from merrules.studies.case.edits import Edit, edited
from merrules.studies.sampling.draw import Sampler
from merrules.tables.read.convert import CellsError
from merrules.tables.read.reading import tables_of
from merrules.tables.read.sources import Source
from merrules.tables.table import Case, Table
from merrules.tables.write.folder import scratch_folder
from merrules.tables.write.writer import append_csv

DATA = "--data "


@frozen
class Variation:
    """The changes to a case's data: the tables that `--data` replaces, and the edits.

    A part of the case carries each replacement beside its own table. `tag` tells those of one
    variation from those of another.
    """

    replaced: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()
    tag: str = ""

    @property
    def names(self) -> list[str]:
        return [*(DATA + name for name in self.replaced), *(edit.text for edit in self.edits)]

    @property
    def carried(self) -> dict[str, str]:
        """The name under which a part carries each replacement."""
        return {name: f"{DATA}{self.tag}/{name}" for name in self.replaced}

    def only(self, made: Collection[str]) -> "Variation":
        """Those of the changes that `made` names."""
        replaced = tuple(name for name in self.replaced if DATA + name in made)
        edits = tuple(edit for edit in self.edits if edit.text in made)
        return Variation(replaced, edits, self.tag if replaced else "")

    def case(self, part: Case) -> Case:
        """The part with these changes made. Its defaults still come from the part as it was."""
        replacements = {name: part[carried] for name, carried in self.carried.items()}
        return edited(needed_by((), part), replacements, self.edits)

    def as_the_case(self, part: Case) -> Case:
        """The part as if it had been given with these changes. It carries what it did."""
        return Case({**part.tables, **self.case(part).tables}, part.days)


UNCHANGED = Variation()


def needed_by(variations: Iterable[Variation], part: Case) -> Case:
    """A part without the replacements that it carries for other variations than these."""
    wanted = {name for variation in variations for name in variation.carried.values()}
    tables = {n: t for n, t in part.tables.items() if n in wanted or not n.startswith(DATA)}
    return evolve(part, tables=tables)


@frozen
class Varied:
    """An open case as it was given (`base`), and with the tables of `--data` (`other`).

    `paths` are those of `other`. The changes come after those of the case that they are `over`.
    `sources` are the files of the case with every change made.
    """

    procedure: Procedure
    paths: list[CasePath]
    base: OpenCase
    other: OpenCase
    sources: dict[str, Source]
    variation: Variation = UNCHANGED
    over: "Varied | None" = None
    _not_drawn: list[Notice] = Factory(list)

    @property
    def notices(self) -> list[Notice]:
        return [*caveats(self.procedure, self.variation.edits), *self._not_drawn]

    @property
    def inputs(self) -> Inputs:
        """The case with every change made."""
        return Inputs(self.sources, self.changed(), self.other.parts.notices, self.other.names)

    @property
    def data(self) -> Inputs:
        """The tables of `--data` before any edit, in the order of their paths."""
        names = sorted(self.variation.replaced, key=lambda name: self.other.sources[name].place)
        return evolve(self.other.inputs, sources={n: self.other.sources[n] for n in names})

    def parts(self) -> Iterator[Case]:
        """The parts before these changes, each carrying the replacements."""
        if not self.over:
            return carrying(self.base, [self])
        return map(self.over.variation.as_the_case, carrying(self.base, [self.over, self]))

    def changed(self) -> Iterator[Case]:
        return map(self.variation.case, self.parts())

    def refuse_if_idle(self, edit: Edit, parts: Iterable[Case]) -> None:
        """Refuse an edit that reaches no cell. If it misses only the days drawn, give a notice."""
        try:
            edit.refuse_if_idle(parts)
        except InputError:
            schema, source = schemas_of(self.procedure)[edit.table], self.sources.get(edit.table)
            if not (self.base.parts.passed_over and schema.hourly and source):
                raise
            if not source.checked:  # Checked tables are a replay's, which has no other days.
                tables = tables_of(source, schema, [])
                with suppress(CellsError):
                    edit.refuse_if_idle(Case({edit.table: table}, ()) for table in tables)
            message = tr(
                "{edit} changes none of the days that were drawn, so the estimate misses all of "
                "its effect. Run the study without a sample.",
                edit=edit.text,
            )
            self._not_drawn.append(Notice("edit_not_drawn", edit.text, message))

    def check(self) -> None:
        """Make the edits on every part, so that none can fail once the work has begun."""
        for _ in self.changed() if self.variation.edits else ():
            pass


def carrying(case: OpenCase, varied: Sequence[Varied]) -> Iterator[Case]:
    """The parts of a case, each with the replacements that these variations of it have."""
    bringing = [each for each in varied if each.variation.replaced]
    others = [iter(each.other.parts) for each in bringing]
    for part in case.parts:
        further: dict[str, Table] = {}
        for each, other in zip(bringing, map(next, others), strict=True):
            further |= {carried: other[name] for name, carried in each.variation.carried.items()}
        yield evolve(part, tables={**part.tables, **further})


@contextmanager
def open_varied(
    procedure: Procedure,
    case: CasePaths,
    data: Sequence[CasePath] = (),
    edits: Sequence[str] = (),
    sampler: Sampler | None = None,
) -> Iterator[Varied]:
    """Open a case with these changes. The edited tables are made into files too."""
    parsed, paths = parse_edits(procedure, edits), as_list(case)
    progress.begin(tr("Reading the case"))
    with ExitStack() as stack:
        base = stack.enter_context(open_case(procedure, paths, sampler))
        plain = Varied(procedure, paths, base, base, dict(base.sources))
        varied = stack.enter_context(further(plain, data, parsed, "1"))
        if parsed:
            _write_edited(varied, stack.enter_context(scratch_folder()), len(varied.paths))
        yield varied


def parse_edits(procedure: Procedure, edits: Sequence[str]) -> tuple[Edit, ...]:
    parsed = tuple(Edit.asked(text, schemas_of(procedure)) for text in edits)
    if len({edit.text for edit in parsed}) < len(parsed):
        raise InputError(tr("An edit is given twice. Give it once, with the whole change."))
    return parsed


@contextmanager
def further(
    over: Varied, data: Sequence[CasePath], edits: tuple[Edit, ...], tag: str
) -> Iterator[Varied]:
    """A case with further changes: an option in a scenario, or the scenario itself."""
    procedure, base, paths = over.procedure, over.base, [*over.paths, *data]
    same_days = (lambda _: draw) if (draw := base.draw) else None
    with open_case(procedure, paths, same_days) if data else nullcontext(over.other) as other:
        given = len(over.paths)
        replaced = tuple(n for n, source in other.sources.items() if source.place >= given)
        if data and not replaced:
            message = tr(
                "--data has no table that {procedure} reads. Check its names.",
                procedure=procedure.name,
            )
            raise InputError(message)
        moves_days = any(e.column == "date" and e.table in procedure.dated_by for e in edits)
        if moves_days or other.parts.days != base.parts.days:
            raise InputError(
                tr("Both sides must have the same days. To try other rules' dates, use --versus.")
            )
        if data:
            other.parts.keep_only(replaced)
        variation = Variation(replaced, edits, tag if replaced else "")
        under = over if over.variation.names else None
        varied = Varied(procedure, paths, base, other, dict(other.sources), variation, under)
        _refuse_idle_edits(varied)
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
        varied.refuse_if_idle(
            edit, map(variation.only(variation.names[:count]).case, varied.parts())
        )


def _write_edited(varied: Varied, folder: Path, place: int) -> None:
    """Make files of the edited tables, so that a run's folder keeps them as they were run."""
    for count, whole in enumerate(varied.changed()):
        for name in {edit.table for edit in varied.variation.edits}:
            table, file = whole[name], folder / f"{name}.csv"
            if count == 0 or table.schema.hourly:
                given = [column for column in table.schema.columns if table.has(column)]
                append_csv(table.frame.select(given), file)
            varied.sources[name] = Source(place, file, str(file), list)
