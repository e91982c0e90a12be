"""The pages of a study: its progress, its report, its explanations and its downloads."""

from contextlib import suppress
from functools import partial

from attrs import evolve, frozen
from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

import merrules
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.text import Text, tr
from merrules.verbs.folders import explanation
from merrules.web import downloads, reading
from merrules.web.cases import changes
from merrules.web.runner import LIVE, Event
from merrules.web.workspace import Case, Order

pages = Blueprint("studies", __name__, url_prefix="/studies/<int:number>")

_PATIENCE_SECONDS = 0.7


_LONGEST_NAME = 200


@frozen
class Listed:
    """A study as a row of a list. `case` is its case's name, unless that has been deleted."""

    number: int
    order: Order
    state: str
    case: str
    gist: reading.Gist | None

    @property
    def is_live(self) -> bool:
        return self.state in LIVE


def studies(of_case: int | None = None) -> list[Listed]:
    cases = dict(g.workspace.cases())
    orders = ((n, order) for n, order in g.workspace.orders() if of_case in (None, order.case))
    return [_listed(number, order, cases.get(order.case)) for number, order in orders]


def _listed(number: int, order: Order, case: Case | None) -> Listed:
    state, gist = g.runner.status(number)["state"], None
    with suppress(InputError, OSError):  # A damaged study must not hide the others.
        gist = reading.gist(g.workspace, number) if state == "done" else None
    return Listed(number, order, state, case.name if case else "", gist)


def new_name() -> str:
    """The name that was typed for a case or a study."""
    if not (name := " ".join(request.form["name"].split())[:_LONGEST_NAME]):
        raise InputError(tr("A name cannot be blank. Type one."))
    return name


@pages.get("")
def study(number: int) -> str:
    order, status = g.workspace.order(number), _progress(g.runner.status(number))
    shared = {
        "number": number,
        "order": order,
        "case": dict(g.workspace.cases()).get(order.case),
        "status": status,
        "command": order.command(f"studies/{number}-again"),
        "root": g.workspace.root,
    }
    if status["state"] != "done":
        faults = [Fault(Text(f[0], *f[3:]), *f[1:3]) for f in status.get("faults", ())]
        return render_template("studies/progress.html.jinja", faults=faults, **shared)
    folder = g.workspace.results(number)
    subjects = reading.subjects(folder, g.say)
    style, body = reading.embedded(
        reading.report_in(folder, g.say.lang),
        subjects,
        lambda name: url_for(".explain", number=number, subject=name),
    )
    return render_template(
        "studies/study.html.jinja",
        style=style,
        body=body,
        subjects=subjects,
        drafts=len(g.workspace.drafts(number)),
        **shared,
    )


@pages.get("/status")
def status(number: int) -> Event:
    return _progress(g.runner.status(number, _PATIENCE_SECONDS))


def _progress(status: Event) -> Event:
    """A study's state, with how far it has got in the reader's language."""
    if not (pace := status.get("pace")):
        return dict(status)
    counts = {"done": pace.step.done, "count": pace.step.count}
    return {"state": status["state"], **counts, "line": pace.in_words(g.say)}


@pages.post("/cancel")
def cancel(number: int) -> ResponseReturnValue:
    g.runner.cancel(number)
    g.runner.status(number, _PATIENCE_SECONDS)
    return redirect(url_for(".study", number=number), 303)


@pages.route("/name", methods=["GET", "POST"])
def rename(number: int) -> ResponseReturnValue:
    order, back = g.workspace.order(number), url_for(".study", number=number)
    if request.method != "POST":
        return render_template("rename.html.jinja", name=g.say(order.heading), back=back)
    g.workspace.keep_order(number, evolve(order, name=new_name()))
    return redirect(back, 303)


@pages.route("/delete", methods=["GET", "POST"])
def delete(number: int) -> ResponseReturnValue:
    order = g.workspace.order(number)
    if g.runner.status(number)["state"] in LIVE:
        raise InputError(tr("This study is still running. Wait for it, or cancel it."))
    if request.method == "POST":
        g.workspace.remove_study(number)
        changes.tidy(g.workspace, order.case)
        return redirect(url_for("cases.home", _anchor="studies"), 303)
    return render_template(
        "delete.html.jinja",
        question=tr("Delete the study “{name}”?", name=order.heading),
        what=tr("Its results and its report go for good. Its case and its proposals stay."),
        back=url_for(".study", number=number),
    )


@pages.get("/explain")
def explain(number: int) -> str:
    order, folder = g.workspace.order(number), g.workspace.results(number)
    typed = request.args.get("subject", "").strip()
    told = explanation(folder, typed, g.say.lang)
    return render_template("studies/explanation.html.jinja", number=number, order=order, told=told)


@pages.get("/proposal.yaml")
def proposal(number: int) -> ResponseReturnValue:
    bundle = g.workspace.proposal(number).read_bytes()
    return downloads.attachment(bundle, f"{g.say('proposal')}-{number}.yaml")


@pages.get("/proposal.zip")
def proposals(number: int) -> ResponseReturnValue:
    """An assessment's plan with its options, or a proposal that needs several bundles."""
    is_plan = g.workspace.order(number).verb == "assess"
    name = g.say("plan") if is_plan else g.say("proposal")
    return downloads.zipped(g.workspace.drafts(number), f"{name}-{number}.zip")


@pages.get("/report.html")
def report(number: int) -> ResponseReturnValue:
    page = reading.report_in(g.workspace.results(number), g.say.lang)
    return downloads.attachment(page.encode(), f"{g.say('report')}-{number}.html")


@pages.get("/workbook.xlsx")
def workbook(number: int) -> ResponseReturnValue:
    write = partial(merrules.workbook, g.workspace.results(number), lang=g.say.lang)
    return downloads.written(write, f"{g.say('results')}-{number}.xlsx")
