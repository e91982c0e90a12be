"""The workbench's folder: numbered cases, and the order and outcome of each study."""

import json
import os
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, ClassVar

from attrs import Factory, asdict, fields_dict, frozen

from merrules.kernel.text import Text
from merrules.studies.folder import record
from merrules.tables.write.windows import command_line, rename, replace

Form = dict[str, list[str]]
Stamp = tuple[str, int, int]
Stamps = tuple[Stamp, ...]

_HIGHEST = "numbers.json"
_claiming = threading.Lock()


@frozen
class Case:
    """A stored case. Its paths are relative to the workbench's folder.

    `tables` are the paths to give a verb, and there are none while a question is open. `names` has
    each file's name as it was given. `meanings` has the user's word on a file or a sheet: its
    table, or nothing if it is left out. The procedure follows the files until it is fixed.
    """

    FORMAT: ClassVar[int] = 2

    procedure: str
    files: list[str]
    tables: list[str]
    bundles: list[str]
    is_example: bool = False
    is_year: bool = False
    is_procedure_fixed: bool = False
    name: str = ""
    made_at: str = ""
    names: dict[str, str] = Factory(dict)
    meanings: dict[str, str] = Factory(dict)
    format: int = FORMAT

    def name_of(self, file: str) -> str:
        return self.names.get(file, file.rpartition("/")[2])


@frozen
class Order:
    """A verb and its arguments, with the form that asked for them.

    `name` is the user's own for the study, if it was renamed.
    """

    verb: str
    procedure: str
    tables: list[str]
    options: dict[str, Any]
    lang: str
    title: list[str]
    case: int
    form: Form
    asked_at: str
    name: str = ""

    @property
    def heading(self) -> Text:
        return Text(self.name) if self.name else Text(*self.title)

    def command(self, out: str) -> str:
        words = ["merrules", self.verb, self.procedure, *self.tables]
        for name, value in self.options.items():
            flag = f"--{name.rstrip('_')}"
            if isinstance(value, dict):
                value = [f"{key}={each}" for key, each in value.items()]
            for each in value if isinstance(value, list) else [value]:
                words += [flag] if each is True else [flag, str(each)]
        return command_line([*words, "--lang", self.lang, "--out", out])


def stamp(file: Path) -> Stamp:
    """A file, with its size and the time of its last change."""
    facts = file.stat()
    return str(file), facts.st_size, facts.st_mtime_ns


@frozen
class Workspace:
    """The workbench's folder. A missing file, or a link out of it, is a FileNotFoundError."""

    root: Path

    def path(self, name: str) -> Path:
        if not (path := (self.root / name).resolve()).is_relative_to(self.root):
            raise FileNotFoundError(name)
        return path

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def numbers(self, kind: str) -> list[int]:
        """The numbers of the cases, orders or studies, the newest first."""
        names = (found.name for found in self.path(kind).glob("*"))
        return sorted((int(name) for name in names if name.isdecimal()), reverse=True)

    def note_numbers(self) -> dict[str, int]:
        """Record the highest numbers so far, so that none returns if its folder is removed."""
        noted: dict[str, int] = {}
        with suppress(FileNotFoundError):
            noted = self.read(_HIGHEST)
        taken = {
            "cases": [*self.numbers("cases"), *(order.case for _, order in self.orders())],
            "orders": [*self.numbers("orders"), *self.numbers("studies")],
        }
        highest = {kind: max([noted.get(kind, 0), *taken[kind]]) for kind in taken}
        if highest != noted:
            self.write(_HIGHEST, highest)
        return highest

    def claim(self, kind: str) -> int:
        """Claim the next number by making its folder, so that two requests cannot share one."""
        with _claiming:
            highest = self.note_numbers()
            for number in count(highest[kind] + 1):
                with suppress(FileExistsError):
                    self.path(f"{kind}/{number}").mkdir(parents=True)
                    break
            self.write(_HIGHEST, highest | {kind: number})
        return number

    def stored_case(self, number: int) -> Case:
        """A case as it was kept, whether or not its files are still there."""
        kept = self.read(f"cases/{number}/case.json")
        if "format" not in kept:  # Release 1.1.0 named no case, and guessed its procedure once.
            name = Path(next(iter(kept.get("files", ())), str(number))).stem
            kept |= {"format": 1, "name": name, "is_procedure_fixed": True}
        try:
            return Case(**{name: kept[name] for name in fields_dict(Case) if name in kept})
        except TypeError:
            raise FileNotFoundError(number) from None

    def case(self, number: int) -> Case:
        """A case that can be read, with no link in it that leads elsewhere."""
        case = self.stored_case(number)
        for name in (*case.files, *case.tables, *case.bundles):
            self.path(name).stat()
        self._check_links(self.path(f"cases/{number}"))
        return case

    def cases(self) -> Iterator[tuple[int, Case]]:
        for number in self.numbers("cases"):
            with suppress(FileNotFoundError, NotADirectoryError):
                yield number, self.stored_case(number)

    def stamps(self, number: int) -> Stamps:
        return tuple(stamp(self.path(name)) for name in self.stored_case(number).files)

    def keep_case(self, number: int, case: Case) -> None:
        self.write(f"cases/{number}/case.json", asdict(case))

    def order(self, number: int) -> Order:
        try:
            return Order(**self.read(f"orders/{number}/order.json"))
        except TypeError:
            raise FileNotFoundError(number) from None

    def orders(self) -> Iterator[tuple[int, Order]]:
        for number in self.numbers("orders"):
            with suppress(FileNotFoundError, NotADirectoryError):
                yield number, self.order(number)

    def keep_order(self, number: int, order: Order) -> None:
        self.write(f"orders/{number}/order.json", asdict(order))

    def proposal(self, number: int) -> Path:
        return self.path(f"orders/{number}/proposal.yaml")

    def drafts(self, number: int) -> list[Path]:
        """The bundles, and any plan, that the form wrote for a study."""
        found = sorted(self.path(f"orders/{number}").glob("*.yaml"))
        return [self.path(self.name(file)) for file in found]

    def study(self, number: int) -> Path:
        return self.path(f"studies/{number}")

    def results(self, number: int) -> Path:
        """The folder of a study that is done, with no link in it that leads elsewhere."""
        folder = self.study(number)
        (folder / record.FILE).stat()
        self._check_links(folder)
        return folder

    def _check_links(self, folder: Path) -> None:
        for link in filter(Path.is_symlink, folder.rglob("*")):
            self.path(self.name(link))

    def outcome(self, number: int) -> dict[str, Any]:
        """How a study ended. Its `state` is done, failed, cancelled or interrupted."""
        try:
            if (self.study(number) / record.FILE).is_file():
                return {"state": "done"}
            return self.read(f"orders/{number}/outcome.json")
        except FileNotFoundError:
            return {"state": "interrupted"}

    def keep_outcome(self, number: int, outcome: dict[str, Any]) -> None:
        self.write(f"orders/{number}/outcome.json", outcome)

    def remove_study(self, number: int) -> None:
        """Delete a study's results, what a stopped one kept beside them, and then its order."""
        kept = [found.name for found in self.path("studies").glob(f".{number}.*")]
        for name in (*kept, number):
            self.remove(f"studies/{name}")
        self.remove(f"orders/{number}")

    def remove(self, name: str) -> None:
        """Delete a file or a folder. Of a link, only the link goes, wherever it leads."""
        place, _, last = name.rpartition("/")
        target = self.path(place) / last
        if not os.path.lexists(target):
            return
        # Moved aside first, so that a file that is open in Excel leaves the whole as it was.
        rename(target, gone := self.root / f".deleted-{secrets.token_hex(4)}")
        if gone.is_dir() and gone.resolve() == gone:
            shutil.rmtree(gone)
        else:
            gone.unlink()

    def read(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads(self.path(name).read_bytes()))
        except (ValueError, TypeError):
            raise FileNotFoundError(name) from None

    def write(self, name: str, data: dict[str, Any]) -> None:
        self.write_text(name, json.dumps(data, indent=1, ensure_ascii=False))

    def write_text(self, name: str, text: str) -> None:
        target = self.path(name)
        with suppress(FileNotFoundError):
            if target.read_bytes() == text.encode():
                return
        draft = self.path(f"{name}.{secrets.token_hex(4)}.draft")
        draft.write_bytes(text.encode())
        replace(draft, target)
