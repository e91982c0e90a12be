"""The pages of a study: its progress, its report, its explanations and its downloads."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

import merrules
from merrules.kernel.errors import Fault
from merrules.kernel.text import Text
from merrules.web import downloads, reading
from merrules.web.runner import Event
from merrules.web.workspace import Order

pages = Blueprint("studies", __name__, url_prefix="/studies/<int:number>")

_PATIENCE_SECONDS = 0.7


def studies() -> Iterator[tuple[int, Order, str]]:
    for number in g.workspace.numbers("orders"):
        with suppress(FileNotFoundError):
            yield number, g.workspace.order(number), g.runner.status(number)["state"]


@pages.get("")
def study(number: int) -> str:
    order, status = g.workspace.order(number), g.runner.status(number)
    shared = {
        "number": number,
        "order": order,
        "status": status,
        "command": order.command(f"studies/{number}-again"),
        "root": g.workspace.root,
    }
    if status["state"] != "done":
        faults = [Fault(Text(f[0], *f[3:]), *f[1:3]) for f in status.get("faults", ())]
        return render_template("progress.html.jinja", faults=faults, **shared)
    folder = g.workspace.results(number)
    subjects = reading.subjects(folder, g.say)
    style, body = reading.embedded(
        reading.report_in(folder, g.say.lang),
        subjects,
        lambda name: url_for(".explain", number=number, subject=name),
    )
    return render_template(
        "study.html.jinja",
        style=style,
        body=body,
        subjects=subjects,
        has_proposal=g.workspace.proposal(number).is_file(),
        **shared,
    )


@pages.get("/status")
def status(number: int) -> Event:
    return dict(g.runner.status(number, _PATIENCE_SECONDS))


@pages.post("/cancel")
def cancel(number: int) -> ResponseReturnValue:
    g.runner.cancel(number)
    g.runner.status(number, _PATIENCE_SECONDS)
    return redirect(url_for(".study", number=number), 303)


@pages.get("/explain")
def explain(number: int) -> str:
    order, folder = g.workspace.order(number), g.workspace.results(number)
    typed = request.args.get("subject", "").strip()
    subject = reading.subjects(folder, g.say).get(typed, typed)
    told = merrules.explain(folder, subject, lang=g.say.lang)
    return render_template(
        "explanation.html.jinja",
        number=number,
        order=order,
        subject=g.say.area(subject),
        paragraphs=reading.paragraphs(told),
    )


@pages.get("/proposal.yaml")
def proposal(number: int) -> ResponseReturnValue:
    bundle = g.workspace.proposal(number).read_bytes()
    return downloads.attachment(bundle, f"{g.say('proposal')}-{number}.yaml")


@pages.get("/report.html")
def report(number: int) -> ResponseReturnValue:
    page = reading.report_in(g.workspace.results(number), g.say.lang)
    return downloads.attachment(page.encode(), f"{g.say('report')}-{number}.html")


@pages.get("/workbook.xlsx")
def workbook(number: int) -> ResponseReturnValue:
    write = partial(merrules.workbook, g.workspace.results(number), lang=g.say.lang)
    return downloads.written(write, f"{g.say('results')}-{number}.xlsx")
