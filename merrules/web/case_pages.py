"""The pages that lead to a study: the first one, and a case with its tables."""

from contextlib import suppress
from functools import partial
from typing import Any

from flask import Blueprint, abort, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from merrules import verbs
from merrules.bundles import registry
from merrules.kernel.errors import InputError
from merrules.kernel.text import tr
from merrules.studies.case.example_cases import with_years
from merrules.tables.read.sources import UNREAD
from merrules.tables.schema import table_schema
from merrules.web import downloads
from merrules.web.cases import changes, uploads, viewing
from merrules.web.cases.inventory import IMPORTED, Item
from merrules.web.form import pages as form_pages
from merrules.web.study_pages import new_name, studies
from merrules.web.survey import survey

pages = Blueprint("cases", __name__)


@pages.get("/")
def home() -> str:
    cases = dict(g.workspace.cases())
    return render_template("home.html.jinja", cases=cases, studies=studies(), years=with_years())


@pages.post("/examples")
def example() -> ResponseReturnValue:
    year = request.form.get("year", "")
    procedure = year or request.form["procedure"]
    return _go_to(changes.new_example(g.workspace, procedure, g.say, bool(year)))


@pages.get("/template.xlsx")
def template() -> ResponseReturnValue:
    procedure = registry.built_in(request.args["procedure"]).name
    write = partial(verbs.example, procedure, lang=g.say.lang, blank=True)
    return downloads.written(write, f"{g.say('template')}.xlsx")


@pages.post("/cases")
def new() -> ResponseReturnValue:
    return _go_to(changes.new_case(g.workspace, uploads.arrivals(request.files.getlist("files"))))


@pages.get("/cases/<int:number>")
def case(number: int) -> str:
    with changes.editing(g.workspace, number) as editor:
        if study := request.args.get("study", type=int):
            editor.choose(g.workspace.order(study).procedure)
    shown: dict[str, Any] = {"procedure": None, "seen": None}
    if editor.case.procedure and not editor.contents.faults:
        procedure, paths = editor.case.procedure, (g.workspace.path(editor.listing),)
        seen = survey(procedure, paths, g.workspace.stamps(number))
        shown = {"procedure": registry.built_in(procedure), "seen": seen}
        shown |= form_pages.context(number)
    return render_template(
        "cases/case.html.jinja",
        **shown,
        number=number,
        case=editor.case,
        inventory=editor.contents,
        IMPORTED=IMPORTED,
        UNREAD=UNREAD,
        studies=studies(number),
    )


@pages.post("/cases/<int:number>/files")
def upload(number: int) -> ResponseReturnValue:
    with changes.editing(g.workspace, number) as editor:
        if table := request.form.get("table"):
            editor.replace(table, uploads.arrivals(request.files.getlist("file")))
        else:
            editor.add(uploads.arrivals(request.files.getlist("files")))
    return _go_to(number)


@pages.post("/cases/<int:number>/files/remove")
def remove_file(number: int) -> ResponseReturnValue:
    with changes.editing(g.workspace, number) as editor:
        editor.remove(request.form["file"])
    return _go_to(number)


@pages.get("/cases/<int:number>/files/<int:place>")
def file(number: int, place: int) -> ResponseReturnValue:
    if place >= len((case := g.workspace.stored_case(number)).files):
        abort(404)
    name = case.files[place]
    return send_file(g.workspace.path(name), as_attachment=True, download_name=case.name_of(name))


@pages.post("/cases/<int:number>/tables")
def mean(number: int) -> ResponseReturnValue:
    """Say which table some items are, or leave them out."""
    with changes.editing(g.workspace, number) as editor:
        editor.mean(request.form.getlist("item"), request.form.get("table", ""))
    return _go_to(number)


@pages.post("/cases/<int:number>/procedure")
def choose(number: int) -> ResponseReturnValue:
    with changes.editing(g.workspace, number) as editor:
        editor.choose(request.form["procedure"])
    return _go_to(number)


@pages.get("/cases/<int:number>/table")
def table(number: int) -> str:
    editor, item = _item(number)
    schema = editor.contents.schemas.get(next(iter(item.like), ""))
    place = max(request.args.get("page", 0, type=int), 0)
    try:
        piece = viewing.piece_in(g.workspace.path(item.file), item.sheet)
        page, faults = viewing.page_of(piece, schema, place), None
    except InputError as error:
        page, faults = None, error.faults
    return render_template(
        "cases/table.html.jinja",
        number=number,
        case=editor.case,
        inventory=editor.contents,
        IMPORTED=IMPORTED,
        item=item,
        page=page,
        place=place,
        faults=faults,
    )


@pages.get("/cases/<int:number>/table/download")
def download(number: int) -> ResponseReturnValue:
    """The table alone. One that cannot be written whole comes in the file that it came in."""
    editor, item = _item(number)
    path = g.workspace.path(item.file)
    if schema := editor.contents.schemas.get(item.table):
        with suppress(InputError):
            piece = viewing.piece_in(path, item.sheet)
            return downloads.made(partial(viewing.write_alone, piece, schema, g.say.lang))
    return send_file(path, as_attachment=True)


@pages.get("/cases/<int:number>/pending/<any(contracts, offers):table>.csv")
def pending(number: int, table: str) -> ResponseReturnValue:
    with changes.editing(g.workspace, number) as editor:
        imported = editor.contents.imported
    if not (imported and imported.pending(table)):
        abort(404)
    name = f"{g.say('pending')}-{table_schema(table).called.say(g.say.lang)}.csv"
    path = g.workspace.path(imported.pending(table))
    return send_file(path, as_attachment=True, download_name=name)


@pages.route("/cases/<int:number>/name", methods=["GET", "POST"])
def rename(number: int) -> ResponseReturnValue:
    if request.method != "POST":
        name, back = g.workspace.stored_case(number).name, url_for(".case", number=number)
        return render_template("rename.html.jinja", name=name, back=back)
    with changes.editing(g.workspace, number) as editor:
        editor.rename(new_name())
    return _go_to(number)


@pages.route("/cases/<int:number>/delete", methods=["GET", "POST"])
def delete(number: int) -> ResponseReturnValue:
    case, own = g.workspace.stored_case(number), studies(number)
    if any(study.is_live for study in own):
        raise InputError(tr("A study of this case is still running. Wait for it, or cancel it."))
    if request.method == "POST":
        changes.delete(g.workspace, number)
        return redirect(url_for(".home", _anchor="cases"), 303)
    return render_template(
        "delete.html.jinja",
        question=tr("Delete the case “{name}”?", name=case.name),
        what=tr(
            "Its files and its saved proposals go for good. Your own files elsewhere are not "
            "touched. Its studies stay, each with its copy of the data, until you delete them."
        ),
        back=url_for(".case", number=number),
    )


def _item(number: int) -> tuple[changes.Editor, Item]:
    with changes.editing(g.workspace, number) as editor:
        found = {item.key: item for item in editor.contents.items}
    return editor, found.get(request.args.get("item", "")) or abort(404)


def _go_to(number: int) -> ResponseReturnValue:
    return redirect(url_for(".case", number=number), 303)
