"""Files that are made on request, and not kept."""

import io
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from flask import Response, send_file


def attachment(content: bytes, name: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def zipped(files: Iterable[Path], name: str) -> Response:
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, file.name)
    return attachment(content.getvalue(), name)


def written(write: Callable[[Path], Path], name: str) -> Response:
    return made(lambda folder: write(folder / name))


def made(write_in: Callable[[Path], Path]) -> Response:
    """The file that `write_in` makes in the folder that it is given."""
    with tempfile.TemporaryDirectory() as scratch:
        file = write_in(Path(scratch))
        return attachment(file.read_bytes(), file.name)
