"""The explanation that needs no knowledge of the procedure: an id's rows, and their rules."""

from collections.abc import Iterator

import polars as pl

from merrules.bundles.amended import WORKINGS
from merrules.report.explanations import levies
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.wording.headings import in_words, of_column, spoken
from merrules.report.wording.words import Say, number
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import TableSchema
from merrules.tables.write.translate import choices

# The levies and the formulas have passages of their own.
_TOLD_APART = (levies.TABLE, levies.SHARES, WORKINGS)


def ids(stored: Stored) -> set[str]:
    """Some ids to suggest from: the texts in the first block of each result table."""
    tables = "positions", *(schema.name for schema in stored.procedure.results)
    frames = (next(stored.blocks(name)) for name in tables)
    return {v for frame in frames for c in frame.select(pl.col(pl.String)) for v in c.drop_nulls()}


def tell(inquiry: Inquiry) -> Iterator[str]:
    stored, say, procedure = inquiry.stored, inquiry.say, inquiry.stored.procedure
    results = {schema.name for schema in procedure.results}
    steps = []
    for schema in (*procedure.inputs, *procedure.optional):
        if schema.name not in results and (
            rows := _spelled(stored.input(schema.name, _names(inquiry, schema)), schema, say)
        ):
            steps.append(
                inquiry.details(say("Its inputs in {name}:", name=spoken(schema, say.lang)), rows)
            )
    given = len(steps)
    for schema in (each for each in procedure.results if each.name not in _TOLD_APART):
        if rows := _spelled(
            inquiry.rows(schema.name, _names(inquiry, schema), [inquiry.subject]), schema, say
        ):
            title = say("Its results in {name}:", name=spoken(schema, say.lang))
            steps.append(inquiry.details(title, rows))
    if steps:
        applied = dict.fromkeys(
            f"{inquiry.term(rule['rule'])} {inquiry.cite(rule['hook'], only=[rule['rule']])}"
            + (f": `{rule['result']}`" if rule["result"] else "")
            for used in stored.record["rulesets"]
            for rule in used["rules"]
        )
        steps.insert(given, "\n".join([say("The rules applied:"), *applied]))
    yield from steps


def _names(inquiry: Inquiry, schema: TableSchema) -> pl.Expr:
    named = pl.any_horizontal(False, pl.col(pl.String) == inquiry.subject)
    return named & inquiry.hours if schema.hourly else named


def _spelled(rows: pl.DataFrame, schema: TableSchema, say: Say) -> list[str]:
    """Each row as its headings and values, in the reader's words."""

    def cell(name: str, value: object) -> str:
        if (column := schema.columns.get(name)) is None:
            return f"`{name}` {value}"
        heading = (
            of_column(column, say.lang) if say.lang != "en" and column.spanish else f"`{name}`"
        )
        if name == "clause":
            value = say.clause(str(value))
        elif choice := choices(column, say.lang).get(value):
            value = in_words(choice, say.lang)
        return f"{heading} {number(value, 6) if isinstance(value, float) else value}"

    return [
        ", ".join(cell(name, value) for name, value in row.items() if value is not None)
        for row in rows.iter_rows(named=True)
    ]
