"""Finished tasks on disk, so that an interrupted study loses none."""

import io
import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import polars as pl
from attrs import frozen

from merrules.kernel.errors import add_note
from merrules.kernel.text import Notice, Text, tr
from merrules.studies.compute import Part
from merrules.studies.execution.tasks import Parts
from merrules.tables.write.claim import claiming
from merrules.tables.write.folder import scratch_folder
from merrules.tables.write.windows import replace

_INDEX = "index.json"


def pack(parts: Parts) -> bytes:
    """A zip of Arrow tables: exact, checked by its own CRCs, and safe to read, unlike a pickle."""
    index, files, buffer = {}, dict[int, str](), io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for key, part in parts.items():
            for frame in part.tables.values():
                # Sides that share an outcome share its tables, here and once they are loaded.
                if id(frame) not in files:
                    files[id(frame)] = file = str(len(files))
                    archive.writestr(file, frame.write_ipc(None, compression="lz4").getvalue())
            tables = {name: files[id(frame)] for name, frame in part.tables.items()}
            notices = [(n.code, n.subject, n.message.en, n.message.es) for n in part.notices]
            index[key] = tables, notices, part.rulesets
        archive.writestr(_INDEX, json.dumps(index))
    return buffer.getvalue()


@frozen
class Checkpoint:
    """A file for each finished task, named by a hash of all that its results depend on."""

    folder: Path

    def save(self, key: str, packed: bytes) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        (unfinished := self.folder / f"{key}.tmp").write_bytes(packed)
        replace(unfinished, self.folder / f"{key}.part")

    def has(self, key: str) -> bool:
        try:
            with zipfile.ZipFile(self.folder / f"{key}.part") as archive:
                return archive.testzip() is None and _INDEX in archive.namelist()
        except (OSError, EOFError, zipfile.BadZipFile):
            return False

    def load(self, key: str) -> Parts:
        with zipfile.ZipFile(self.folder / f"{key}.part") as archive:
            index = json.loads(archive.read(_INDEX))
            files = (file for file in archive.namelist() if file != _INDEX)
            frames = {file: pl.read_ipc(archive.read(file)) for file in files}
        return {
            part: Part(
                {name: frames[file] for name, file in tables.items()},
                [Notice(code, subject, Text(en, es)) for code, subject, en, es in notices],
                rulesets,
            )
            for part, (tables, notices, rulesets) in index.items()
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
