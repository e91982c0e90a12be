"""A chart for each levy, of who pays it and who receives it."""

from collections.abc import Iterator
from functools import partial

from merrules.report.conclusions import levies
from merrules.report.drawing import charts
from merrules.report.drawing.page import Section
from merrules.report.wording.words import Say, usd
from merrules.studies.folder.stored import Stored


def sections(stored: Stored, say: Say) -> Iterator[Section]:
    found = {side: levies.by_party(side) for side in stored.sides}

    def amounts(levy: str, side: Stored) -> charts.Values:
        rows = found[side][levy]["party", "usd"].rows() if levy in found[side] else ()
        return {say.area(party): amount for party, amount in rows}

    text = say("Money is positive when received.")
    for levy, rows in {name: own for each in found.values() for name, own in each.items()}.items():
        title = levies.title(stored, levy, rows, say)
        yield from charts.ranking(stored, title, text, partial(amounts, levy), usd, say)
