"""Files that are made on request, and not kept."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

from flask import Response, send_file


def attachment(content: bytes, name: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def written(write: Callable[[Path], Path], name: str) -> Response:
    with tempfile.TemporaryDirectory() as scratch:
        return attachment(write(Path(scratch, name)).read_bytes(), name)
