"""The Spanish catalogue, `es.po`. It is compiled when first needed after a change."""

import io
import os
import zlib
from contextlib import suppress
from functools import cache
from gettext import GNUTranslations
from pathlib import Path

CATALOGUE = Path(__file__).with_name("es.po")


def spanish(message: str) -> str:
    """A message that the catalogue lacks stays as it is."""
    return _translations().gettext(message) if message else message


@cache
def _translations() -> GNUTranslations:
    source = CATALOGUE.read_bytes()
    kept = CATALOGUE.with_name("__pycache__") / f"es.{zlib.crc32(source):08x}.mo"
    with suppress(OSError):
        return GNUTranslations(io.BytesIO(kept.read_bytes()))
    compiled = _compiled(source)
    with suppress(OSError):  # An installation may be read-only.
        kept.parent.mkdir(exist_ok=True)
        (draft := kept.with_suffix(f".{os.getpid()}")).write_bytes(compiled)
        draft.replace(kept)
    return GNUTranslations(io.BytesIO(compiled))


def _compiled(source: bytes) -> bytes:
    from babel.messages import mofile, pofile

    compiled = io.BytesIO()
    mofile.write_mo(compiled, pofile.read_po(io.BytesIO(source)))
    return compiled.getvalue()
