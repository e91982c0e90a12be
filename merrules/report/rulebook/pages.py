"""The rules of a date or a bundle, and the changes between two, as pages in words."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

import polars as pl
from attrs import evolve

import merrules
from merrules.bundles import inspection
from merrules.kernel.bundle.levy import LEVIES
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.bundle.parameters import Setting
from merrules.kernel.errors import Fault, InputError
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.rulesets.selection import Selection
from merrules.kernel.text import LANGUAGES, Text, tr
from merrules.report.drawing.page import Cell, Page, Section, Table, render
from merrules.report.rulebook.provisions import Provision, Reader
from merrules.report.wording.words import Say, sentence
from merrules.studies.trials.changes import Change, Entry, changes
from merrules.tables.write.folder import creating

Side = date | str | Path

_RULES, _CHANGES = tr("Rules"), tr("Changes to the rules")
_STATUS = {
    "in_force": tr("In force {span}."),
    "proposal": tr("A proposal, which applies only when it is asked for."),
    "stand_in": tr("A stand-in for rules whose text is not modelled, so all of it is assumed."),
}


def of_rules(selection: Selection, reference: Side | None, say: Say) -> Page:
    """The rules of a date, clause by clause, or those that one bundle sets."""
    shown = inspection.shown(selection, reference)
    reader, own = Reader(shown.ruleset, say), shown.bundle
    bundles = [own] if own else _latest_first(shown.ruleset.bundles)
    rules = [
        reader.of_rule(rule)
        for each in shown.ruleset.hooks.values()
        for rule in each
        if not own or rule.chosen_by == own.id
    ]
    values = [_dated(reader.of_setting(each), span.say(say.lang)) for each, span in shown.settings]
    provisions = [*rules, *values, *_dropped(shown, say), *reader.columns(bundles)]
    known = {bundle.id for bundle in bundles}
    # A rule that one bundle borrows from another, which is not shown, stays with the borrower.
    provisions = [
        each
        if each.bundle in known
        else evolve(each, bundle=bundles[0].id, clause=f"{each.bundle} {each.clause}")
        for each in provisions
    ]
    sections = [_of_bundle(b, [p for p in provisions if p.bundle == b.id], say) for b in bundles]
    counts = say.count(len(rules), tr("rule|rules")), say.count(len(values), tr("value|values"))
    findings = [say("It has {rules} and {values}.", rules=counts[0], values=counts[1])] * bool(
        rules and values
    )
    if assumed := sum(each.assumed for each in values):
        findings.append(
            say(
                "Values that are assumed, because the text gives none or is unclear: {count}. "
                "Each is marked.",
                count=assumed,
            )
        )
    title = say(own.title) if own else say("The rules in force on {day}", day=shown.day)
    scope = " · ".join(bundle.id for bundle in bundles)
    page = _page(say(_RULES), title, scope, findings, sections, say)
    return evolve(page, warnings=[] if own else [*_outdated(bundles, shown.day, say)])


def _latest_first(bundles: Iterable[Bundle]) -> list[Bundle]:
    return sorted(bundles, key=lambda b: (b.status != "stand_in", b.span.first), reverse=True)


def _dated(provision: Provision, span: str) -> Provision:
    return evolve(provision, subject=f"{provision.subject} ({span})") if span else provision


def _dropped(shown: inspection.Shown, say: Say) -> Iterator[Provision]:
    """The rules that a bundle takes away, and puts nothing in the place of."""
    if shown.bundle and shown.amended:
        for change in changes(shown.amended, shown.ruleset):
            if change.kind == "hook" and not change.after:
                for old in _provisions(change.before, Reader(shown.amended, say)):
                    detail = f"{say.clause(old.bundle, old.clause)}: {old.text}"
                    gone = say("It no longer applies.")
                    yield Provision(shown.bundle.id, "", old.subject, old.name, gone, detail)


def _outdated(bundles: Iterable[Bundle], day: date, say: Say) -> Iterator[str]:
    for bundle in bundles:
        if bundle.unamended_to and day > bundle.unamended_to:
            yield say(
                "{id} may have been amended after {day} in ways that are not shown here.",
                id=bundle.id,
                day=bundle.unamended_to,
            )


def _of_bundle(bundle: Bundle, provisions: Sequence[Provision], say: Say) -> Section:
    text = bundle.document.text
    about = Text(text("description") or text("description", "en"), text("description", "es"))
    facts = [say(_STATUS[bundle.status].filled(span=bundle.span.text)), say(about)]
    if bundle.is_proposal and bundle.span.is_bounded:
        facts.insert(1, say("Its dates are {span}.", span=bundle.span.text))
    if bundle.amends:
        facts.append(say("It amends {others}.", others=say.series(bundle.amends)))
    if bundle.supersedes:
        facts.append(say("It replaces {others}.", others=say.series(bundle.supersedes)))
    rows = [
        (_clause(each, say), Cell(each.subject, f"`{each.name}`"), _cell(each, say))
        for each in sorted(provisions, key=lambda each: each.place)
    ]
    table = Table((say("Clause"), say("Subject"), say("What applies")), rows, style="clauses")
    title = f"{bundle.id}: {say(bundle.title)}"
    return Section(title, " ".join(filter(None, facts)), table=table if rows else None)


def _clause(provision: Provision, say: Say) -> str:
    return (
        say.clause(provision.clause)
        if provision.clause.partition(",")[0] not in ("", "stand-in")
        else "–"
    )


def _cell(provision: Provision, say: Say) -> Cell:
    if provision.assumed:
        return Cell(provision.text, provision.detail, "doubt", say("Assumed:"))
    return Cell(provision.text, provision.detail)


def of_changes(selection: Selection, a: Side, b: Side, say: Say) -> Page:
    """What differs between two dates or two bundles, the old beside the new."""
    before, after = inspection.sides(selection, a, b)
    names = [str(side.bundle.id if side.bundle else side.day) for side in (before, after)]
    rows = [*_compared(before.ruleset, after.ruleset, changes(before.ruleset, after.ruleset), say)]
    rows += _columns(before.ruleset, after.ruleset, say)
    findings = [
        say("Differences: {count}.", count=len(rows)) if rows else say("The rules are the same.")
    ]
    old, new = ({bundle.id: bundle for bundle in side.ruleset.bundles} for side in (before, after))
    for words, own, other in (
        (tr("Only before: {names}."), old, new),
        (tr("Only after: {names}."), new, old),
    ):
        if only := [f"{name} ({say(own[name].title)})" for name in own if name not in other]:
            findings.append(say(words.filled(names=say.series(only, len(only)))))
    title = say("From {old} to {new}", old=names[0], new=names[1])
    scope = say(after.bundle.title) if after.bundle else ""
    sections = [Section("", table=_table(rows, say))] if rows else []
    return _page(say(_CHANGES), title, scope, findings, sections, say)


def of_study(
    before: Selection, after: Selection, differences: pl.DataFrame, say: Say
) -> Table | None:
    """The changes to the rules among some rows of a study's `differences`, as `diff` words them."""
    rows: list[tuple[Cell, Cell, Cell]] = []
    spans = differences.group_by("first_date", "last_date").agg("change").sort(pl.col("^.*_date$"))
    for first, last, names in spans.iter_rows():
        sides = before(first), after(first)
        found = (change for change in changes(*sides) if change.name in names)
        dates = f" ({say.span(first, last)})" if len(spans) > 1 else ""
        for subject, old, new in _compared(*sides, found, say):
            rows.append((evolve(subject, text=subject.text + dates), old, new))
    return _table(rows, say) if rows else None


def _table(rows: Sequence[Sequence[Cell]], say: Say) -> Table:
    return Table((say("Subject"), say("Before"), say("After")), rows, style="compared")


def _compared(
    before: Ruleset, after: Ruleset, found: Iterable[Change], say: Say
) -> Iterator[tuple[Cell, Cell, Cell]]:
    """A row for each change, in the order of the clauses: what it is about, before and after."""
    readers = Reader(before, say), Reader(after, say)
    pairs = [
        (change, _provisions(change.before, readers[0]), _provisions(change.after, readers[1]))
        for change in found
    ]
    for change, old, new in sorted(pairs, key=lambda each: _place((each[2] or each[1])[0])):
        is_one = change.kind == "parameter" or change.target.startswith(LEVIES)
        first = (new or old)[0]
        has_one = is_one or max(len(old), len(new)) == 1
        subject = first.subject if has_one else readers[1].title(change.target)
        yield Cell(subject, f"`{change.target}`"), _side(old, say), _side(new, say)


def _place(provision: Provision) -> tuple[object, ...]:
    return provision.bundle, provision.place


def _provisions(entry: Entry, reader: Reader) -> list[Provision]:
    if isinstance(entry, Setting):
        return [reader.of_setting(entry)]
    return [reader.of_rule(rule) for rule in entry or ()]


def _side(provisions: Sequence[Provision], say: Say) -> Cell:
    """One side of a change, with its clause below. A list of rules is numbered."""
    if not provisions:
        return Cell("–")
    cited = [say.clause(each.bundle, each.clause) for each in provisions]
    details = [each.detail for each in provisions if each.detail]
    if len(provisions) == 1:
        return evolve(_cell(provisions[0], say), detail="\n".join([*details, *cited]))
    lines = (f"{k + 1}. {each.text} [{cited[k]}]" for k, each in enumerate(provisions))
    return Cell("\n".join(lines), "\n".join(details))


def _columns(before: Ruleset, after: Ruleset, say: Say) -> Iterator[tuple[Cell, Cell, Cell]]:
    old, new = (
        {each.name: [each] for each in Reader(side, say).columns(side.bundles)}
        for side in (before, after)
    )
    for name, (each,) in (old | new).items():
        if old.get(name) != new.get(name):
            sides = (_side(side.get(name, ()), say) for side in (old, new))
            yield Cell(each.subject, f"`{name}`"), next(sides), next(sides)


def _page(
    kind: str,
    title: str,
    scope: str,
    findings: Sequence[str],
    sections: Sequence[Section],
    say: Say,
) -> Page:
    conclusion = say("This is merrules' reading of the rules, and not the legal text.")
    footer = say(
        "Written by merrules {version} from its bundles; not an official text of CRIE or EOR.",
        version=merrules.__version__,
    )
    return Page(say.lang, kind, sentence(title), scope, conclusion, findings, sections, footer)


def write(page: Page, path: Path) -> None:
    """Write a page to a new file, or over an earlier page of rules."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(Fault(tr("is not the name of a page. End it in .html."), str(path)))
    with creating(path, over=_is_a_page_of_rules(path)) as draft:
        draft.write_bytes(render(page).encode())


def _is_a_page_of_rules(path: Path) -> bool:
    kinds = (kind.say(lang) for kind in (_RULES, _CHANGES) for lang in LANGUAGES)
    marks = [f'<p class="kind">{kind}</p>'.encode() for kind in kinds]
    try:
        return path.is_file() and any(mark in path.read_bytes() for mark in marks)
    except OSError:
        return False
