"""The pages that lead to a study: the first one, and a case with its rules."""

from functools import partial

from flask import Blueprint, abort, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from merrules import verbs
from merrules.bundles import registry
from merrules.web import downloads, uploads
from merrules.web.form import pages as form_pages
from merrules.web.study_pages import studies

pages = Blueprint("cases", __name__)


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
    return render_template("case.html.jinja", **form_pages.context(number))


def _go_to(number: int) -> ResponseReturnValue:
    return redirect(url_for(".case", number=number), 303)
