"""The routes of a case's assessment, whose options are its saved proposals."""

import json
import secrets
from pathlib import Path
from typing import Any

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from merrules.web.form import assessment, entries, ordering
from merrules.web.form.bench import Bench
from merrules.web.form.changes import edits
from merrules.web.form.marks import Marks
from merrules.web.form.saved import ASSESSMENT, SETTINGS, Shelf, keep_sent, new_id, shelf_of
from merrules.web.workspace import Form

pages = Blueprint("assessment", __name__, url_prefix="/assessment")


def _shown(bench: Bench, shelf: Shelf, form: Form, is_final: bool = False) -> dict[str, Any]:
    marks, proposals = Marks(g.workspace.root, g.say), shelf.proposals()
    return {
        "bench": bench,
        "form": form,
        "marks": marks,
        "plan": assessment.read(bench, form, proposals, marks, is_final),
        "proposals": proposals,
        "saved": shelf.get(ASSESSMENT),
        "assessment": assessment,
        "entries": entries,
        "edits": edits,
    }


@pages.get("")
def page(number: int) -> ResponseReturnValue:
    shelf = shelf_of(number)
    if not (bench := Bench.open(number, shelf.get(SETTINGS).form)):
        return redirect(url_for("cases.case", number=number), 303)
    shown = _shown(bench, shelf, shelf.get(ASSESSMENT).form, "refused" in request.args)
    shown |= {"once": secrets.token_hex(8), "new_id": new_id()}
    return render_template("form/assessment/page.html.jinja", **shown)


@pages.post("/save")
def save(number: int) -> ResponseReturnValue:
    keep_sent(shelf_of(number), ASSESSMENT)
    return "", 204


@pages.post("/check")
def check(number: int) -> dict[str, Any]:
    form, settings = keep_sent(shelf := shelf_of(number), ASSESSMENT)
    if not (bench := Bench.open(number, settings)):
        return {"reload": True}
    shown = _shown(bench, shelf, form)
    parts = ["summary"] + ["controls"] * (not request.form.get("drawn"))
    drawn = {part: render_template(f"form/assessment/{part}.html.jinja", **shown) for part in parts}
    return {**shown["marks"].as_html(), "run": g.say("Run the assessment"), "parts": drawn}


@pages.post("")
def start(number: int) -> ResponseReturnValue:
    form, settings = keep_sent(shelf := shelf_of(number), ASSESSMENT)
    bench = Bench.open(number, settings)
    if not bench or (shown := _shown(bench, shelf, form, is_final=True))["marks"].faults:
        return redirect(url_for(".page", number=number, refused=""), 303)

    def write(folder: Path) -> dict[str, Any]:
        return {
            **bench.settings("assess"),
            "plan": g.workspace.name(shown["plan"].write(folder, bench.locate)),
        }

    # The order keeps each option as it is now, since the proposal may be changed later.
    ticked = (name for name in shown["proposals"] if name in form["option"])
    options = [json.dumps(shown["proposals"][name].form) for name in ticked]
    kept = form | settings | {"option": options}
    return ordering.start(bench, "assess", shown["plan"].title, kept, write)


def reopen(shelf: Shelf, form: Form) -> Response:
    """Go to an assessment as an order had it."""
    options = [shelf.restore(json.loads(text)) for text in form["option"]]
    shelf.keep(ASSESSMENT, form | {"option": options})
    return redirect(url_for("form.assessment.page", number=shelf.case), 303)
