"""The names of tables and columns, as words: `variacion_usd` is "Variación (USD)"."""

import re
import unicodedata

from merrules.report.wording.words import sentence
from merrules.tables.schema import Column, TableSchema
from merrules.tables.write.translate import name_in

_UNIT_WORDS = re.compile(r"(_(usd|mwh?|mvar|pu|pct|kv))+$")
_CAPITALS = "AC CVT DF DFACI DT DTER IVDT MER MW MWh OEF TPNC USD"
# Names are typed, so they have no accents.
_ACCENTED = (
    "año área áreas código crítico depósitos después día días diseño energía fórmulas garantía "
    "garantías incumplió índice kilómetros límite límites máxima máximas máximo mínima mínimo "
    "país parámetro parámetros pérdida pérdidas tardío tecnología último único útil déficit "
    "fórmula superávit"
)


def _plain(word: str) -> str:
    return unicodedata.normalize("NFD", word).encode("ascii", "ignore").decode().lower()


_SPELLED = {
    lang: {_plain(word): word for word in words.split()}
    for lang, words in (("en", _CAPITALS), ("es", f"{_CAPITALS} {_ACCENTED}"))
}


def in_words(name: str, lang: str) -> str:
    words = " ".join(_SPELLED[lang].get(word, word) for word in name.split("_"))
    return re.sub(r"(?<=[csx])ion\b", "ión", words) if lang == "es" else words


def spoken(item: Column | TableSchema, lang: str) -> str:
    """A column's name for use within a sentence, without the unit that it ends in."""
    name = _UNIT_WORDS.sub("", name_in(item, lang).rpartition("/")[2])
    return in_words(name, lang if item.spanish else "en")


def of_table(schema: TableSchema, lang: str) -> str:
    return sentence(spoken(schema, lang))


def in_folder(schema: TableSchema, lang: str) -> str:
    """A table in words, with the name of its file beside them."""
    words = spoken(schema, lang)
    return f"`{schema.name}`" if lang == "en" else f"“{words}” (`{schema.name}`)"


def of_column(column: Column, lang: str) -> str:
    """A column's heading. One with no description is a sweep's parameter, and keeps its name."""
    if not column.description.en:
        return column.name
    words = sentence(spoken(column, lang))
    return f"{words} ({column.unit})" if column.unit not in ("", "share", words) else words
