"""The auction's charts."""

from collections.abc import Iterator

from merrules.procedures.shared import limit_charts as limits
from merrules.report.drawing.charts import Values, means, ranking, sums
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, money, mw, number, sentence
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    def reasons(side: Stored) -> Values:
        given = side.table("admission")["reason"].drop_nulls()
        names = [sentence(say(side.term(name))) for reason in given for name in reason.split(";")]
        return {name: names.count(name) for name in names}

    def prices(side: Stored) -> Values:
        return limits.in_words(sums("limits", "price", "limit")(side), say)

    text = say("By request, as the mean of the months.")
    yield from ranking(stored, say("Awards"), text, means("awards", "mw", "request"), mw, say)
    yield from limits.sections(stored, "limits", say("months"), say)
    text = say("What one more MW would be worth over the whole term, in USD.")
    yield from ranking(stored, say("Prices of the limits"), text, prices, money, say)
    yield from ranking(stored, say("Requests rejected, by reason"), "", reasons, number, say)
