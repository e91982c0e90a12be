"""Errors and help in Spanish. Programs rely on their English, so it is translated when shown.

A message is matched against the catalogue's phrases, whose values may be phrases in their turn.
Of all the readings, the one that accounts for most of its letters is taken.
"""

import json
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import islice
from string import Formatter
from typing import NamedTuple

from merrules.locale import SHOWN, entries

_BREAK = re.compile(r"(?<=[.?:;,'\d]) +| (?=-?\d)|(?=[.:]$)")
_QUOTED = re.compile(r"""(?<!\w)('[^']*'|"[^"]*"|`[^`]*`)(?!\w)""")
_PROSE = re.compile(r"[^\W\d] [^\W\d]")
_PATH = re.compile(r"[/\\]\D|\.(xls.|csv|json|ya?ml|raw|zip|xml|m)\b", re.IGNORECASE)
# A phrase with so few letters, as "{0} is {1}", would also fit text that is not ours.
_FEW_LETTERS = 4
# These bound the work on a message that quotes a great deal.
_MOST_FITS = 12
_MOST_BREAKS = 24
_DEPTH = 4


class _Phrase(NamedTuple):
    literals: tuple[str, ...]
    names: tuple[str, ...]
    letters: int
    spanish: str


class _Reading(NamedTuple):
    letters: int
    text: str


def translated(message: str, lang: str) -> str:
    """What the catalogue lacks stays in English, and so does whatever a message quotes."""
    if lang != "es":
        return message
    return "\n".join(_read(line, _DEPTH).text for line in message.split("\n"))


@lru_cache(maxsize=4096)
def _read(text: str, depth: int) -> _Reading:
    """The best reading of the text as a row of phrases, with what lies between them."""
    if not depth or not any(map(str.isalpha, text)) or _QUOTED.fullmatch(text):
        return _Reading(0, text)
    quoted = [range(*found.span()) for found in _QUOTED.finditer(text)]
    breaks = [b.end() for b in _BREAK.finditer(text) if not any(b.end() in q[1:] for q in quoted)]
    if len(breaks) > _MOST_BREAKS:
        breaks = [at for at in breaks if text[at - 2] in ".?:"][:_MOST_BREAKS]
    phrases = [phrase for phrase in _phrases() if all(part in text for part in phrase.literals)]
    best = {0: _Reading(0, "")}
    for end in sorted({*breaks, len(text)} - {0}):
        readings = []
        for start, before in reversed(best.items()):
            piece = _piece(text[start:end], phrases, depth)
            readings.append(_Reading(before.letters + piece.letters, before.text + piece.text))
        best[end] = max(readings, key=lambda reading: reading.letters)
    return best[len(text)]


def _piece(text: str, phrases: list[_Phrase], depth: int) -> _Reading:
    best = _Reading(0, text)
    for core in dict.fromkeys((text.strip(), text.strip().rstrip(".:;,"))):
        before, _, after = text.partition(core or text)
        for phrase in phrases:
            for values in islice(_fits(core, phrase.literals), _MOST_FITS):
                found = _filled(phrase, values, depth)
                if found and found.letters > best.letters:
                    best = _Reading(found.letters, before + found.text + after)
    return best


def _fits(text: str, literals: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Each set of values that would make the text."""
    first, *rest = literals
    if not text.startswith(first) or not text.endswith(literals[-1]):
        return
    text = text[len(first) :]
    if not rest:
        yield from [] if text else [()]
    elif len(rest) == 1:
        yield from [(text.removesuffix(rest[0]),)] if text.endswith(rest[0]) else []
    else:
        for found in islice(re.finditer(re.escape(rest[0]), text), _MOST_FITS):
            for values in _fits(text[found.start() :], tuple(rest)):
                yield text[: found.start()], *values


def _filled(phrase: _Phrase, values: tuple[str, ...], depth: int) -> _Reading | None:
    letters, said = phrase.letters, {}
    for name, before, value in zip(phrase.names, phrase.literals, values, strict=False):
        if before.endswith(("'", '"', "`")):
            said[name] = value
            continue
        if whole := (_descriptions() if before.endswith(": ") else _words()).get(value):
            letters, said[name] = letters + len(value), whole
            continue
        bare = _QUOTED.sub("", value)
        if re.search(r"(?:^|(?<= ))'", bare) or (not before and re.search(r"[.?:] ", bare)):
            return None  # It would start inside a quotation, or in an earlier sentence.
        inner = _read(value, depth - 1)
        is_foreign = _PATH.search(bare) or (_PROSE.search(bare) and not inner.letters)
        if is_foreign and phrase.letters <= _FEW_LETTERS and not before.endswith(": "):
            return None
        letters, said[name] = letters + inner.letters, inner.text
    parts = Formatter().parse(phrase.spanish)
    return _Reading(letters, "".join(text + said.get(name or "", "") for text, name, _, _ in parts))


def word(english: str, lang: str) -> str:
    """A phrase of one word, which `translated` leaves alone because it could be a name."""
    return _words().get(english, english) if lang == "es" else english


@cache
def _words() -> dict[str, str]:
    return {en: es for (context, en), es in entries().items() if context == SHOWN and " " not in en}


@cache
def _descriptions() -> dict[str, str]:
    """Of the columns, whose Spanish is in their schemas."""
    return {
        column["description"]: column["x-es"]["description"]
        for folder in files("merrules.schemas").joinpath("tables").iterdir()
        if folder.is_dir()
        for file in folder.iterdir()
        if file.name.endswith(".json")
        for column in json.loads(file.read_bytes()).get("properties", {}).values()
        if "description" in column and "description" in column.get("x-es", {})
    }


@cache
def _phrases() -> list[_Phrase]:
    phrases = []
    for (context, english), spanish in entries().items():
        if not english.isalpha() and (context == SHOWN or english.endswith((".", "?"))):
            literals, names = [""], []
            for text, name, _, _ in Formatter().parse(english):
                literals[-1] += text
                if name:
                    names.append(name)
                    literals.append("")
            if letters := sum(map(str.isalpha, "".join(literals))):
                phrases.append(_Phrase(tuple(literals), tuple(names), letters, spanish))
    return sorted(phrases, key=lambda phrase: -phrase.letters)
