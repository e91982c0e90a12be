"""The pages that lead to a study: the first one, and a case with its rules."""

from datetime import datetime
from functools import partial
from typing import Any

from attrs import astuple
from flask import Blueprint, abort, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from merrules import verbs
from merrules.bundles import registry
from merrules.web import downloads, uploads
from merrules.web.bench import Bench
from merrules.web.proposal import first, rows, without_untouched_lists
from merrules.web.study_pages import studies
from merrules.web.timeline import timeline
from merrules.web.workspace import Form, Order

pages = Blueprint("cases", __name__)

_QUICK_SECONDS = 1.5


def _page(bench: Bench, form: Form) -> str:
    return render_template(
        "case.html.jinja",
        bench=bench,
        timeline=timeline(bench.rulebook.catalogue, bench.rulebook.day),
        form=form,
        first=first,
        rows=rows,
        proposal=bench.proposal(form),
    )


def _form(fields: MultiDict[str, str]) -> Form:
    return without_untouched_lists(fields.to_dict(flat=False))


@pages.get("/")
def home() -> str:
    return render_template("home.html.jinja", studies=studies())


@pages.post("/examples")
def example() -> ResponseReturnValue:
    return _go_to(uploads.example(g.workspace, request.form["procedure"], g.say))


@pages.get("/template.xlsx")
def template() -> ResponseReturnValue:
    procedure = registry.built_in(request.args["procedure"]).name
    write = partial(verbs.example, procedure, lang=g.say.lang, blank=True)
    return downloads.written(write, f"{g.say('template')}.xlsx")


@pages.post("/cases")
@pages.post("/cases/<int:number>/files")
def upload(number: int | None = None) -> ResponseReturnValue:
    earlier = None if number is None else g.workspace.case(number)
    files, without = request.files.getlist("files"), request.form.get("without", "")
    return _go_to(uploads.receive(g.workspace, files, g.say, earlier, without))


@pages.get("/cases/<int:number>/files/<int:place>")
def file(number: int, place: int) -> ResponseReturnValue:
    if place >= len(files := g.workspace.case(number).files):
        abort(404)
    return send_file(g.workspace.path(files[place]), as_attachment=True)


@pages.get("/cases/<int:number>")
def case(number: int) -> str:
    study = request.args.get("study", type=int)
    form = g.workspace.order(study).form if study else _form(request.args)
    return _page(Bench.open(number, form), form)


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
        return _page(bench, form), 400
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


def _go_to(number: int) -> ResponseReturnValue:
    return redirect(url_for(".case", number=number), 303)
