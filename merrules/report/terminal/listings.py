"""The tables of list, show and diff, in the reader's language."""

from collections.abc import Mapping, Sequence

from merrules.kernel.text import tr
from merrules.report.wording.plain_text import columns
from merrules.report.wording.words import Say

_WORDS = {
    text.en: text
    for text in (
        *(tr("version"), tr("status"), tr("valid_from"), tr("valid_to"), tr("amends"), tr("title")),
        *(tr("kind"), tr("name"), tr("value"), tr("unit"), tr("dates"), tr("bundle"), tr("clause")),
        *(tr("assumed"), tr("plausible"), tr("description"), tr("before"), tr("after")),
        *(tr("parameter"), tr("hook"), tr("levy"), tr("column")),
        *(tr("in_force"), tr("proposal"), tr("stand_in")),
        *(tr("share"), tr("business days"), tr("days"), tr("months")),
    )
}


def table(rows: Sequence[Mapping[str, object]], names: Sequence[str], lang: str) -> str:
    if lang == "en":
        return columns(rows, names)
    say = Say(lang)
    headings = {name: _word(name, say) for name in names}
    said = [{headings[name]: _cell(name, row[name], say) for name in names} for row in rows]
    return columns(said, list(headings.values()))


def _word(word: str, say: Say) -> str:
    return say(_WORDS[word]) if word in _WORDS else word


def _cell(name: str, value: object, say: Say) -> object:
    if not isinstance(value, str):
        return say("yes") if value is True else value
    if name in ("kind", "status", "unit"):
        return _word(value, say)
    if name == "clause":
        return say("stand-in") if value.startswith("stand-in") else say.clause(value)
    return value
