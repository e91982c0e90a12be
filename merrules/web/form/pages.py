"""The routes of the form on a case's page: checking a proposal, and running it."""

from datetime import datetime
from typing import Any

from attrs import astuple
from flask import Blueprint, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from merrules.web.form.bench import Bench
from merrules.web.form.proposal import first, rows, without_untouched_lists
from merrules.web.form.timeline import timeline
from merrules.web.workspace import Form, Order

pages = Blueprint("form", __name__)

_QUICK_SECONDS = 1.5


def context(number: int) -> dict[str, Any]:
    """What `form/form.html.jinja` needs, on the page of this case."""
    study = request.args.get("study", type=int)
    form = g.workspace.order(study).form if study else _form(request.args)
    bench = Bench.open(number, form)
    return {
        "bench": bench,
        "timeline": timeline(bench.rulebook.catalogue, bench.rulebook.day),
        "form": form,
        "first": first,
        "rows": rows,
        "proposal": bench.proposal(form),
    }


def _form(fields: MultiDict[str, str]) -> Form:
    return without_untouched_lists(fields.to_dict(flat=False))


@pages.post("/cases/<int:number>/check")
def check(number: int) -> dict[str, Any]:
    form = _form(request.form)
    proposal = Bench.open(number, form).proposal(form)
    changes = [g.say(change) for change in proposal.changes]
    return {"faults": proposal.faults, "changes": changes, "verb": proposal.verb}


@pages.post("/cases/<int:number>")
def start(number: int) -> ResponseReturnValue:
    form = _form(request.form)
    bench = Bench.open(number, form)
    if (proposal := bench.proposal(form)).faults or not bench.is_ready:
        return redirect(url_for("cases.case", number=number, **form), 303)
    study, procedure = g.workspace.claim("orders"), bench.rulebook.procedure
    file = g.workspace.proposal(study)
    if text := proposal.bundle():
        file.write_text(text, "utf-8")
    order = Order(
        proposal.verb,
        procedure.name,
        bench.case.tables,
        proposal.options(bench.on, g.workspace.name(file)),
        g.say.lang,
        list(astuple(proposal.name if proposal.name.en else procedure.title)),
        number,
        form,
        f"{datetime.now():%Y-%m-%d %H:%M}",
    )
    g.workspace.keep_order(study, order)
    g.runner.submit(study)
    g.runner.status(study, _QUICK_SECONDS)  # A quick study needs no page of progress.
    return redirect(url_for("studies.study", number=study), 303)
