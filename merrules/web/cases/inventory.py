"""What each file of a case holds, which table each piece is used as, and what is still in doubt."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from attrs import evolve, frozen

from merrules.bundles import declared, registry
from merrules.bundles.choose import choose
from merrules.bundles.loading import load
from merrules.bundles.procedure import Procedure, schemas_of
from merrules.grid.files.readers import READERS
from merrules.importing.eor import meters
from merrules.kernel.errors import Fault, InputError, gathering
from merrules.kernel.text import Text, tr
from merrules.tables.names import near_miss
from merrules.tables.read.pieces import pieces_of, stem_of
from merrules.tables.read.recognition import is_built_in, is_note, table_named, tables_like
from merrules.tables.schema import TableSchema
from merrules.web.cases import eor
from merrules.web.workspace import Case, Stamp, Workspace, stamp

# Stands for a file's name in the items that were imported from EOR's files.
IMPORTED = "EOR"

# How an item got its table: by its name, its columns or the user's word. Or why it has none: it is
# a template's empty sheet, the user left it out, it is another procedure's, or nobody knows.
Why = Literal["name", "columns", "said", "empty", "left_out", "other", "unknown", "doubtful"]
_TELLING = ("name", "columns", "said", "empty")


@frozen
class Item:
    """One piece of a case's file. `like` are the tables that its name or its columns suggest.

    `name` is the file's name as it was given, and `file` its place in the workbench's folder.
    """

    file: str
    name: str
    sheet: str
    why: Why
    like: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """What the case's `meanings` know it by. It outlasts a new upload of the same name."""
        return f"{self.name.casefold()}|{self.sheet if self.name != IMPORTED else self.stem}"

    @property
    def stem(self) -> str:
        return stem_of(Path(self.file))

    @property
    def table(self) -> str:
        """The table that it is used as, if any."""
        is_used = self.why in ("name", "columns", "said") and len(self.like) == 1
        return self.like[0] if is_used else ""

    @property
    def is_in_doubt(self) -> bool:
        return self.why == "doubtful" or (self.why == "columns" and not self.table)


@frozen
class Rivalry:
    """Some tables that the same files all give. Each rival has an item for each of the tables."""

    tables: tuple[str, ...]
    rivals: tuple[tuple[Item, ...], ...]


@frozen
class Inventory:
    """A case's items, in the order of their arrival. `procedure` is blank if nothing shows it.

    `published` are EOR's files, whose items are the tables that were `imported` from them.
    """

    items: tuple[Item, ...]
    procedure: str
    schemas: Mapping[str, TableSchema]
    faults: tuple[Fault, ...]
    published: tuple[str, ...]
    imported: eor.Import | None

    @property
    def givers(self) -> dict[str, list[Item]]:
        return _givers(self.items)

    @property
    def rivalries(self) -> list[Rivalry]:
        by_files: dict[tuple[str, ...], dict[str, list[Item]]] = defaultdict(dict)
        for table, items in self.givers.items():
            if len(items) > 1:
                files = tuple(item.name for item in items)
                # Two sheets of one workbook can be told apart only table by table.
                by_files[files if len(set(files)) == len(files) else (table,)][table] = items
        return [Rivalry(tuple(g), tuple(zip(*g.values(), strict=True))) for g in by_files.values()]

    @property
    def doubts(self) -> list[Item]:
        return [item for item in self.items if item.is_in_doubt]

    @property
    def is_settled(self) -> bool:
        """Whether no question is left for the user."""
        return bool(self.procedure) and not (self.faults or self.doubts or self.rivalries)

    @property
    def tables(self) -> dict[str, Item]:
        """The item of each table. Where several give one, the newest stands in for now."""
        required = registry.built_in(self.procedure).inputs if self.procedure else ()
        empty = {item.like[0]: item for item in self.items if item.why == "empty"}
        last_resort = {s.name: empty[s.name] for s in required if s.name in empty}
        found = last_resort | {table: items[-1] for table, items in self.givers.items()}
        return {table: found[table] for table in (*self._own, *found) if table in found}

    @property
    def spare(self) -> list[Item]:
        return [item for item in self.items if item.why in ("left_out", "other", "unknown")]

    @property
    def to_supply(self) -> list[tuple[Text, str]]:
        """What EOR's files lack, and the user's own do not yet give."""
        own = [table for table, item in self.tables.items() if item.name != IMPORTED]
        return list(self.imported.to_supply(own)) if self.imported else []

    @property
    def notes(self) -> list[Text]:
        return [Text(*note) for note in self.imported.notes] if self.imported else []

    def is_read(self, table: str) -> bool:
        """Whether the procedure, the import or a bundle reads a table."""
        if table == meters.SCHEMA.name:
            return bool(self.published)
        return not self.procedure or table in self._own or table not in _built_in()

    def offered(self, item: Item) -> list[str]:
        """The tables that the user may say an item is."""
        return [table for table in self.schemas if table in item.like or self.is_read(table)]

    def only_in(self, name: str, but_for: Collection[str]) -> list[str]:
        """The other tables that the file of this name gives."""
        return [t for t, item in self.tables.items() if item.name == name and t not in but_for]

    @property
    def _own(self) -> Collection[str]:
        return schemas_of(registry.built_in(self.procedure)) if self.procedure else ()


def inventory(workspace: Workspace, number: int, case: Case) -> Inventory:
    faults: list[Fault] = []
    schemas = _schemas(workspace, case, faults)
    items: list[Item] = []
    published: list[str] = []
    for name in (name for name in case.files if name not in case.bundles):
        with gathering(faults):
            found = _items_in(stamp(_present(workspace, name)), tuple(schemas.values()))
            published += [name] if found is None else []
            items += [evolve(item, file=name, name=case.name_of(name)) for item in found or ()]
    items = [_as_meant(item, case) for item in items]
    imported = None
    if published:
        places = [workspace.path(each.file) for each in items if each.table == meters.SCHEMA.name]
        files = list(map(workspace.path, published))
        result = eor.import_of(workspace, number, files, places[-1] if places else None)
        if isinstance(result, eor.Import):
            imported, items = result, [*_imported(result, case), *items]
        else:
            faults += result
    procedure = case.procedure if case.is_procedure_fixed else _likeliest(items, bool(published))
    if procedure:
        own = schemas_of(registry.built_in(procedure))
        items = [_narrowed(item, own) for item in items]
    return Inventory(tuple(items), procedure, schemas, tuple(faults), tuple(published), imported)


def _present(workspace: Workspace, name: str) -> Path:
    with suppress(FileNotFoundError):
        if (path := workspace.path(name)).is_file():
            return path
    message = tr("is no longer in the workbench's folder. Drop it in again, or remove it.")
    raise InputError(Fault(message, name))


def _schemas(workspace: Workspace, case: Case, faults: list[Fault]) -> dict[str, TableSchema]:
    """Every table that a procedure may take, with those that the user's bundles add."""
    bundles = [bundle for bundle in choose().catalogue if not bundle.built_in]
    for name in case.bundles:
        with gathering(faults):
            bundles.append(load(_present(workspace, name)))
    added = {n: s for n, s in declared.input_tables(bundles).items() if n not in _built_in()}
    return _built_in() | added


@cache
def _built_in() -> dict[str, TableSchema]:
    procedures = map(registry.built_in, registry.NAMES)
    inputs = {name: s for each in procedures for name, s in schemas_of(each).items()}
    return inputs | {meters.SCHEMA.name: meters.SCHEMA}


@lru_cache(maxsize=256)
def _items_in(stamped: Stamp, known: tuple[TableSchema, ...]) -> tuple[Item, ...] | None:
    """The items of a file, as its own names and columns give them. EOR's files have none yet."""
    file, schemas = Path(stamped[0]), {schema.name: schema for schema in known}
    if file.suffix.lower() == ".zip" or eor.is_eors(file.name, file):
        return None
    stem, pieces = stem_of(file), pieces_of(file, READERS, [])
    pieces = [p for p in pieces if not (is_note(p.sheet or stem) or p.is_empty())]
    if not (pieces or is_note(stem)):
        raise InputError(Fault(tr("has no table in it. Fill it in, or remove it."), str(file)))
    items = []
    for piece in pieces:
        is_alone = len(pieces) == 1 and not table_named(piece.sheet, schemas)
        name = stem if is_alone and not is_built_in(piece.sheet) else piece.sheet
        why: Why = "unknown"
        if like := tuple(filter(None, [table_named(name, schemas)])):
            why = "empty" if piece.is_left_empty() else "name"
        elif like := tuple(tables_like(piece, known)):
            why = "columns"
        elif is_built_in(name):
            why = "other"
        elif meant := near_miss(name, known):
            why, like = "doubtful", tuple(filter(None, [table_named(meant, schemas)]))
        items.append(Item("", "", piece.sheet, why, like))
    # A spare sheet beside known ones needs no question, but a file that gives nothing does.
    if all(item.why == "unknown" for item in items):
        for piece in pieces:
            piece.head()  # If it cannot be read at all, its fault says more than a question would.
        return tuple(evolve(item, why="doubtful") for item in items)
    return tuple(items)


def _imported(found: eor.Import, case: Case) -> Iterator[Item]:
    for table in found.tables:
        yield _as_meant(Item(f"{found.folder}/{table}.csv", IMPORTED, "", "name", (table,)), case)


def _as_meant(item: Item, case: Case) -> Item:
    """The item with the user's own word on it, if there is any."""
    if (table := case.meanings.get(item.key)) is None:
        return item
    return evolve(item, why="said", like=(table,)) if table else evolve(item, why="left_out")


def _narrowed(item: Item, own: Collection[str]) -> Item:
    """Of several tables with the same columns, keep those that the procedure takes."""
    return evolve(item, like=tuple(name for name in item.like if name in own) or item.like)


def _givers(items: Sequence[Item]) -> dict[str, list[Item]]:
    found = defaultdict(list)
    for item in items:
        if item.table:
            found[item.table].append(item)
    return dict(found)


def _likeliest(items: Sequence[Item], has_eors: bool) -> str:
    """The procedure that lacks no table and reads most, or nothing if several do as well."""
    found = {name for item in items if item.why in _TELLING for name in item.like}
    found |= {"contracts"} if has_eors else set()

    def fit(procedure: Procedure) -> tuple[bool, int, bool]:
        is_complete = all(schema.name in found for schema in procedure.inputs)
        return is_complete, len(found & schemas_of(procedure).keys()), not procedure.earlier_steps

    fits = {name: fit(registry.built_in(name)) for name in registry.NAMES}
    best = [name for name in fits if fits[name] == max(fits.values())]
    return best[0] if len(best) == 1 and fits[best[0]][1] else ""
