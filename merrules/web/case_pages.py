"""The pages that lead to a study: the first one, and a case with its rules."""

from datetime import date, datetime
from functools import partial
from typing import Any

from attrs import astuple, frozen
from flask import Blueprint, abort, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from merrules import verbs
from merrules.kernel.bundle import load
from merrules.kernel.errors import Fault, InputError
from merrules.studies import registry
from merrules.studies.choose import as_date, choose
from merrules.studies.run import check_days
from merrules.web import downloads, uploads
from merrules.web.proposal import Proposal, first, rows
from merrules.web.rulebook import Rulebook
from merrules.web.runner import Rehearsal
from merrules.web.study_pages import studies
from merrules.web.survey import Survey, survey
from merrules.web.timeline import timeline
from merrules.web.workspace import Case, Form, Order

pages = Blueprint("cases", __name__)

_SMALL_BYTES = 150_000
_QUICK_SECONDS = 1.5


@frozen
class _Bench:
    """A case under one procedure and date. `on` is blank for the case's own dates."""

    number: int
    case: Case
    survey: Survey
    on: str
    rulebook: Rulebook
    date_faults: tuple[Fault, ...]

    @classmethod
    def open(cls, number: int, form: Form) -> "_Bench":
        case = g.workspace.case(number)
        procedure = registry.built_in(first(form, "procedure") or case.procedure)
        seen = survey(procedure.name, tuple(map(g.workspace.path, case.tables)))
        on = as_date(first(form, "on")) if first(form, "on") else None
        selection, faults = choose(on), tuple[Fault, ...]()
        try:
            if seen.days:
                list(check_days(procedure, list(seen.days), selection))
        except InputError as error:
            faults = error.faults
        day = on or next(iter(seen.days), date.today())
        uploaded = {name: load(g.workspace.path(name)) for name in case.bundles}
        rulebook = Rulebook.of(procedure, selection.catalogue, day, uploaded)
        return cls(number, case, seen, str(on or ""), rulebook, faults)

    def proposal(self, form: Form) -> Proposal:
        return Proposal.read(form, self.rulebook, g.workspace.root, g.say)

    def unchanged(self) -> Rehearsal | None:
        """A trial of the rules against themselves."""
        return self._rehearsal({"on": self.on or None, "versus": str(self.rulebook.day)})

    def ahead_of(self, proposal: Proposal) -> Rehearsal | None:
        """Not with a user's own bundles, which may be edited before the study is asked for."""
        is_settled = all(bundle.built_in for bundle in self.rulebook.catalogue)
        if proposal.faults or proposal.verb != "trial" or not is_settled:
            return None
        return self._rehearsal(proposal.options(self.on, str(g.runner.draft)), proposal.bundle())

    def _rehearsal(self, options: dict[str, Any], bundle: str = "") -> Rehearsal | None:
        """Only for a case too small to keep a study waiting."""
        stamps = g.workspace.stamps(self.number)
        is_small = sum(size for _, size, _ in stamps) <= _SMALL_BYTES and len(self.survey.days) == 1
        if not (is_small and self.survey.is_ready) or self.date_faults:
            return None
        name, options = self.rulebook.procedure.name, options | {"lang": g.say.lang}
        return Rehearsal(name, self.case.tables, stamps, options, bundle)

    def page(self, form: Form) -> str:
        return render_template(
            "case.html.jinja",
            bench=self,
            timeline=timeline(self.rulebook.catalogue, self.rulebook.day),
            form=form,
            first=first,
            rows=rows,
            proposal=self.proposal(form),
        )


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
    form = g.workspace.order(study).form if study else request.args.to_dict(flat=False)
    bench = _Bench.open(number, form)
    if unchanged := bench.unchanged():
        g.runner.prime(unchanged)
    return bench.page(form)


@pages.post("/cases/<int:number>/check")
def check(number: int) -> dict[str, Any]:
    form = request.form.to_dict(flat=False)
    bench = _Bench.open(number, form)
    if trial := bench.ahead_of(proposal := bench.proposal(form)):
        g.runner.rehearse(trial)
    changes = [g.say(change) for change in proposal.changes]
    return {"faults": proposal.faults, "changes": changes, "verb": proposal.verb}


@pages.post("/cases/<int:number>")
def start(number: int) -> ResponseReturnValue:
    form = request.form.to_dict(flat=False)
    bench = _Bench.open(number, form)
    if (proposal := bench.proposal(form)).faults:
        return bench.page(form), 400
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
    g.runner.submit(study, bench.ahead_of(proposal))
    g.runner.status(study, _QUICK_SECONDS)  # A quick study needs no page of progress.
    return redirect(url_for("studies.study", number=study), 303)


def _go_to(number: int) -> ResponseReturnValue:
    return redirect(url_for(".case", number=number), 303)
