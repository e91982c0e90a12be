"""A task with all that it needs, for a worker that has merrules and none of the user's files."""

import atexit
import hashlib
import io
import pickle
import shutil
import tempfile
import threading
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

import merrules
from merrules.bundles.amended import find_procedure
from merrules.bundles.discovery import built_in
from merrules.kernel.bundle import code
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.errors import InputError, MissingExtra
from merrules.kernel.text import tr
from merrules.studies.execution.checkpoint import pack
from merrules.studies.execution.tasks import Job, Parts, Task
from merrules.studies.folder import recipe, record
from merrules.tables.table import Case, fingerprint

_PACKAGES = ("merrules", "merrules.plugins", "merrules.regulations", "merrules.schemas")

# A ruleset loads its rules on first use, so a worker's threads must not share one.
_thread = threading.local()
# Resolving rules parses Python, which two threads cannot safely do at once in Python 3.11.
_resolving = threading.Lock()


@cache
def installation() -> str:
    """A hash of this merrules: its code, bundles, schemas and libraries."""
    digest = hashlib.sha256(repr(record.libraries()).encode())
    for folder in filter(None, map(code.locate, _PACKAGES)):
        kinds = ("*.py", "bundle.yaml", "*.json")
        files = sorted((f for kind in kinds for f in folder.rglob(kind)), key=Path.as_posix)
        for file in files:
            # Installed from a wheel, the other packages lie inside the first.
            if f"merrules.{file.relative_to(folder).parts[0]}" not in _PACKAGES:
                digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@frozen
class Order:
    """A job as plain data. `origins` says where each of `files` is on the user's machine."""

    work: Callable[[Job, Case, Any], Parts]
    procedure: str
    selections: list[tuple[list[str], dict[str, Any]]]
    files: dict[str, bytes]
    origins: dict[str, str]
    digest: str

    @classmethod
    def of(cls, job: Job) -> "Order":
        outside = [[b for b in s.catalogue if not b.built_in] for s in job.selections]
        paths = recipe.files(bundle for bundles in outside for bundle in bundles)
        selections = [
            (_names_of(bundles, paths), recipe.options(selection))
            for bundles, selection in zip(outside, job.selections, strict=True)
        ]
        files = {name: path.read_bytes() for name, path in paths.items()}
        modules = [s.path.read_bytes() for bs in outside for b in bs for s in code.sources(b)]
        facts = job.work.__module__, job.procedure.name, selections, files, modules
        digest = hashlib.sha256(repr((installation(), facts)).encode()).hexdigest()
        origins = {name: str(path) for name, path in paths.items()}
        return cls(job.work, job.procedure.name, selections, files, origins, digest)

    def key(self, task: Task) -> str:
        """A task's checkpoint key. It covers only its own rows, so other days stay valid."""
        case, argument = task
        facts = self.digest, case.days, argument, fingerprint(case.tables)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]

    def message(self, task: Task, compress: bool) -> bytes:
        """Pickle a task. Compression pays over a network, though not over a pipe."""
        plain = pickle.dumps((self, task))
        return zlib.compress(plain, 1) if compress else plain


def _names_of(bundles: Iterable[Bundle], paths: Mapping[str, Path]) -> list[str]:
    own = set(recipe.files(bundles).values())
    return [name for name, path in paths.items() if path in own]


def perform(client: str, message: bytes, compressed: bool) -> bytes:
    """What a worker runs. `client` is the client's `installation`."""
    if client != installation():
        there = ", ".join(f"{name} {version}" for name, version in record.libraries().items())
        raise InputError(
            tr(
                "A worker has another merrules or other libraries than this machine, and could "
                "give other results. It has merrules {version}, {there}. Install the same "
                "versions on every machine."
            ).filled(version=merrules.__version__, there=there)
        )
    order, task = pickle.loads(zlib.decompress(message) if compressed else message)
    folder = _unpack(order)
    try:
        with _resolving:
            if getattr(_thread, "digest", None) != order.digest:
                _thread.job, _thread.digest = _job(order, folder), order.digest
            for selection, day in product(_thread.job.selections, task[0].days):
                selection(day)
        pack(order.work(_thread.job, *task), packed := io.BytesIO())
        return packed.getvalue()
    except InputError as error:
        origins = {str(folder / name): origin for name, origin in order.origins.items()}
        faults = (evolve(fault, file=origins.get(fault.file, fault.file)) for fault in error.faults)
        raise (MissingExtra if isinstance(error, MissingExtra) else InputError)(*faults) from None


def _unpack(order: Order) -> Path:
    folders: dict[str, Path] = vars(_thread).setdefault("folders", {})
    if order.files and order.digest not in folders:
        folder = folders[order.digest] = Path(tempfile.mkdtemp(prefix="merrules-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for name, content in order.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    return folders.get(order.digest, Path())


def _job(order: Order, folder: Path) -> Job:
    selections = tuple(recipe.restore(folder, *each, built_in()) for each in order.selections)
    return Job(order.work, find_procedure(order.procedure, *selections), selections)
