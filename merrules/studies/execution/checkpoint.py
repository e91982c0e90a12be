"""Finished tasks on disk, so that an interrupted study loses none."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

import polars as pl
from attrs import frozen

from merrules.kernel.errors import add_note
from merrules.kernel.text import Notice, Text, tr
from merrules.studies.compute import Part
from merrules.studies.execution.tasks import Parts
from merrules.studies.stowing import Stowed, Waiting, packed
from merrules.tables.write.claim import claiming
from merrules.tables.write.folder import scratch_folder
from merrules.tables.write.windows import replace

_INDEX = "index.json"


def pack(parts: Parts, file: IO[bytes]) -> None:
    """A zip of Arrow tables: exact, checked by its own CRCs, and safe to read, unlike a pickle."""
    index, members = {}, dict[int, str]()
    with zipfile.ZipFile(file, "w") as archive:

        def member(table: Waiting) -> str:
            # Sides that share an outcome share its tables, here and once they are loaded.
            if id(table) not in members:
                archive.writestr(members.setdefault(id(table), str(len(members))), packed(table))
            return members[id(table)]

        for key, part in parts.items():
            tables = {name: member(frame) for name, frame in part.tables.items()}
            stowed = {name: member(table) for name, table in part.stowed.items()}
            notices = [(n.code, n.subject, n.message.en, n.message.es) for n in part.notices]
            index[key] = tables, notices, part.rulesets, stowed
        archive.writestr(_INDEX, json.dumps(index))


@frozen
class Checkpoint:
    """A file for each finished task, named by a hash of all that its results depend on."""

    folder: Path

    @contextmanager
    def saving(self, key: str) -> Iterator[IO[bytes]]:
        self.folder.mkdir(parents=True, exist_ok=True)
        with (unfinished := self.folder / f"{key}.tmp").open("wb") as file:
            yield file
        replace(unfinished, self.folder / f"{key}.part")

    def has(self, key: str) -> bool:
        try:
            with zipfile.ZipFile(self.folder / f"{key}.part") as archive:
                return archive.testzip() is None and _INDEX in archive.namelist()
        except (OSError, EOFError, zipfile.BadZipFile):
            return False

    def load(self, key: str) -> Parts:
        """A task's results. The tables that were stowed stay here until they are asked for."""
        with zipfile.ZipFile(file := self.folder / f"{key}.part") as archive:

            @cache
            def frame(member: str) -> pl.DataFrame:
                return pl.read_ipc(archive.read(member))

            @cache
            def left(member: str) -> Stowed:
                entry = archive.getinfo(member)
                start = entry.header_offset + len(entry.FileHeader())
                return Stowed.within(file, start, entry.file_size)

            index = json.loads(archive.read(_INDEX))
            return {
                part: Part(
                    {name: frame(member) for name, member in tables.items()},
                    [Notice(code, subject, Text(en, es)) for code, subject, en, es in notices],
                    rulesets,
                    {name: left(member) for name, member in stowed.items()},
                )
                for part, (tables, notices, rulesets, stowed) in index.items()
            }


@contextmanager
def keeping(out: Path | None) -> Iterator[Checkpoint]:
    """The checkpoint of the study that writes `out`. It is removed once the study is whole."""
    if out is None:
        with scratch_folder() as scratch:
            yield Checkpoint(scratch)
        return
    with claiming(out) as real, _kept_in(real.parent / f".{real.name}.resume") as checkpoint:
        yield checkpoint


@contextmanager
def _kept_in(folder: Path) -> Iterator[Checkpoint]:
    try:
        yield Checkpoint(folder)
    except BaseException as error:
        if kept := len(list(folder.glob("*.part"))):
            message = tr(
                "What is finished ({kept} of the study's tasks) is kept in {folder}. Give the "
                "same command again to go on from there."
            ).filled(kept=kept, folder=folder)
            add_note(error, message)
        raise
    for file in (*folder.glob("*.part"), *folder.glob("*.tmp")):
        file.unlink()
    with suppress(OSError):
        folder.rmdir()
