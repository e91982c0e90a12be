"""What a report is made of, and how it becomes one HTML file."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import jinja2
from attrs import frozen
from markupsafe import Markup

ROWS_SHOWN = 16


@frozen
class Table:
    """A table of a report. The columns in `numbers` are aligned to the right."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int] = ()


@frozen
class Panel:
    title: str
    svg: Markup


@frozen
class Section:
    """A section of a report. `legend` pairs colours with names, and panels stand side by side."""

    title: str
    text: str = ""
    panels: Sequence[Panel] = ()
    legend: Sequence[tuple[str, str]] = ()
    table: Table | None = None
    note: str = ""


@frozen
class Aside:
    title: str
    lines: Sequence[str]


@frozen
class Page:
    """A whole report. `conclusion` is its first sentence, and `findings` are the rest."""

    lang: str
    kind: str
    title: str
    scope: str
    conclusion: str
    findings: Sequence[str]
    sections: Sequence[Section]
    footer: str
    caveats: Aside | None = None


def render(page: Page) -> str:
    return _template().render(page=page)


@cache
def _template() -> jinja2.Template:
    markup, style = (
        files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.html.jinja", "page.css")
    )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(markup, {"style": Markup(style)})
