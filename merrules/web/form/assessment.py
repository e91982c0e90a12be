"""Reads the form of an assessment, and checks it as the verb will."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from flask import g

from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import InputError
from merrules.kernel.text import Text, tr
from merrules.web.form.bench import Bench
from merrules.web.form.changes import edits
from merrules.web.form.changes.plan import Plan, Scenario
from merrules.web.form.changes.proposal import Proposal
from merrules.web.form.entries import first, one_line, with_points
from merrules.web.form.marks import Marks
from merrules.web.form.saved import Saved
from merrules.web.workspace import Form

QUESTION = tr("Which of these options is best?")
AS_IT_IS = tr("The case as it is")

_WEIGHT = Parameter("weight", "number", "", Text(""), (("minimum", 0),))


def read(
    bench: Bench, form: Form, saved: Mapping[str, Saved], marks: Marks, is_final: bool = False
) -> Plan:
    """The plan that a form asks for. A scenario's controls have names that end in `@KEY`."""
    bench.in_force(marks)
    bench.check_sample(marks)
    options: dict[str, Proposal] = {}
    ticked = [name for name in saved if name in form.get("option", ())]
    for k, name in enumerate(ticked if not marks.faults else (), 1):
        with marks.at(place := f"option:{name}"):
            proposal = _option(bench.proposal(saved[name].form), place, marks)
            called = proposal.title.replace(";", ",") or g.say("Option {number}", number=k)
            if called in options:
                raise InputError(tr("Another option has this name. Open one, and rename it."))
            options[called] = proposal
    if is_final and not ticked:
        marks.fault("options", InputError(tr("Tick the proposals that you want to compare.")))
    title = Text(typed) if (typed := one_line(form, "title")) else QUESTION
    scenarios = list(_scenarios(bench, form, marks))
    if not (marks.faults or any(each.weight for each in scenarios)):
        marks.fault("scenario", InputError(tr("Every weight is 0. Give some scenario more.")))
    plan = Plan(title, options, scenarios, tests_doubts=not first(form, "doubts"))
    if is_final and not marks.faults:
        with marks.at("all"), tempfile.TemporaryDirectory() as scratch:
            bench.check(
                "assess",
                {**bench.settings("assess"), "plan": plan.write(Path(scratch), bench.locate)},
            )
    return plan


def _option(proposal: Proposal, place: str, marks: Marks) -> Proposal:
    if faults := list(proposal.marks.faults.values()):
        raise InputError(
            tr("Open this proposal and mend it: {fault}", fault=faults[0].split("\n")[0])
        )
    if any(change.vary for change in proposal.changes):
        raise InputError(tr("An option cannot have a range. Open it, and give it one value."))
    if not proposal.changes:
        raise InputError(tr("It changes nothing here. Untick it, or open it and make a change."))
    if proposal.strays or proposal.marks.remarks:
        marks.remark(place, tr("It has parts that are marked in amber. Open it to read them."))
    return proposal


def _scenarios(bench: Bench, form: Form, marks: Marks) -> Iterator[Scenario]:
    names = [g.say(AS_IT_IS)]
    with marks.at("scenario"):
        yield Scenario(names[0], _weight(first(form, "weight")))
    for k, key in enumerate(dict.fromkeys(form.get("scenario", ())), 2):
        with marks.at(f"scenario@{key}"):
            name = one_line(form, f"name@{key}").replace(";", ",")
            if (name := name or g.say("Scenario {number}", number=k)) in names:
                raise InputError(tr("Another scenario has this name. Change one."))
            names.append(name)
            changes = list(edits.changes(form, bench.contents, marks, f"@{key}"))
            for change in (change for change in changes if change.vary):
                marks.fault(
                    change.place, InputError(tr("A scenario takes one value, not a range."))
                )
            changes = bench.sound_edits([change for change in changes if change.edit], marks)
            weight = _weight(first(form, f"weight@{key}"))
            if changes:
                yield Scenario(name, weight, changes)
            elif not any(place.startswith(f"amount@{key}:") for place in marks.faults):
                words = tr("This scenario changes nothing yet, so it is left out.")
                marks.remark(f"scenario@{key}", words)


def _weight(typed: str) -> float:
    weight = _WEIGHT.single(with_points(typed) or "1")
    assert isinstance(weight, float)
    return weight
