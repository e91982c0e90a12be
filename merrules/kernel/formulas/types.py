"""Checks a formula's names and types, with no case at hand."""

from collections.abc import Mapping

from attrs import frozen

from merrules.kernel.bundle.parameters import Parameter
from merrules.kernel.errors import suggest
from merrules.kernel.formulas.syntax import FormulaError, Literal, Name, Node, Operation
from merrules.kernel.text import tr

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
# Dates and months are ISO text, which sorts as they do.
_KINDS = {"integer": "number", "date": "text", "month": "text"}
_WORDS = {
    "number": tr("a number"),
    "text": tr("text"),
    "boolean": tr("true or false"),
    "list": tr("a list"),
}


@frozen
class Lookup:
    """Another table: its key, and the type of each column."""

    key: tuple[str, ...]
    columns: Mapping[str, str]


@frozen
class Scope:
    """All that a formula may name."""

    columns: Mapping[str, str]
    parameters: Mapping[str, Parameter]
    tables: Mapping[str, Lookup]

    def require(self, node: Node, wanted: str) -> None:
        if (found := self.type_of(node)) != wanted:
            message = tr("this gives {words}, where {other_words} is needed.").filled(
                words=_WORDS[found], other_words=_WORDS[wanted]
            )
            raise FormulaError(message, node.at)

    def type_of(self, node: Node) -> str:
        if isinstance(node, Literal):
            return {bool: "boolean", str: "text"}.get(type(node.value), "number")
        found = self._of_name(node) if isinstance(node, Name) else self._of_operation(node)
        return _KINDS.get(found, found)

    def _of_operation(self, node: Operation) -> str:
        first, *others = node.operands
        if node.name == "IF":
            self.require(first, "boolean")
            self.require(others[1], kind := self.type_of(others[0]))
            return kind
        if node.name == "ISBLANK":
            if not isinstance(first, Name):
                raise FormulaError(tr("ISBLANK takes the name of a column."), first.at)
            self.type_of(first)
            return "boolean"
        if node.name in COMPARISONS:
            self.require(others[0], self.type_of(first))
            return "boolean"
        # As in Excel, true and false count as 1 and 0 in arithmetic.
        kind = "boolean" if node.name in ("AND", "OR", "NOT") else "number"
        for operand in node.operands:
            if (found := self.type_of(operand)) not in (kind, "boolean"):
                message = tr("this gives {words}, where {other_words} is needed.").filled(
                    words=_WORDS[found], other_words=_WORDS[kind]
                )
                raise FormulaError(message, operand.at)
        return kind

    def _of_name(self, node: Name) -> str:
        name = node.name
        table, _, column = name.rpartition(".")
        if node.index and self.type_of(node.index) == "boolean":
            raise FormulaError(tr("a key is text or a number."), node.index.at)
        if name in self.columns:
            if node.index:
                raise FormulaError(
                    tr("the column {name} takes no key in brackets.", name=name), node.at
                )
            return self.columns[name]
        if name in self.parameters:
            return self._of_parameter(node, self.parameters[name])
        if table in self.tables and column in self.tables[table].columns:
            self._join(node, table)
            return self.tables[table].columns[column]
        tables = [table] if table in self.tables else list(self.tables) if table else []
        others = [f"{each}.{known}" for each in tables for known in self.tables[each].columns]
        known = [*self.parameters, *others] if table else [*self.columns]
        hint = suggest(name, known or self.parameters)
        raise FormulaError(tr("unknown name '{name}'. {hint}", name=name, hint=hint), node.at)

    def _of_parameter(self, node: Name, parameter: Parameter) -> str:
        if parameter.type == "list":
            raise FormulaError(
                tr("{node} is a list, which a formula cannot use.", node=node.name), node.at
            )
        if parameter.by and not node.index:
            message = tr("{node} has a value for each {by}. Write {node}[KEY].").filled(
                node=node.name, by=parameter.by
            )
            raise FormulaError(message, node.at)
        if node.index and not parameter.by:
            raise FormulaError(
                tr("{node} has one value, and takes no key.", node=node.name), node.at
            )
        return parameter.type

    def _join(self, node: Name, table: str) -> None:
        key = self.tables[table].key
        if node.index and len(key) != 1:
            message = tr(
                "a key in brackets needs a table with one key column, which {table} is not.",
                table=table,
            )
            raise FormulaError(message, node.at)
        if not node.index and (missing := [name for name in key if name not in self.columns]):
            remedy = (
                tr(" Say which row in brackets, as {node}[COLUMN].", node=node.name)
                if len(key) == 1
                else ""
            )
            message = tr(
                "the rows of {table} go by '{missing}', which this row lacks.{remedy}"
            ).filled(table=table, missing=missing[0], remedy=remedy)
            raise FormulaError(message, node.at)
