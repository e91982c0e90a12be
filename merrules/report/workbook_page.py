"""The opening words of a folder's report, so that its workbook says the same."""

from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path

from merrules.report.html import report
from merrules.report.page import Page
from merrules.report.words import Say


class _Words(HTMLParser):
    """The texts before the first chart or table, and the footer, by their class or tag."""

    def __init__(self) -> None:
        super().__init__()
        self.found: defaultdict[str, list[str]] = defaultdict(list)
        self._role, self._opening = "", True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        style = dict(attrs).get("class")
        self._opening &= style != "together"
        if tag == "footer" or (self._opening and tag in ("h1", "p", "li")):
            self._role = style if tag == "p" and style else tag
            self.found[self._role].append("")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("h1", "p", "li", "footer"):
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
    return Page(say.lang, kind, title, scope, lead, words.found["li"], (), footer)
