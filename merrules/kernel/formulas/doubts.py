"""Notices for a formula that runs, but perhaps not as its author meant.

A case is run a period or a day at a time, and an id that one lacks may be in the next. So a doubt
is raised where it arises, and dispelled wherever the formula finds what it looked for.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from attrs import frozen

from merrules.kernel.bundle.parameters import OTHERS, spell
from merrules.kernel.errors import nearest
from merrules.kernel.formulas import kinds
from merrules.kernel.formulas.model import Field, Sheet, Spelling, Term
from merrules.kernel.hooks.model import Notify
from merrules.kernel.text import DISPELLED, Text, joined, tr


@frozen(eq=False)
class Doubts:
    """`rule` names the formula, and `tables` are the case's."""

    rule: str
    notify: Notify
    tables: Mapping[str, Any]
    spelling: Spelling

    def _tell(self, code: str, subject: str, message: Text, *, dispelled: bool = False) -> None:
        if dispelled:
            self.notify(DISPELLED, f"{code} {subject}", "")
        else:
            self.notify(code, subject, message)

    def _of_default(self, field: Field, *, dispelled: bool = False) -> None:
        name, table = f"{field.table}.{field.name}", self.tables.get(field.table)
        called = joined([table.schema.called, field.called], ".") if table else name
        message = tr(
            "The case gives no `{name}` for any row that the formula {rule} looks at, so it used "
            "the default, {default}."
        ).filled(name=called, rule=self.rule, default=spell(field.default).removesuffix(".0"))
        self._tell("default_used", f"{self.rule}: {name}", message, dispelled=dispelled)

    def _lacks(self, field: Field) -> bool:
        table = self.tables.get(field.table)
        return bool(table and table.given and not table.has(field.name))

    def of_column(self, field: Field, sheet: Sheet) -> None:
        is_a_key = field.name in (sheet.key or ())
        if field.default is not None and not is_a_key and self._lacks(field):
            self._of_default(field)

    def of_lookup(self, field: Field, found_any: bool) -> None:
        if field.default is not None:
            self._of_default(field, dispelled=found_any and not self._lacks(field))

    def of_table(self, sheet: Sheet, is_empty: bool) -> None:
        message = tr("The case has no rows of `{table}`, so the formula {rule} totals them as 0.")
        message = message.filled(table=sheet.called, rule=self.rule)
        self._tell("table_empty", f"{self.rule}: {sheet.name}", message, dispelled=not is_empty)

    def _ids(self, field: Field | None) -> Collection[str]:
        """The ids that the case has for a column, if some table lists them."""
        table, column = field.home if field and field.home else ("", "")
        return (
            self.tables[table].frame[column].unique().drop_nulls() if table in self.tables else ()
        )

    def _strangers(self, names: Iterable[str], field: Field | None) -> dict[str, Text]:
        """Those of some names that the case does not list, each with the nearest that it does."""
        ids = list(self._ids(field))
        known = {each.lower() for each in ids}
        near = {name: nearest(name, ids) for name in names if name.lower() not in known}
        return {
            name: Text(" ") + tr("Did you mean '{match}'?", match=match) if match else Text("")
            for name, match in near.items()
        }

    def of_comparison(self, sides: Sequence[Term], matches: bool) -> None:
        for text, column in (sides, reversed(sides)):
            field = column.field
            if text.op == "literal" and field and column.op != "parameter" and not field.choices:
                subject = f"{self.rule}: {field.name} {text.value}"
                strangers = (
                    {text.value: Text("")} if matches else self._strangers([text.value], field)
                )
                for name, hint in strangers.items():
                    message = tr(
                        "The formula {rule} compares `{column}` with '{name}', which none of its "
                        "rows has.{hint}"
                    ).filled(rule=self.rule, column=field.called, name=name, hint=hint)
                    self._tell("unmatched_key", subject, message, dispelled=matches)

    def of_keys(self, owner: str, names: Sequence[str], used: Iterable[int], key: Term) -> None:
        """A parameter's or a table's keys. `used` are the positions of those that a row took."""
        taken = [names[place] for place in used]
        doubtful = (name for name in names if name not in taken and not self._may_occur(name, key))
        strangers = self._strangers(doubtful, key.field)
        for name in (*taken, *strangers):
            message = tr("The key '{name}' of `{owner}` matches nothing in the case.{hint}").filled(
                name=name, owner=owner, hint=strangers.get(name, "")
            )
            self._tell("unmatched_key", f"{owner}[{name}]", message, dispelled=name in taken)

    def of_rows(self, sheet: Sheet, keys: Sequence[Term]) -> None:
        """The keys of a bundle's own table, where they should be ids that the case lists."""
        table = self.tables[sheet.name]
        if table.schema.added_by and len(keys) == len(sheet.key or ()):
            for name, key in zip(sheet.key or (), keys, strict=True):
                if key.field and key.field.home and sheet.fields[name].kind == "text":
                    names = table.frame[name].unique().drop_nulls().sort().to_list()
                    self.of_keys(sheet.name, [each for each in names if each != OTHERS], (), key)

    def _may_occur(self, name: str, key: Term) -> bool:
        """Whether a key is a number, a date or a choice, which a case need not have."""
        if key.kind == "number":
            return name.replace(".", "", 1).lstrip("-").isdigit()
        is_listed = key.kind in kinds.DATED or bool(key.field and key.field.choices)
        return is_listed and kinds.read_as(name, key.kind, key.field, self.spelling) is not None
