"""Words for people, in English and Spanish."""

import unicodedata
from collections.abc import Iterable

from attrs import frozen

from merrules.locale import spanish

LANGUAGES = ("en", "es")
_LONGEST_NAME = 200


@frozen
class Text:
    """A phrase in both languages. English stands in where there is no Spanish."""

    en: str
    es: str = ""

    def __str__(self) -> str:
        return self.en

    def __add__(self, other: "Text | str") -> "Text":
        return joined([self, other], "")

    def say(self, lang: str) -> str:
        return self.es if lang == "es" and self.es else self.en

    def filled(self, /, **values: object) -> "Text":
        """With each `{name}` replaced. A value that is a Text or an error follows the language."""

        def spelled(lang: str) -> str:
            words = {
                name: text_of(value).say(lang) if isinstance(value, Text | Exception) else value
                for name, value in values.items()
            }
            return self.say(lang).format_map(words)

        return Text(*map(spelled, LANGUAGES))


def tr(message: str, /, **values: object) -> Text:
    """A message with its Spanish from the catalogue, and its `{names}` filled in."""
    text = Text(message, spanish(message))
    return text.filled(**values) if values else text


def text_of(said: object) -> Text:
    """An error's message in both languages. A plain string is the same in both."""
    if isinstance(said, OSError) and said.strerror:
        return tr(said.strerror)
    if isinstance(said, Exception):
        said = getattr(said, "text", said.args[0] if len(said.args) == 1 else said)
    return said if isinstance(said, Text) else Text(str(said))


def joined(texts: Iterable[object], separator: Text | str = ", ") -> Text:
    listed, between = list(map(text_of, texts)), text_of(separator)
    return Text(*(between.say(lang).join(text.say(lang) for text in listed) for lang in LANGUAGES))


def fold(text: str) -> str:
    """Put a name in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST_NAME].casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def without_stop(text: Text) -> Text:
    """A sentence without its last full stop, to go inside another."""
    return Text(text.en.removesuffix("."), text.es.removesuffix("."))


AND, OR = tr(" and "), tr(" or ")


@frozen
class Notice:
    """Something that a careful analyst would want to be told about a result."""

    code: str
    subject: str
    message: Text


# A notice with this code withdraws another, whose code and subject are its own subject.
DISPELLED = "dispelled"


def standing(notices: Iterable[Notice]) -> list[Notice]:
    """Each notice once, less those that some other part of the case has dispelled."""
    distinct = dict.fromkeys(notices)
    dispelled = {notice.subject for notice in distinct if notice.code == DISPELLED}
    return [n for n in distinct if n.code != DISPELLED and f"{n.code} {n.subject}" not in dispelled]
