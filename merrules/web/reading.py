"""A stored study as a page shows it: the report, in which every id leads to its explanation."""

import html
import re
from collections.abc import Callable, Collection
from functools import lru_cache
from pathlib import Path

from markupsafe import Markup

from merrules.report.html import report
from merrules.report.words import Say
from merrules.studies import record
from merrules.studies.stored import Stored

# The report escapes all that users wrote, so each `<` in it opens one of its own tags.
_LABEL = re.compile(r"(<(?:td|text|tspan)\b[^>]*>)([^<]+)")


@lru_cache(maxsize=16)
def report_in(folder: Path, lang: str) -> str:
    stored = (folder / record.REPORT).read_text("utf-8")
    return stored if f'<html lang="{lang}"' in stored else report(folder, Say(lang))


@lru_cache(maxsize=16)
def subjects(folder: Path) -> tuple[str, ...]:
    """All that `explain` can tell of."""
    stored = Stored.open(folder)
    if stored.kind == "sweep":
        return tuple(sorted(set(stored.table("sweep")["party"].drop_nulls())))
    side = stored.sides[-1]
    found = {name for subject in side.procedure.subjects for name in subject.ids(side)}
    return tuple(sorted(found.union(side.table("positions")["party"])))


def embedded(page: str, ids: Collection[str], link: Callable[[str], str]) -> tuple[Markup, Markup]:
    """A report's style, confined to `.report`, and its body with links."""

    def linked(found: re.Match[str]) -> str:
        text = html.unescape(found[2]).strip()
        if not (name := next((n for n in (text, text.partition(" ")[0]) if n in ids), None)):
            return found[0]
        if name != text and not name[-1].isupper():  # A number that merely starts a label.
            return found[0]
        return found[1] + str(Markup('<a href="%s">%s</a>') % (link(name), Markup(found[2])))

    style = page.partition("<style>")[2].partition("</style>")[0]
    style = re.sub(r"(?m)^(\s*)(?::root|body) \{", r"\1& {", style)
    body = page.partition("<body>")[2].rpartition("</body>")[0]
    body = re.sub(r"<(/?)main>", r"<\1div>", body).replace('role="img"', 'role="group"')
    body = body.replace("<table", '<div class="wide"><table').replace("</table>", "</table></div>")
    return Markup(f".report {{{style}}}"), Markup(_LABEL.sub(linked, body))


def paragraphs(explanation: str) -> list[tuple[str, str]]:
    """The terminal's wrapped lines joined again, each with its kind: side, title, step or item."""
    found: list[tuple[str, str]] = []
    for line in filter(str.strip, explanation.splitlines()):
        text = line.strip()
        if line.startswith("==="):
            found.append(("side", text.strip("= ").capitalize()))
        elif not line.startswith(" "):
            found.append(("title", text))
        elif re.match(r" {0,2}\d+\. ", line):
            found.append(("step", text))
        elif re.match(r"(?: {3}| {5})- | {2}\S", line):
            found.append(("item", text.removeprefix("- ")))
        else:
            found[-1] = found[-1][0], f"{found[-1][1]} {text}"
    return found
