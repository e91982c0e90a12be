"""Makes a case and changes it. After each change, its list of tables is written afresh."""

import hashlib
import tempfile
import threading
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from attrs import define, evolve

from merrules import verbs
from merrules.bundles import registry
from merrules.importing.eor import meters
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.report.wording.words import Say
from merrules.tables.read.listing import SUFFIX, Entry, Listing
from merrules.tables.schema import TableSchema
from merrules.web.cases import eor
from merrules.web.cases.inventory import IMPORTED, Inventory, Item, inventory
from merrules.web.cases.uploads import BUNDLES, Arrival
from merrules.web.workspace import Case, Workspace

_locks: dict[Path, threading.Lock] = defaultdict(threading.Lock)


@define
class Editor:
    """A case that is being changed. `listing` names its tables, even while some are in doubt."""

    workspace: Workspace
    number: int
    case: Case
    contents: Inventory
    listing: str = ""

    @property
    def folder(self) -> str:
        return f"cases/{self.number}"

    def add(self, arrivals: Sequence[Arrival]) -> list[Item]:
        """Add files, and give their items. A file takes the place of one of the same name."""
        case, names = self.case, {each.name.casefold() for each in arrivals}
        new = {self._save(each): each.name for each in arrivals}
        kept = {f: case.name_of(f) for f in case.files if case.name_of(f).casefold() not in names}
        self._hold(kept | new)
        arrived = [item for item in self.contents.items if item.file in new]
        if new.keys() & self.contents.published:
            arrived += [item for item in self.contents.items if item.name == IMPORTED]
        # What was left out stays out, unless it is all the file has, or its rival may now be older.
        per_file, given = Counter(item.name for item in arrived), self.contents.givers
        again = [
            item.key
            for item in arrived
            if item.why == "left_out" and (per_file[item.name] == 1 or given.keys() & item.like)
        ]
        self._change(meanings={k: v for k, v in self.case.meanings.items() if k not in again})
        return [item for item in self.contents.items if item.key in {i.key for i in arrived}]

    def replace(self, table: str, arrivals: Sequence[Arrival]) -> None:
        """Take one table from a new file, in place of whatever gave it."""
        used = {item.key for item in self.contents.items if item.table}
        schema, arrived = self._schema(table), self.add(arrivals)
        fitting = [item for item in arrived if table in item.like and item.why != "empty"]
        fitting = fitting or [item for item in arrived if not item.like and item.why != "other"]
        if len(fitting) != 1:
            message = tr(
                "does not have one table {name}, so nothing was replaced. Choose another file.",
                name=schema.called,
            )
            raise InputError(Fault(message, arrivals[0].name))
        others = [i for i in arrived if i.key not in used and i.why not in ("empty", "other")]
        self.mean([item.key for item in (*self.contents.givers.get(table, ()), *others)], "")
        self.mean([fitting[0].key], table)

    def mean(self, keys: Collection[str], table: str) -> None:
        """Say which table some items are. With no table, they are left out."""
        if not set(keys) <= {item.key for item in self.contents.items}:
            raise InputError(tr("The case has changed since this page was shown. Reload it."))
        meant = dict.fromkeys(keys, table and self._schema(table).name)
        self._change(meanings=self.case.meanings | meant)

    def remove(self, file: str) -> None:
        case = self.case
        own = f"{case.name_of(file).casefold()}|" if file in case.files else "|"
        self.case = evolve(
            case, meanings={k: v for k, v in case.meanings.items() if not k.startswith(own)}
        )
        self._hold({name: case.name_of(name) for name in case.files if name != file})

    def choose(self, procedure: str) -> None:
        self._change(procedure=registry.built_in(procedure).name, is_procedure_fixed=True)

    def rename(self, name: str) -> None:
        self.case = evolve(self.case, name=name)

    def _schema(self, table: str) -> TableSchema:
        if table not in self.contents.schemas:
            raise InputError(tr("Choose a table from the list."))
        return self.contents.schemas[table]

    def _save(self, arrival: Arrival) -> str:
        # A new folder each time, so that a study's command still finds the file that it read.
        last = max(self.workspace.numbers(f"{self.folder}/files"), default=0)
        (folder := self.workspace.path(f"{self.folder}/files/{last + 1}")).mkdir(parents=True)
        return self.workspace.name(arrival.save(folder))

    def _hold(self, names: dict[str, str]) -> None:
        is_example = self.case.is_example and self.case.files[0] in names
        bundles = [file for file in names if file.lower().endswith(BUNDLES)]
        self._change(files=list(names), names=names, bundles=bundles, is_example=is_example)

    def _change(self, **fields: Any) -> None:
        self.case = evolve(self.case, **fields)
        self.contents = inventory(self.workspace, self.number, self.case)

    def keep_what_was_read(self) -> None:
        """Bring up a case of release 1.1.0, where a later file won and columns said nothing."""
        items, givers = self.contents.items, defaultdict(list)
        for item in (item for item in items if item.why == "name"):
            givers[item.table].append(item)
        unread = [item for item in items if item.why in ("columns", "doubtful")]
        unread += [item for rivals in givers.values() for item in rivals[:-1]]
        self.case = evolve(self.case, format=Case.FORMAT)
        self.mean([item.key for item in unread], "")

    def settle(self) -> None:
        """Write the list of tables. The case may run on it only once no question is left."""
        contents, tables = self.contents, self.contents.tables
        entries = {
            table: Entry(self.workspace.path(item.file), item.sheet)
            for table, item in tables.items()
            if table != meters.SCHEMA.name
        }
        text = Listing(self.workspace.path(self.folder) / SUFFIX, entries).text()
        self.listing = f"{self.folder}/{hashlib.sha256(text.encode()).hexdigest()[:6]}{SUFFIX}"
        self.workspace.write_text(self.listing, text)
        needed = registry.built_in(contents.procedure).inputs if contents.procedure else ()
        is_whole = contents.is_settled and all(schema.name in tables for schema in needed)
        self.case = evolve(
            self.case,
            procedure=contents.procedure,
            is_procedure_fixed=self.case.is_procedure_fixed or is_whole,
            tables=[self.listing] if contents.is_settled else [],
        )


@contextmanager
def editing(workspace: Workspace, number: int, prune: bool = False) -> Iterator[Editor]:
    """Open a case to read it or change it. If the block fails, the case stays as it was."""
    with _locks[workspace.root / str(number)]:
        stored = workspace.stored_case(number)
        editor = Editor(workspace, number, stored, inventory(workspace, number, stored))
        earlier = workspace.numbers(files := f"{editor.folder}/files")
        try:
            if stored.format < Case.FORMAT:
                editor.keep_what_was_read()
            yield editor
            editor.settle()
        except BaseException:
            for arrived in set(workspace.numbers(files)) - set(earlier):
                workspace.remove(f"{files}/{arrived}")
            raise
        if prune or editor.case != stored:
            workspace.keep_case(number, editor.case)
            imported = editor.contents.imported
            kept = [*editor.case.files, editor.listing, *([imported.folder] if imported else [])]
            _prune(workspace, number, kept)


@contextmanager
def _new(workspace: Workspace, case: Case) -> Iterator[Editor]:
    number = workspace.claim("cases")
    try:
        workspace.keep_case(number, evolve(case, made_at=f"{datetime.now():%Y-%m-%d %H:%M}"))
        with editing(workspace, number) as editor:
            yield editor
    except BaseException:
        workspace.remove(f"cases/{number}")
        raise


def new_case(workspace: Workspace, arrivals: Sequence[Arrival]) -> int:
    with _new(workspace, Case("", [], [], [], name=Path(arrivals[0].name).stem)) as editor:
        editor.add(arrivals)
    return editor.number


def new_example(workspace: Workspace, procedure: str, say: Say, year: bool = False) -> int:
    """A case of the example. A year comes as CSV files, which are far quicker than a workbook."""
    title = registry.built_in(procedure).title
    name = say("Example year") if year else say("Example: {title}", title=title)
    case = Case(procedure, [], [], [], name=name, is_procedure_fixed=True, is_year=year)
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        out = Path(scratch, "year" if year else f"{say('example')}.xlsx")
        verbs.example(procedure, out, lang=say.lang, year=year)
        files = sorted(out.glob("*.csv")) if year else [out]
        with _new(workspace, case) as editor:
            editor.add([Arrival(file.name, stack.enter_context(file.open("rb"))) for file in files])
            editor.case = evolve(editor.case, is_example=True)
    return editor.number


def tidy(workspace: Workspace, number: int) -> None:
    """Delete the files that a case kept only for a study that has gone."""
    with suppress(FileNotFoundError), editing(workspace, number, prune=True):
        pass


def delete(workspace: Workspace, number: int) -> None:
    with _locks[workspace.root / str(number)]:
        workspace.remove(f"cases/{number}")


def _prune(workspace: Workspace, number: int, kept: Sequence[str]) -> None:
    """Delete what neither the case nor the command of any of its studies reads any more."""
    folder = workspace.path(f"cases/{number}")
    needed = [workspace.root / name for name in kept]
    if orders := [order for _, order in workspace.orders() if order.case == number]:
        needed += [workspace.root / name for order in orders for name in order.tables]
        needed += [file for file in folder.glob("files/**/*") if file.suffix.lower() in BUNDLES]
    for path in [path for path in needed if path.suffix == SUFFIX]:
        with suppress(InputError, OSError):
            needed += [entry.file.resolve() for entry in Listing.read(path).tables.values()]
    patterns = "files/*", f"{eor.FOLDER}/*", f"*{SUFFIX}"
    for found in [found for pattern in patterns for found in folder.glob(pattern)]:
        if not any(path.is_relative_to(found) for path in needed):
            with suppress(OSError):  # It may be open in Excel, and can go at the next change.
                workspace.remove(workspace.name(found))
