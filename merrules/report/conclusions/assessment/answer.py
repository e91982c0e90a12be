"""An assessment's conclusion: which option to take, who loses, and what could overturn that."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.parties import TOTAL
from merrules.kernel.text import Text, tr
from merrules.report.conclusions import cast, caveats, gains
from merrules.report.conclusions.assessment import overturning
from merrules.report.conclusions.assessment.reading import Assessment
from merrules.report.drawing.page import Point
from merrules.report.wording.words import Say, number, rounded, sentence
from merrules.studies.concerns import said


def sentences(study: Assessment) -> Iterator[str | Point]:
    if not study.ranking:
        yield study.say("No option could be run in every scenario, so none can be recommended.")
        return
    best = study.ranking[0]
    yield _lead(study, best)
    if any(
        row["verdict"] != "unchanged" for rows in study.verdicts.values() for row in rows.values()
    ):
        yield _losers(study, best)
        yield from _harmless(study)
        yield overturning.told(study)
    if unsound := concerns(study, best):
        label = study.say("Soundness under option {number}", number=study.number(best))
        yield Point(label, " ".join(unsound))


def _lead(study: Assessment, best: str) -> str:
    say, row = study.say, study.verdicts[best][TOTAL]
    totals = {option: study.changes(option)[TOTAL] for option in study.ranking}
    ties = [option for option, total in totals.items() if total == totals[best]]
    if all(study.verdicts[option][TOTAL]["verdict"] == "unchanged" for option in totals):
        lead = tr("No option changes total surplus {over}, so the choice is one of distribution.")
        if not any(usd for option in totals for usd in study.changes(option).values()):
            lead = tr("No option is expected to change any country's surplus {over}.")
        return say(lead.filled(over=study.over))
    if row["verdict"] == "unsure":
        lead = tr("The sample is too small to choose. The best estimate is for {options}: {what}")
    elif totals[best] > 0 and len(ties) > 1:
        lead = tr("The best options are {options}: {what}")
    elif totals[best] > 0 and len(study.options) == 1:
        lead = tr("{options} does better than the rules in force: {what}")
    elif totals[best] > 0:
        lead = tr("The best option is {options}: {what}")
    elif len(study.options) == 1:
        lead = tr("{options} does no better than the rules in force: {what}")
    else:
        lead = tr("No option does better than the rules in force. Nearest comes {options}: {what}")
        ties = ties[:1]
    return say(lead.filled(options=study.named(ties), what=of_total(study, best)))


def of_total(study: Assessment, option: str) -> str:
    """An option's expected total with its period, and how far that holds. It ends a sentence."""
    say, row = study.say, study.verdicts[option][TOTAL]
    total = gains.of_total(row["expected_usd"], say, row.get("margin_usd") or 0)
    least, most = (say.usd(row[end], signed=True) for end in ("least_usd", "most_usd"))
    words = f"{study.over}, {total}."
    if len(study.scenarios) > 1:
        words = say("{over}, {total}, as a mean of the scenarios.", over=study.over, total=total)
    if study.responds(option):
        responded = gains.of_total(study.responded_total(option), say)
        words += " " + say("If agents respond, {total}.", total=responded)
    if least != most:
        words += " " + say("The cases tested range from {least} to {most}.", least=least, most=most)
    return words


def _losers(study: Assessment, option: str) -> Point:
    say, expected = study.say, study.changes(option)
    worst, losers = study.changes(option, "least_usd"), gains.ranked(expected, -1)
    at_risk = [area for area in gains.ranked(worst, -1) if area not in losers]
    told = []
    if losers:
        told.append(f"{gains.listed(losers, expected, say)}.")
    elif any(map(gains.is_country, expected)):
        told.append(say("no country is expected to.") if at_risk else say("no country."))
    if at_risk:
        told.append(
            say(
                "At risk, with the worst case tested: {who}.", who=gains.listed(at_risk, worst, say)
            )
        )
    told += gains.unsure(study.verdicts[option].values(), "expected_usd", say)
    parties = study.parties(option).filter(pl.col("change_usd") < -gains.ROUNDING_USD)
    most = parties.filter(pl.col("party") != pl.col("area")).sort("change_usd", "party").head(1)
    for party in cast.introduced(study.stored, most, say).values():
        usd = say.usd(most["change_usd"][0], signed=True)
        told.append(say("The party that loses most is {party}: {usd}.", party=party, usd=usd))
    who = " ".join(told) or say("nobody.")
    return Point(say("Who loses under option {number}", number=study.number(option)), who)


def _harmless(study: Assessment) -> Iterator[str]:
    """The options under which no country loses."""
    say, options = study.say, study.ranking
    if len(options) < 2 or not any(map(gains.is_country, study.changes(options[0]))):
        return
    expected = [o for o in options if not gains.ranked(study.changes(o), -1)]
    surely = [o for o in expected if not gains.ranked(study.changes(o, "least_usd"), -1)]
    if surely:
        yield say(
            "No country loses under {options}, in any case tested.", options=study.named(surely)
        )
    if rest := [option for option in expected if option not in surely]:
        yield say(
            "No country is expected to lose under {options}, though some could.",
            options=study.named(rest),
        )
    if expected:
        return
    if doubtful := [option for option in options if _has_no_sure_loser(study, option)]:
        yield say(
            "Under {options} the sample cannot tell whether any country loses.",
            options=study.named(doubtful),
        )
    else:
        yield say("Under every option some country loses.")


def _has_no_sure_loser(study: Assessment, option: str) -> bool:
    losers = gains.ranked(study.changes(option), -1)
    return all(study.verdicts[option][area]["verdict"] == "unsure" for area in losers)


def of_option(study: Assessment, option: str) -> Iterator[str]:
    """One option's own conclusion."""
    say, expected = study.say, study.changes(option)
    yield sentence(of_total(study, option))
    if any(map(gains.is_country, expected)):
        yield f"{sentence(gains.of_countries(expected, say))}."
    yield from gains.of_parties(study.stored, study.parties(option), say)
    yield from concerns(study, option)
    notices = study.stored.table("side_notices", pl.col("option") == option)
    responses = notices.filter(pl.col("code").is_in(caveats.RESPONSES))
    firsts = responses.unique(["code", "subject"], keep="first", maintain_order=True)
    elsewhere = study.stored.table("notices").filter(code="read_elsewhere", subject=option)
    yield from (*firsts[say.message_column], *elsewhere[say.message_column])


def concerns(study: Assessment, option: str) -> list[str]:
    def roughly(value: float, unit: str) -> Text:
        if unit == "USD":
            return Text(*(Say(lang).usd(value) for lang in ("en", "es")))
        return Text(f"{number(rounded(value))} {unit}")

    figures = study.expected("option_figures", option, "figure")
    return [study.say(each.message) for each in said(study.stored.procedure, figures, roughly)]


def warnings(study: Assessment) -> Iterator[str]:
    """The options that failed, which are left out of the choice."""
    say, failures = study.say, study.stored.table("failures")
    for (option,), rows in failures.group_by("option", maintain_order=True):
        yield say(
            "{option} could not be run in {scenarios}, so it is left out of the choice. {reason}",
            option=study.named([str(option)]),
            scenarios=say.series(map(study.cause, rows["scenario"])),
            reason=rows[say.message_column][0],
        )


def rests_on(study: Assessment) -> Iterator[str]:
    stored, say = study.stored, study.say
    yield from caveats.of_sources(stored, say)
    notices = stored.table("side_notices")
    yield from stored.table("notices").filter(code=caveats.OUTDATED)[say.message_column]
    yield from caveats.of_levies(stored, say)
    if any(option["edit"] or option["data"] for option in study.plan["options"].values()):
        yield say("What it would cost to change the data, as by building a line, is not counted.")
    if study.untested:
        count = say.count(len(study.untested), "assumption|assumptions")
        yield say("Not tested, or not in full: {count}, listed at the end.", count=count)
    if any(map(study.responds, study.verdicts)):
        yield say(
            "Expected changes keep bids frozen. The ranges add a simple response of the agents, "
            "which is a bound and no model of strategy."
        )
    else:
        yield from caveats.of_responses(notices.filter(code="responded"), False, say)
    again = notices.filter(code="might_bid_again")["option"].unique(maintain_order=True)
    if len(again):
        yield say("Bidders rejected under {options} might bid again.", options=study.named(again))
    yield from caveats.of_contracts(stored.table("option_impacts"), say)
