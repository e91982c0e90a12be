"""The chapters of an assessment's report, after its first page."""

from collections.abc import Iterator
from pathlib import PurePosixPath

import polars as pl
from attrs import evolve

from merrules.bundles.parties import TOTAL
from merrules.bundles.procedure import schemas_of
from merrules.report.conclusions import cast, gains
from merrules.report.conclusions.assessment import answer, doubts, matrix
from merrules.report.conclusions.assessment.reading import Assessment, Row
from merrules.report.drawing import map, svg
from merrules.report.drawing.page import Cell, Panel, Section, Table
from merrules.report.html import months
from merrules.report.rulebook import pages
from merrules.report.wording import headings, naming
from merrules.report.wording.words import number, rounded, sentence

ABREAST = 6
_PARTIES_OF_A_SIGN = 5
_SCENARIOS_SHOWN = 3
_DOUBTS_SHOWN = 6


def sections(study: Assessment) -> Iterator[Section]:
    yield matrix.of_options(study)
    for option in study.verdicts:
        lines = list(answer.of_option(study, option))
        yield Section(matrix.numbered(study, option), lines=lines, rank="chapter")
        yield from (evolve(section, rank="part") for section in _of_option(study, option))
    yield from _doubts(study)
    yield from _sources(study)


def _of_option(study: Assessment, option: str) -> Iterator[Section]:
    stored, say = study.stored, study.say
    yield _changes(study, option)
    if any(row["verdict"] != "unchanged" for row in study.verdicts[option].values()):
        yield _ranges(study, option)
    yield from _map(study, option)
    rules = study.rules(option)
    by_month = study.expected("outcomes_by_month", option, "month", "area")
    yield from months.sections(stored, by_month, rules, say)
    yield from _parties(study, option)
    yield from _figures(study, option)


def _changes(study: Assessment, option: str) -> Section:
    stored, say = study.stored, study.say
    rows = stored.table("option_differences", pl.col("option") == option)
    rules = pages.of_study(*study.rules(option), rows.filter("used"), say)
    data = [naming.of_data(stored, change, say) for change in rows.filter(kind="data")["change"]]
    text = "" if rules or data else say("None that this case uses.")
    return Section(say("What it changes"), text, table=rules, lines=data)


def _ranges(study: Assessment, option: str) -> Section:
    """Each area's outcome in each scenario, and what sets each end of its range."""
    say, unit = study.say, matrix.Unit.of(study)
    ends = study.stored.table("range_ends", pl.col("option") == option)
    causes = {(row["area"], row["end"]): _set_by(study, row) for row in ends.to_dicts()}
    outcomes = study.outcomes.filter(option=option)
    found = {(s, area): usd for s, area, usd in outcomes["scenario", "area", "change_usd"].rows()}
    ran = [name for name in study.scenarios if name in outcomes["scenario"]]
    scenarios = ran if 1 < len(ran) <= _SCENARIOS_SHOWN else []
    notes: dict[str, int] = {}

    def end(area: str, name: str) -> Cell:
        row = study.verdicts[option][area]
        if row["least_usd"] == row["most_usd"]:
            return Cell(unit(row[f"{name}_usd"]))
        words, doubt = causes[area, name]
        if doubt:
            words += f" {notes.setdefault(doubt, len(notes) + 1)}"
        return Cell(unit(row[f"{name}_usd"]), words)

    rows: list[tuple[str | Cell, ...]] = [
        (
            gains.area_name(area, say),
            Cell(unit(row["expected_usd"]), say(word).lower(), tone),
            end(area, "least"),
            end(area, "most"),
            *(unit(found.get((scenario, area), 0.0)) for scenario in scenarios),
        )
        for area, row in study.verdicts[option].items()
        for word, tone in [matrix.VERDICTS[matrix.verdict_of(row)]]
    ]
    titles = (study.scenarios[name] for name in scenarios)
    names = "", say("Expected"), say("Least"), say("Most"), *titles
    return Section(
        say("Change in surplus {over}, in {unit}", over=study.over, unit=unit.name(say)),
        table=Table(names, rows, range(1, len(names)), has_total=True),
        note="\n".join(f"{say('Assumption')} {k}. {words}." for words, k in notes.items()),
    )


def _set_by(study: Assessment, end: Row) -> tuple[str, str]:
    """A few words for what sets the end of a range, and the doubt in full if it is one."""
    say = study.say
    if end["cause"] == "doubt":
        return say("Assumption"), study.reading(end["parameter"], end["tried"])
    scenario = study.scenarios[end["scenario"]] if len(study.scenarios) > 1 else ""
    if end["cause"] == "response":
        return sentence(", ".join(filter(None, (scenario, say("agents respond"))))), ""
    return scenario or say("Central case"), ""


def _map(study: Assessment, option: str) -> Iterator[Section]:
    say = study.say
    changes = {area: usd for area, usd in study.changes(option).items() if gains.is_country(area)}
    if map.can_draw(set(changes)) and any(changes.values()):
        title, text = say("The change on the map"), say("Blue gains surplus, and orange loses it.")
        yield Section(title, text, [Panel("", map.draw(title, changes, {}, {}, say))])


def _parties(study: Assessment, option: str) -> Iterator[Section]:
    say, change = study.say, pl.col("change_usd")
    own = study.parties(option).filter(change.abs() >= 0.005, pl.col("party") != pl.col("area"))
    ranked = own.sort(-change, "party")
    gain, lose = ranked.filter(change > 0), ranked.filter(change < 0)
    shown = pl.concat([gain.head(_PARTIES_OF_A_SIGN), lose.tail(_PARTIES_OF_A_SIGN)])
    names = cast.introduced(study.stored, shown, say)
    bars = [
        svg.Bar(names[party], [usd], say.usd(usd, signed=True))
        for party, usd in shown.select("party", change).rows()
    ]
    if bars:
        title = say("The parties that gain and lose most")
        yield Section(title, panels=[Panel("", svg.bars(title, bars, ()))])


def _figures(study: Assessment, option: str) -> Iterator[Section]:
    stored, say = study.stored, study.say
    figures = study.expected("option_figures", option, "figure").filter(
        pl.col("change").round(2) != 0, ~pl.col("figure").is_in(stored.procedure.not_headlines)
    )
    rows = [
        (
            naming.of_figure(stored, name, say),
            *(number(value, 0 if abs(value) >= 100 else 2) for value in (old, new)),
            number(rounded(change), 2, signed=True),
        )
        for name, old, new, change in figures["figure", "baseline", "trial", "change"].rows()
    ]
    if rows:
        names = "", say("Rules in force"), say("This option"), say("Change")
        yield Section(say("Headline figures"), table=Table(names, rows, (1, 2, 3)))


def _doubts(study: Assessment) -> Iterator[Section]:
    say, found = study.say, doubts.that_matter(study)
    tested, matter = study.doubts["parameter"].n_unique(), len({d.parameter for d in found})
    text = say("No assumption was tested.")
    if tested:
        text = say(
            "Where the regulations are silent, a value is assumed. Each was changed by itself, on "
            "both sides. Tested: {tested}. They matter: {matter}. They do not: {rest}. One matters "
            "if it changes the choice, reverses a country's sign, or moves a country or the total "
            "by {share:.0%} of the option's largest change.",
            tested=tested,
            matter=matter,
            rest=tested - matter,
            share=doubts.MATERIAL,
        )
    if tested and len(study.scenarios) > 1:
        first = study.cause(next(iter(study.scenarios)))
        text += " " + say("They were tested in {scenario}.", scenario=first)
    yield Section(say("The doubts that matter"), text, rank="chapter")
    colours = svg.COLOURS[6], svg.COLOURS[1]
    legend = list(
        zip(colours, (say("Shift in the total"), say("Largest shift of a country")), strict=True)
    )
    for option in study.verdicts:
        if own := [doubt for doubt in found if doubt.option == option]:
            title, rest = matrix.numbered(study, option), len(own) - _DOUBTS_SHOWN
            bars = [_bar(study, doubt) for doubt in own[:_DOUBTS_SHOWN]]
            chart = Panel("", svg.captioned_bars(title, bars, colours))
            note = say("and {more:,} more", more=rest) if rest > 0 else ""
            yield Section(title, panels=[chart], legend=legend, note=note, rank="part")
    idle = sorted(set(study.doubts["parameter"]) - {doubt.parameter for doubt in found})
    if idle:
        lines = [study.assumption(parameter) for parameter in idle]
        yield Section(say("Tested, and found not to matter"), lines=lines, rank="part")
    yield from _untested(study)


def _bar(study: Assessment, doubt: doubts.Doubt) -> svg.Bar:
    say = study.say

    def moved(area: str, pair: tuple[float, float]) -> str:
        old, new = (say.usd(usd, signed=True) for usd in pair)
        span = say("from {old} to {new}", old=old, new=new) if old != new else new
        return f"{gains.area_name(area, say)}: {span}."

    note = f"{moved(TOTAL, doubt.total)} {moved(doubt.area, doubt.of_area)}"
    return svg.Bar(study.reading(doubt.parameter, doubt.tried), doubt.shifts, note)


def _untested(study: Assessment) -> Iterator[Section]:
    say, failed = study.say, study.stored.table("untested_doubts")
    reasons = dict(failed["parameter", say.message_column].rows())
    rows = [(Cell(study.assumption(name), f"`{name}`"), why) for name, why in reasons.items()]
    text = ""
    if left_out := [name for name in study.untested if name not in reasons]:
        count = say.count(len(left_out), "assumption|assumptions")
        text = say(
            "The plan leaves out, or sets, {count} of those in the table of assumptions.",
            count=count,
        )
    if study.untested:
        table = Table((say("Assumption"), say("Why")), rows) if rows else None
        yield Section(say("Not tested"), text, table=table, rank="part")


def _sources(study: Assessment) -> Iterator[Section]:
    stored, say = study.stored, study.say
    method = say(
        "Each option is compared with the rules in force, on the same data, {over}. Surplus is "
        "cash, plus the worth of what is bought, less the cost of what is supplied. A country's "
        "is that of its parties, and the region stands for the parties of no one country. The "
        "expected change is the weighted mean of the scenarios. Its range also covers how agents "
        "respond, and each doubt. Money is rounded to three figures; the tables have the cents.",
        over=study.over,
    )
    yield Section(say("The data, the dates and the rules"), method, rank="chapter")
    rows = [
        (
            title,
            f"{study.weights[name]:.0%}",
            "\n".join(naming.of_options(stored, study.plan["scenarios"][name], say))
            or say("As given"),
        )
        for name, title in study.scenarios.items()
    ]
    if len(rows) > 1 or rows[0][2] != say("As given"):
        names = say("Scenario"), say("Weight"), say("What it changes, on both sides")
        yield Section(say("Scenarios"), table=Table(names, rows, (1,)), rank="part")
    files: dict[str, list[str]] = {}
    schemas = schemas_of(stored.procedure)
    for table, copy in stored.record["inputs"].items():
        files.setdefault(PurePosixPath(copy).name, []).append(
            headings.spoken(schemas[table], say.lang)
        )
    listed = "; ".join(f"{say.series(tables, 20)} (`{file}`)" for file, tables in files.items())
    yield Section(say("Data"), f"{sentence(listed)}.", rank="part")
