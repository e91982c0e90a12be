"""All that a folder can explain, and whom an id concerns."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

import polars as pl
from attrs import evolve

from merrules.bundles.procedure import schemas_of
from merrules.report.explanations import levies, rows
from merrules.report.explanations.document import Passage
from merrules.report.explanations.inquiry import Inquiry
from merrules.report.wording.headings import spoken
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import TableSchema

# The tables of every kind of folder that list its parties and their areas.
_OF_PARTIES = ("positions", "surplus", "sweep", "sweep_surplus", "outcomes")
_OF_A_PLACE = ("owner", "area", "country", "from_node", "to_node")

Story = TypeVar("Story")


def parties_and_areas(stored: Stored) -> set[str]:
    tables = (side.table(name) for side in stored.sides for name in _OF_PARTIES if name in side)
    columns = (column for table in tables for column in table.select(pl.col("^(party|area)$")))
    return {name for column in columns for name in column.drop_nulls().unique()}


def known(stored: Stored) -> set[str]:
    """Every id. This reads whole tables, so it is asked only when an id is not found."""
    found = parties_and_areas(stored)
    for side in stored.sides:
        if side.kind == "run":
            named = {name for subject in side.procedure.subjects for name in subject.ids(side)}
            found |= (named or rows.ids(side)) | levies.ids(side)
        else:
            for schema, column in _id_columns(side):
                found.update(
                    side.input(schema.name, columns=[column])[column].drop_nulls().unique()
                )
    return found


def through_its_parties(
    inquiry: Inquiry, story: Callable[[Inquiry], Story | None]
) -> tuple[list[Passage], list[Story]]:
    """The subject's story, in a folder that keeps only totals.

    What is no party, such as a contract, is told by the stories of those that it concerns. The
    passage that comes first says so.
    """
    if own := story(inquiry):
        return [], [own]
    stored, say, subject = inquiry.stored, inquiry.say, inquiry.subject
    for schema, column in sorted(_id_columns(stored), key=lambda pair: _rank(*pair)):
        naming = [n for n, c in schema.columns.items() if c.identifies or n in _OF_A_PLACE]
        rows = stored.input(schema.name, pl.col(column) == subject, columns=naming or [column])
        names = dict.fromkeys(n for each in rows for n in each.drop_nulls().unique().sort())
        told = {name: story(evolve(inquiry, subject=name)) for name in _placed(stored, names)}
        if told := {name: each for name, each in told.items() if each}:
            words = say(
                "{subject} is in the table “{table}”. This study keeps the totals of parties and "
                "countries, so it is told by {names}.",
                subject=subject,
                table=spoken(schema, say.lang),
                names=say.series(map(say.area, told)),
            )
            return [Passage(subject, [words])], list(filter(None, told.values()))
    return [], []


def _placed(stored: Stored, names: Collection[str]) -> list[str]:
    """These names, with each node's area in place of the node."""
    if "nodes" not in stored.record["inputs"] or not names:
        return list(names)
    areas = dict(stored.input("nodes", pl.col("node").is_in(list(names)))["node", "area"].rows())
    return list(dict.fromkeys(areas.get(name, name) for name in names))


def _id_columns(stored: Stored) -> Iterator[tuple[TableSchema, str]]:
    """The input columns that say what each row is of: the only text in a table's key."""
    for schema in schemas_of(stored.procedure).values():
        texts = [name for name in schema.key if schema.columns[name].type == "text"]
        if len(texts) == 1 and schema.name in stored.record["inputs"]:
            yield schema, texts[0]


def _rank(schema: TableSchema, column: str) -> tuple[bool, bool]:
    """A table that defines its ids comes before one that refers to them, and a short one first."""
    return bool(schema.columns[column].refers), schema.hourly
