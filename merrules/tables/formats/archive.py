"""Zip files, workbooks among them, opened only if they are within the limits."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import tr
from merrules.tables.formats import limits

# A small member may pack as well as it likes.
_SMALL = 10_000_000
# RuntimeError is zipfile's word for a password or an unknown method.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


@contextmanager
def open_zip(source: Path | bytes, label: str, kind: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip within the size limits. Damage that is met inside the block is refused too."""
    size = len(source) if isinstance(source, bytes) else source.stat().st_size
    limits.check(size, limits.ZIP_BYTES, tr("bytes for a {kind}", kind=kind), label)
    with io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                _check(archive.infolist(), size, label)
                yield archive
        except (*_DAMAGE, OSError):
            raise damaged(label, kind) from None


def damaged(label: str, kind: str) -> InputError:
    message = tr(
        "is not a {kind}, or is damaged, or has a password. Save or fetch it again.", kind=kind
    )
    return InputError(Fault(message, label))


def _check(members: list[zipfile.ZipInfo], size: int, label: str) -> None:
    unpacked = sum(member.file_size for member in members)
    limits.check(len(members), limits.ZIP_MEMBERS, tr("files inside"), label)
    limits.check(unpacked, limits.UNPACKED_BYTES, tr("bytes unpacked"), label)
    if unpacked > _SMALL:
        what, remedy = tr("times its size when unpacked"), tr("No real data pack so well.")
        limits.check(unpacked // size, limits.UNPACKED_RATIO, what, label, remedy)
