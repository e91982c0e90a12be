"""The routes of the form on a case's page: saving a proposal, checking it and running it."""

import hashlib
import secrets
import tempfile
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from merrules import verbs
from merrules.bundles.choose import as_date
from merrules.bundles.procedure import schemas_of
from merrules.kernel.text import Text, tr
from merrules.web.form import assessment_pages, entries, ordering
from merrules.web.form.bench import Bench
from merrules.web.form.changes import edits, levies
from merrules.web.form.changes.drafting import draft
from merrules.web.form.changes.proposal import Proposal
from merrules.web.form.entries import as_kept, first
from merrules.web.form.marks import Marks
from merrules.web.form.offer import ledgers
from merrules.web.form.offer.rulebook import days_of
from merrules.web.form.offer.timeline import timeline
from merrules.web.form.saved import SETTINGS, Shelf, checked_id, keep_sent, new_id, shelf_of
from merrules.web.workspace import Form

pages = Blueprint("form", __name__, url_prefix="/cases/<int:number>")
pages.register_blueprint(assessment_pages.pages)


def context(number: int) -> dict[str, Any]:
    """What `form/form.html.jinja` needs, on the page of this case."""
    shelf = shelf_of(number)
    if study := request.args.get("study", type=int):
        abort(_reopen(shelf, study))
    name = shelf.open(request.args.get("proposal", ""))
    bench, saved = Bench.open(number, shelf.get(SETTINGS).form), shelf.get(name)
    if not bench:
        return {"proposal": None, "saved": saved}
    proposal = bench.proposal(saved.form, is_final="refused" in request.args)
    return _shown(bench, shelf, name, proposal) | {"once": secrets.token_hex(8)}


def _shown(bench: Bench, shelf: Shelf, name: str, proposal: Proposal) -> dict[str, Any]:
    others = ((n, case) for n, case in g.workspace.cases() if n != bench.number)
    return {
        "bench": bench,
        "proposal": proposal,
        "proposal_id": name,
        "saved": shelf.get(name),
        "proposals": shelf.proposals(),
        "elsewhere": ((n, case.name, Shelf(g.workspace, n).proposals()) for n, case in others),
        "form": proposal.form,
        "marks": proposal.marks,
        "drawn": _signature(bench, proposal),
        "in_force": (rulebook := bench.in_force(Marks(g.workspace.root, g.say))),
        "timeline": timeline(rulebook),
        "button": _button(proposal),
        "entries": entries,
        "edits": edits,
        "levies": levies,
        "ledgers": ledgers,
        "days_of": days_of,
    }


def _button(proposal: Proposal) -> Text:
    if any(change.vary for change in proposal.changes):
        return tr("Run the sweep")
    return tr("Run the trial") if proposal.changes else tr("Run with no change")


def _signature(bench: Bench, proposal: Proposal) -> str:
    """A hash of all that decides which controls the form has. When it changes, they are redrawn."""
    ticked = [each.reference for each in proposal.ticked if each.reference]
    facts = bench.procedure.name, bench.contents.stamps, bench.on, first(proposal.form, "versus")
    return hashlib.sha256(repr((facts, ticked)).encode()).hexdigest()[:16]


def _keep(shelf: Shelf) -> tuple[str, Form, Form]:
    """Save what the page sent. Gives the proposal's id, its form, and the case's settings."""
    name = checked_id(request.form.get("proposal") or new_id())
    return name, *keep_sent(shelf, name)


@pages.post("/save")
def save(number: int) -> ResponseReturnValue:
    _keep(shelf_of(number))
    return "", 204


@pages.post("/check")
def check(number: int) -> dict[str, Any]:
    """The marks, and the parts of the page that are to be replaced, by their ids."""
    name, form, settings = _keep(shelf := shelf_of(number))
    if not (bench := Bench.open(number, settings)):
        return {"reload": True}
    proposal = bench.proposal(form)
    shelf.describe(name, proposal.words)
    shown = _shown(bench, shelf, name, proposal)
    parts = ["summary", "shelf"]
    parts += ["rules", "controls"] if request.form.get("drawn") != shown["drawn"] else []
    return {
        **proposal.marks.as_html(),
        "run": g.say(_button(proposal)),
        "parts": {part: render_template(f"form/{part}.html.jinja", **shown) for part in parts},
    }


@pages.post("")
def start(number: int) -> ResponseReturnValue:
    name, form, settings = _keep(shelf := shelf_of(number))
    if not (bench := Bench.open(number, settings)):
        return _back(number, proposal=name)
    proposal = bench.proposal(form, is_final=True)
    shelf.describe(name, proposal.words)
    if proposal.marks.faults or _lost_a_part(bench, proposal):
        return _back(number, proposal=name, refused="")
    study = draft(proposal.changes, proposal.rulebook, proposal.title, "proposal")

    def write(folder: Path) -> dict[str, Any]:
        files = [g.workspace.name(file) for file in study.write(folder)]
        options = bench.options(study, [*study.references, *files])
        return options | ({"report": True} if study.verb == "run" else {})

    return ordering.start(bench, study.verb, proposal.name, form | settings, write)


def _lost_a_part(bench: Bench, proposal: Proposal) -> bool:
    """Whether Run came before the page could follow a new date, and show what is left out."""
    is_stale = request.form.get("drawn") not in (None, _signature(bench, proposal))
    return is_stale and bool(proposal.strays or proposal.marks.remarks)


@pages.post("/proposals")
def new(number: int) -> ResponseReturnValue:
    """Open another proposal: a blank one, or a copy of `source`, which is `CASE/ID`."""
    _keep(shelf := shelf_of(number))
    name = new_id()
    if source := request.form.get("source"):
        case, _, other = source.partition("/")
        original = shelf_of(int(case) if case.isdecimal() else 0).get(checked_id(other))
        form = original.form
        if int(case) == number and (title := first(form, "title")):
            form = form | {"title": [g.say("{title} (copy)", title=title)]}
        shelf.keep(name, form)
        shelf.describe(name, original.words)
    return _back(number, proposal=name)


@pages.post("/proposals/<name>/delete")
def delete(number: int, name: str) -> ResponseReturnValue:
    (shelf := shelf_of(number)).remove(checked_id(name))
    return _back(number, proposal=max(shelf.proposals(), default=new_id()))


@pages.get("/conditions")
def conditions(number: int) -> list[str]:
    """The list that "Only where" offers for a table."""
    bench = Bench.open(number, {}) or abort(404)
    schema = schemas_of(bench.procedure).get(request.args.get("table", "")) or abort(404)
    return bench.contents.conditions(schema, g.say.lang)


@pages.get("/rules")
def rules(number: int) -> str:
    """The rules of the date `on` as a document, or what differs in those of `versus`."""
    g.workspace.case(number)
    day = as_date(request.args["on"])
    with tempfile.TemporaryDirectory() as scratch:
        page = Path(scratch, "rules.html")
        if versus := request.args.get("versus"):
            verbs.diff(day, as_date(versus), out=page, lang=g.say.lang)
        else:
            verbs.show(day, out=page, lang=g.say.lang)
        return page.read_text("utf-8")


def _reopen(shelf: Shelf, study: int) -> Response:
    """Go to the form as a study had it. If its proposal was changed since, that is a new one."""
    order = g.workspace.order(study)
    form, settings = entries.apart(as_kept(order.form))
    shelf.keep(SETTINGS, settings)
    if order.verb == "assess":
        return assessment_pages.reopen(shelf, form)
    return _back(shelf.case, proposal=shelf.restore(form))


def _back(number: int, proposal: str, refused: str | None = None) -> Response:
    address = url_for("cases.case", number=number, proposal=proposal, refused=refused)
    return redirect(f"{address}#change", 303)
