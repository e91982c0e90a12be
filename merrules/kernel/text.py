"""Words for people, in English and Spanish."""

from collections.abc import Iterable

from attrs import frozen

from merrules.locale import spanish

LANGUAGES = ("en", "es")


@frozen
class Text:
    """A phrase in both languages. English stands in where there is no Spanish."""

    en: str
    es: str = ""

    def say(self, lang: str) -> str:
        return self.es if lang == "es" and self.es else self.en

    def filled(self, **values: object) -> "Text":
        """With each `{name}` replaced. A value that is itself a Text follows the language."""

        def spelled(lang: str) -> str:
            words = {n: v.say(lang) if isinstance(v, Text) else v for n, v in values.items()}
            return self.say(lang).format_map(words)

        return Text(*map(spelled, LANGUAGES))


def tr(message: str, /, **values: object) -> Text:
    """A message with its Spanish from the catalogue, and its `{names}` filled in."""
    text = Text(message, spanish(message))
    return text.filled(**values) if values else text


def joined(texts: Iterable[Text], separator: str = ", ") -> Text:
    listed = list(texts)
    return Text(*(separator.join(text.say(lang) for text in listed) for lang in LANGUAGES))


def text_of(error: Exception) -> Text:
    """An error's message in both languages, for a notice to quote."""
    from merrules.locale.errors import translated  # Most runs have no error to tell of.

    return Text(str(error), translated(str(error), "es"))


@frozen
class Notice:
    """Something that a careful analyst would want to be told about a result."""

    code: str
    subject: str
    message: Text
