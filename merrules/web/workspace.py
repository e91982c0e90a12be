"""The workbench's folder: numbered cases, and the order and outcome of each study."""

import json
import os
import shlex
import subprocess
from itertools import count
from pathlib import Path
from typing import Any

from attrs import Factory, asdict, frozen

from merrules.studies.folder import record

Form = dict[str, list[str]]
Stamps = tuple[tuple[str, int, int], ...]


@frozen
class Case:
    """A stored case. It never changes, so a study's command stays true. Paths are relative."""

    procedure: str
    files: list[str]
    tables: list[str]
    bundles: list[str]
    is_example: bool = False
    to_supply: list[list[str]] = Factory(list)


@frozen
class Order:
    """A verb and its arguments, with the form that asked for them."""

    verb: str
    procedure: str
    tables: list[str]
    options: dict[str, Any]
    lang: str
    title: list[str]
    case: int
    form: Form
    asked_at: str

    def command(self, out: str) -> str:
        words = ["merrules", self.verb, self.procedure, *self.tables]
        for name, value in self.options.items():
            flag = f"--{name.rstrip('_')}"
            if isinstance(value, dict):
                value = [f"{key}={each}" for key, each in value.items()]
            for each in value if isinstance(value, list) else [value]:
                words += [flag] if each is True else [flag, each]
        words += ["--lang", self.lang, "--out", out]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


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

    def claim(self, kind: str) -> int:
        """Claim the next number by making its folder, so that two requests cannot share one."""
        taken = [*self.numbers(kind), *(self.numbers("studies") if kind == "orders" else ())]
        for number in count(max(taken, default=0) + 1):
            try:
                self.path(f"{kind}/{number}").mkdir(parents=True)
            except FileExistsError:
                continue
            break
        return number

    def case(self, number: int) -> Case:
        case = Case(**self.read(f"cases/{number}/case.json"))
        for name in (*case.files, *case.tables, *case.bundles):
            self.path(name).stat()
        return case

    def stamps(self, number: int) -> Stamps:
        """Each file of a case, with its size and the time of its last change."""
        files = filter(Path.is_file, sorted(self.path(f"cases/{number}").rglob("*")))
        return tuple((str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files)

    def keep_case(self, number: int, case: Case) -> None:
        self.write(f"cases/{number}/case.json", asdict(case))

    def order(self, number: int) -> Order:
        return Order(**self.read(f"orders/{number}/order.json"))

    def keep_order(self, number: int, order: Order) -> None:
        self.write(f"orders/{number}/order.json", asdict(order))

    def proposal(self, number: int) -> Path:
        return self.path(f"orders/{number}/proposal.yaml")

    def study(self, number: int) -> Path:
        return self.path(f"studies/{number}")

    def results(self, number: int) -> Path:
        """The folder of a study that is done, with no link in it that leads elsewhere."""
        folder = self.study(number)
        (folder / record.FILE).stat()
        for link in filter(Path.is_symlink, folder.rglob("*")):
            self.path(self.name(link))
        return folder

    def outcome(self, number: int) -> dict[str, Any]:
        """How a study ended. Its `state` is done, failed, cancelled or interrupted."""
        if (self.study(number) / record.FILE).is_file():
            return {"state": "done"}
        try:
            return self.read(f"orders/{number}/outcome.json")
        except FileNotFoundError:
            return {"state": "interrupted"}

    def keep_outcome(self, number: int, outcome: dict[str, Any]) -> None:
        self.write(f"orders/{number}/outcome.json", outcome)

    def read(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads(self.path(name).read_bytes()))
        except ValueError:
            raise FileNotFoundError(name) from None

    def write(self, name: str, data: dict[str, Any]) -> None:
        draft = self.path(f"{name}.draft")
        draft.write_text(json.dumps(data, indent=1, ensure_ascii=False), "utf-8")
        draft.replace(self.path(name))
