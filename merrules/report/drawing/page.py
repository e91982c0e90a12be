"""What a report is made of, and how it becomes one HTML file."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Literal

import jinja2
from attrs import frozen
from markupsafe import Markup

from merrules.report.wording.words import runs, without_code_marks

ROWS_SHOWN = 16


@frozen
class Cell:
    """A cell that a `tone` colours. A `tag` stands before its text, and a `detail` under it."""

    text: str
    detail: str = ""
    tone: Literal["", "gain", "loss", "doubt"] = ""
    tag: str = ""

    def __str__(self) -> str:
        return f"{self.tag} {self.text}\n{self.detail}".strip()


@frozen
class Point:
    """A finding under a label, which the eye can find on a page."""

    label: str
    text: str

    def __str__(self) -> str:
        return f"{self.label}: {self.text}"


@frozen
class Table:
    """A table of a report. The columns in `numbers` are aligned to the right.

    With `has_total`, its last row is set apart. A `style` fixes the widths of its columns.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    numbers: Sequence[int] = ()
    has_total: bool = False
    style: Literal["", "clauses", "compared"] = ""


@frozen
class Panel:
    title: str
    svg: Markup


@frozen
class Section:
    """A section of a report. `legend` pairs colours with names, and panels stand side by side.

    A `chapter` starts a printed page, a `part` stands under one, and an `answer` is set tightly.
    """

    title: str
    text: str = ""
    panels: Sequence[Panel] = ()
    legend: Sequence[tuple[str, str]] = ()
    table: Table | None = None
    note: str = ""
    lines: Sequence[str | Point] = ()
    rank: Literal["", "chapter", "part", "answer"] = ""


@frozen
class Aside:
    title: str
    lines: Sequence[str]


@frozen
class Page:
    """A whole report. `conclusion` is its first sentence, and `findings` are the rest.

    `facts` stand under the title, and `warnings` before the conclusion. The sections of the
    `answer` come before the caveats. In any text, what stands in backticks is set as code.
    """

    lang: str
    kind: str
    title: str
    scope: str
    conclusion: str
    findings: Sequence[str | Point]
    sections: Sequence[Section]
    footer: str
    caveats: Aside | None = None
    facts: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()
    answer: Sequence[Section] = ()


def render(page: Page) -> str:
    return _template().render(page=page)


def prose(text: str) -> Markup:
    """A text as HTML, with what stands in backticks set as code."""
    code = Markup("<code>{}</code>")
    return Markup("").join(code.format(part) if is_code else part for part, is_code in runs(text))


@cache
def _template() -> jinja2.Template:
    markup, style = (
        files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.html.jinja", "page.css")
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"prose": prose, "plain": without_code_marks}
    return environment.from_string(markup, {"style": Markup(style)})
