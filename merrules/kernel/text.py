"""Words for people, in English and Spanish."""

from attrs import frozen

LANGUAGES = ("en", "es")


@frozen
class Text:
    """A phrase in both languages. English stands in where there is no Spanish."""

    en: str
    es: str = ""

    def say(self, lang: str) -> str:
        return self.es if lang == "es" and self.es else self.en


@frozen
class Notice:
    """Something that a careful analyst would want to be told about a result."""

    code: str
    subject: str
    message: Text
