"""An assessment's explanation: how a party or a country fares under each option, and why."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from merrules.report.conclusions import cast
from merrules.report.conclusions.assessment import answer
from merrules.report.conclusions.assessment.matrix import VERDICTS
from merrules.report.conclusions.assessment.reading import Assessment, Row
from merrules.report.explanations import parties, subjects
from merrules.report.explanations.document import Explanation, Fold, Passage
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.wording.words import amount, sentence
from merrules.studies.assessments.verdicts import RESPONSE

_signed = partial(amount, unit="usd", signed=True)


def explain(inquiry: Inquiry) -> Explanation | None:
    study, say = Assessment(inquiry.stored, inquiry.say), inquiry.say
    if inquiry.subject in study.verdicts:
        title = study.options[inquiry.subject]
        return Explanation(title, [Passage(title, answer.of_option(study, inquiry.subject))])
    preface, told = subjects.through_its_parties(inquiry, partial(_story, study))
    if not told:
        return None
    details = Fold(say("Option by option"), [each for _, rest in told for each in rest])
    return Explanation(say.area(inquiry.subject), [*preface, *(one for one, _ in told)], [details])


def _story(study: Assessment, inquiry: Inquiry) -> tuple[Passage, list[Passage]] | None:
    """A line for each option, and then each option's figures by scenario."""
    say, name = study.say, inquiry.subject
    rows = study.outcomes.filter(area=name)
    if is_area := len(rows) > 0:
        title = say.area(name)
    elif len(rows := inquiry.mine("outcomes", "party")):
        title = cast.introduced(study.stored, rows.head(1), say)[name]
    else:
        return None
    lines, details = [], []
    for option in (option for option in study.verdicts if option in rows["option"]):
        steps = list(_by_scenario(study, rows.filter(option=option)))
        if is_area:
            lines.append(_verdict(study, study.verdicts[option][name]))
            steps += [*_ends(study, inquiry, option), *_members(study, inquiry, option)]
        else:
            lines.append(_expected(study, option, name))
        details.append(Passage(f"{say.area(name)} · {study.options[option]}", steps))
    heading = say("The change in the surplus of {name}, {over}:", name=title, over=study.over)
    return Passage(heading, [*lines, *parties.meaning(inquiry)]), details


def _verdict(study: Assessment, row: Row) -> str:
    say, (word, _) = study.say, VERDICTS[row["verdict"]]
    margin = f" ± {amount(row['margin_usd'], 'usd')}" if row.get("margin_usd") else ""
    expected = _signed(row["expected_usd"]) + margin
    line = f"{study.options[row['option']]}: {say(word).lower()}, {expected}."
    if row["least_usd"] != row["most_usd"]:
        least, most = _signed(row["least_usd"]), _signed(row["most_usd"])
        line += " " + say("The cases tested range from {least} to {most}.", least=least, most=most)
    if row["depends_on"]:
        causes = say.series(map(study.cause, row["depends_on"].split(";")))
        line += " " + say("It depends on {causes}.", causes=causes)
    return line


def _expected(study: Assessment, option: str, party: str) -> str:
    row = study.parties(option).filter(party=party).row(0, named=True)
    return f"{study.options[option]}: {_both(study, row)}"


def _both(study: Assessment, row: Row) -> str:
    frozen, responded = _signed(row["change_usd"]), _signed(row["responded_usd"])
    if frozen == responded:
        return f"{frozen}."
    return f"{frozen}. {study.say('If agents respond, the change is {usd}.', usd=responded)}"


def _by_scenario(study: Assessment, rows: pl.DataFrame) -> Iterator[str]:
    for row in rows.to_dicts():
        yield f"{sentence(study.cause(row['scenario']))}: {_both(study, row)}"


def _ends(study: Assessment, inquiry: Inquiry, option: str) -> Iterator[str]:
    """What sets each end of an area's range."""
    say, ends = study.say, inquiry.mine("range_ends", "area").filter(option=option)
    for row in ends.to_dicts() if ends["change_usd"].n_unique() > 1 else ():
        cause = study.cause(RESPONSE if row["cause"] == RESPONSE else row["scenario"])
        if row["parameter"]:
            cause = f"“{study.reading(row['parameter'], row['tried'])}”"
        usd = _signed(row["change_usd"])
        if row["end"] == "least":
            yield say("The least, {usd}, comes from {cause}.", usd=usd, cause=cause)
        else:
            yield say("The most, {usd}, comes from {cause}.", usd=usd, cause=cause)


def _members(study: Assessment, inquiry: Inquiry, option: str) -> Iterator[str]:
    own = study.parties(option).filter(pl.col("change_usd") != 0, area=inquiry.subject)
    own = own.sort(-pl.col("change_usd").abs(), "party")
    names = cast.introduced(study.stored, own.select("party"), study.say)
    if lines := [f"{names[row['party']]}: {_both(study, row)}" for row in own.to_dicts()]:
        yield inquiry.details(study.say("What its parties can expect:"), lines)
