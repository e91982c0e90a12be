"""A stored study as a page shows it: the report, in which every id leads to its explanation."""

import html
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

from attrs import frozen
from markupsafe import Markup

from merrules.report.explanations.subjects import parties_and_areas
from merrules.report.html.document import report
from merrules.report.wording.words import Say
from merrules.studies.folder import record
from merrules.studies.folder.stored import Stored
from merrules.web.workspace import Workspace

# The report escapes all that users wrote, so each `<` in it opens one of its own tags.
_CELL = re.compile(r"(?P<before><td\b[^>]*>)(?P<whole>(?P<words>[^<]+))")
_LEAD = re.compile(r'<p class="lead">(.*?)</p>', re.DOTALL)
_DRAWN = re.compile(r"(?P<before>)(?P<whole><text\b[^>]*>(?P<words>[^<]+).*?</text>)", re.DOTALL)


@frozen
class Gist:
    """What tells a study from the others in a list: its files, its days and its conclusion."""

    files: list[str]
    span: tuple[str, str]
    conclusion: str


@lru_cache(maxsize=1024)
def gist(workspace: Workspace, number: int) -> Gist:
    """The conclusion is the stored report's own, in the language in which it was written."""
    stored = Stored.open(folder := workspace.results(number))
    copies = stored.sides[0].record.get("inputs", {}).values()
    lead = _LEAD.search((folder / record.REPORT).read_text("utf-8"))
    return Gist(
        list(dict.fromkeys(copy.rpartition("/")[2] for copy in copies)),
        stored.span,
        Markup(lead[1]).striptags() if lead else "",
    )


@lru_cache(maxsize=16)
def report_in(folder: Path, lang: str) -> str:
    stored = (folder / record.REPORT).read_text("utf-8")
    return stored if f'<html lang="{lang}"' in stored else report(folder, Say(lang))


@lru_cache(maxsize=16)
def subjects(folder: Path, say: Say) -> dict[str, str]:
    """The id of all that `explain` can tell of, by the name that the report gives it."""
    return {say.area(name): name for name in sorted(set(_ids(Stored.open(folder))))}


def _ids(stored: Stored) -> Iterator[str]:
    yield from parties_and_areas(stored)
    if stored.kind not in ("run", "trial"):
        return
    last = stored.sides[-1]  # Reading a side's inputs is slow, and the workbench edits no id.
    for subject in last.procedure.subjects:
        yield from subject.ids(last)


def embedded(
    page: str, named: Mapping[str, str], link: Callable[[str], str]
) -> tuple[Markup, Markup]:
    """A report's style, confined to `.report`, and its body with links."""
    ids = {name: name for name in named.values()} | dict(named)

    def anchor(words: str, shown: str) -> str:
        name = _id_in(html.unescape(words).strip(), ids)
        return str(Markup('<a href="%s">%s</a>') % (link(name), Markup(shown))) if name else shown

    def linked(found: re.Match[str]) -> str:
        if found["before"]:  # A cell may name a seller and a buyer.
            return found["before"] + " → ".join(anchor(w, w) for w in found["words"].split(" → "))
        return anchor(found["words"], found["whole"])

    style = page.partition("<style>")[2].partition("</style>")[0]
    style = re.sub(r"(?m)^(\s*)(?::root|body) \{", r"\1& {", style)
    body = page.partition("<body>")[2].rpartition("</body>")[0]
    body = re.sub(r"<(/?)main>", r"<\1div>", body).replace('role="img"', 'role="group"')
    body = body.replace("<table", '<div class="wide"><table').replace("</table>", "</table></div>")
    return Markup(f".report {{{style}}}"), Markup(_DRAWN.sub(linked, _CELL.sub(linked, body)))


def _id_in(label: str, ids: Mapping[str, str]) -> str | None:
    """An id stands alone, before a remark, or after its kind, as in "Request DF-02"."""
    start, _, rest = label.partition(" ")
    before_remark = ids.get(start) if start[-1:].isupper() else None  # Not a mere number.
    after_kind = ids.get(rest) if start.isalpha() and start.istitle() else None
    return ids.get(label) or before_remark or after_kind
