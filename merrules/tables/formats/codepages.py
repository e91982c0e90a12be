"""Which one-byte encoding a text is in, to judge by where its Spanish letters would fall."""

import re
from itertools import islice

from merrules.tables.earlier_readers import mended

_WORDS_TRIED = 5000
_PLACE = re.compile(rb"[\x80-\xff]+")
_LOWER, _UPPER = "a-záéíóúüñ", "A-ZÁÉÍÓÚÜÑ"
_WELL_PLACED = re.compile(
    rf"(?<=[{_LOWER}{_UPPER}])(?<![{_UPPER}]{{2}})[áéíóúüñ](?![{_UPPER}])"
    rf"|(?<![{_LOWER}{_UPPER}])[áéíóúñ](?=[{_LOWER}])"
    rf"|(?<=[{_UPPER}])[ÁÉÍÓÚÜÑ](?![{_LOWER}])"
    rf"|(?<![{_LOWER}{_UPPER}])[ÁÉÍÓÚÑ](?=[{_LOWER}{_UPPER}])"
)
_SIGN_IN_A_WORD = re.compile("[A-Za-z][¢-¬®-³µ¶¸-¾×÷‚ƒ„†‡\u2500-\u25ff][A-Za-z]")
# The á of MS-DOS is the hard space of Windows, which pads cells and parts words.
_HARD_SPACE = re.compile(
    rb"(?<![Pp]anam|Bogot|Solol)\xa0(?![a-z])|(?<=[aeo])\xa0|\xa0(?=del?\b)"
    rb"|(?<![A-Za-z])\xa0(?!reas?(?![a-z]))"
)
# The í, ñ and ó of a Macintosh are the apostrophe and dashes of Windows, so more must show it.
_MACINTOSH = re.compile(rb"[A-Za-z][\x87\x8e\x9c]|[a-z]\x97n\b|[a-z]\x92a\b|[aeiu]\x96[ao]s?\b")


@mended
def likeliest(raw: bytes) -> str | None:
    """The code page that reads the text best, or None if two read it equally well."""
    places = islice(_PLACE.finditer(raw), _WORDS_TRIED)
    sample = b"\n".join(raw[max(p.start() - 6, 0) : p.end() + 6] for p in places)
    readings = {"cp1252": sample, "cp850": _HARD_SPACE.sub(b" ", sample)}
    if _MACINTOSH.search(sample):
        readings["mac_roman"] = sample
    scores = {name: _score(text.decode(name, "replace")) for name, text in readings.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    return best[0] if len(best) == 1 or not any(scores[best[0]]) else None


def _score(text: str) -> tuple[int, int]:
    """Score a decoding by its Spanish letters. Symbols inside words only break a tie."""
    letters = len(_WELL_PLACED.findall(text))
    return letters, -len(_SIGN_IN_A_WORD.findall(text)) if letters else 0
