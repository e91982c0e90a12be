"""The opening words of a folder's report, so that its workbook says the same."""

from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path

from merrules.report.html import report
from merrules.report.page import Aside, Page
from merrules.report.words import Say

_TEXTS = ("h1", "h2", "p", "li")


class _Words(HTMLParser):
    """The texts before the first chart or table, and the footer, by class, tag or box."""

    def __init__(self) -> None:
        super().__init__()
        self.found: defaultdict[str, list[str]] = defaultdict(list)
        self._role, self._box, self._opening = "", "", True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        style = dict(attrs).get("class")
        self._opening &= style != "together"
        if tag == "section":
            self._box = dict(attrs).get("id") or ""
        if tag == "footer" or (self._opening and tag in _TEXTS):
            self._role = self._box if tag == "li" else style or tag
            self.found[self._role].append("")

    def handle_endtag(self, tag: str) -> None:
        if tag in (*_TEXTS, "footer"):
            self._role = ""

    def handle_data(self, data: str) -> None:
        if self._role:
            self.found[self._role][-1] += data


def page(folder: Path, say: Say) -> Page:
    words = _Words()
    words.feed(report(folder, say))
    kind, title, scope, lead, footer = (
        words.found[role][0] for role in ("kind", "h1", "scope", "lead", "footer")
    )
    findings, caveats = words.found["conclusion"], words.found["caveats"]
    aside = Aside(words.found["h2"][0], caveats) if caveats else None
    return Page(say.lang, kind, title, scope, lead, findings, (), footer, aside)
