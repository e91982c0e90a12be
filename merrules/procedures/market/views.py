"""One step of a stored market, seen as that procedure's own folder."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import polars as pl
from attrs import field, frozen

from merrules.bundles.procedure import Procedure
from merrules.procedures.market.steps import STEPS
from merrules.studies.folder.stored import Stored
from merrules.tables.schema import TableSchema


@frozen(eq=False, slots=False)
class Step(Stored):
    whole: Stored = field(kw_only=True)
    name: str = field(kw_only=True)

    @cached_property
    def procedure(self) -> Procedure:
        return STEPS[self.name]

    @cached_property
    def sides(self) -> tuple[Stored, ...]:
        return tuple(view(side, self.name) for side in self.whole.sides)

    def __contains__(self, name: str) -> bool:
        return self._own(name) in self.whole

    def schema(self, name: str) -> TableSchema:
        return self.whole.schema(self._own(name))

    def blocks(
        self, name: str, naming: Sequence[str] = (), needed: Collection[str] = ()
    ) -> Iterator[pl.DataFrame]:
        """Read a table of this step. `positions` is empty, since it belongs to the whole market."""
        blocks = self.whole.blocks(self._own(name), naming, needed)
        return (block.clear() for block in blocks) if name == "positions" else blocks

    def input(
        self, name: str, where: pl.Expr | bool = True, columns: Sequence[str] = ()
    ) -> pl.DataFrame:
        if name == "rights" and self.name != "auction" and "auction/rights" in self.whole:
            return self.whole.table("auction/rights", where).select(columns or pl.all())
        return self.whole.input(name, where, columns)

    def _own(self, name: str) -> str:
        is_own = any(schema.name == name for schema in self.procedure.results)
        return f"{self.name}/{name}" if is_own else name


def view(stored: Stored, name: str) -> Step:
    return Step(stored.folder, stored.record, whole=stored, name=name)


def views(stored: Stored) -> list[Step]:
    """The steps that ran."""
    tables = stored.sides[-1].record["tables"]
    return [view(stored, name) for name in STEPS if any(t.startswith(f"{name}/") for t in tables)]
