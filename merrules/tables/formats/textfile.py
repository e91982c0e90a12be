"""Text as editors and spreadsheets save it: UTF-8, UTF-16 or a code page, with any line ending."""

import codecs
import re
import unicodedata
from pathlib import Path

from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr
from merrules.tables.formats import codepages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_SIGN = re.compile(rb"(\xc3[\x80-\xbf]|\xc2[\xa0-\xbf]|\xe2\x80[\x80-\xbf]|\xef\xbb\xbf)")
# Accented letters of the MS-DOS and old Macintosh code pages: signs in Windows-1252, or nothing.
_OTHER_CODE_PAGE = re.compile(rb"[a-z][\x82\x87\x8e\xa1-\xa5][a-z]|[\x81\x8d\x8f\x90\x9d]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")


def read_text(path: Path, limit: int, kind: Text) -> str:
    """A whole file of at most `limit` bytes. `kind` names such files in the refusal."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise InputError(
            Fault(tr("cannot be read: {strerror}.", strerror=error), str(path))
        ) from None
    if len(raw) > limit:
        message = tr("is over the limit of {limit:,} bytes for {kind}.", limit=limit, kind=kind)
        raise InputError(Fault(message, str(path)))
    return decode(raw, str(path))


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, if a file's first bytes show it by a mark or by their zeros."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:200:2].count(0), start[1:200:2].count(0)
    if abs(even - odd) > len(start[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(raw: bytes, file: str) -> str:
    """The text with plain line ends and spaces, composed accents and no invisible characters."""
    try:
        text = raw.decode(wide_encoding(raw) or "utf-8")
    except UnicodeDecodeError:
        if wide_encoding(raw) or b"\0" in raw:
            raise not_text(file) from None
        # Text pasted together from two files can be in two encodings.
        pieces = _UTF8_SIGN.split(raw)
        page = codepages.likeliest(b"".join(pieces[::2]))
        text = "".join(_narrow(piece, page, file) for piece in pieces)
    if "\0" in text:
        raise not_text(file)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " "))


def not_text(file: str) -> InputError:
    return InputError(Fault(tr("is not text, or is damaged. Save it again as UTF-8 text."), file))


def _narrow(raw: bytes, page: str | None, file: str) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        if page and page != "cp1252":
            return raw.decode(page)
        if found := (_OTHER_CODE_PAGE if page else _NOT_ASCII).search(raw):
            near = raw[max(found.start() - 12, 0) : found.end() + 12].decode("cp1252", "replace")
            message = tr(
                "its encoding is in doubt, to judge by {near!r}. Save it again as UTF-8.", near=near
            )
            raise InputError(Fault(message, file)) from None
        return raw.decode("cp1252")
